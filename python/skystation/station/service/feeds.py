# SPDX-License-Identifier: GPL-3.0-or-later
"""Outputs that get only one satellite's frames."""

from collections.abc import Mapping
from typing import Any

from ...config.station import Downlink
from ...outputs import Output
from ...results.heard import Heard
from .slots import Slot


def may_be_from(number: int | None, heard: Heard) -> bool:
    """Mission software cannot wait for a verdict, so it gets all that is not ruled out."""
    notes: Mapping[str, Any] = heard.notes
    numbers = [one.get("number") for one in (notes, *notes.get("candidates", ()))]
    return number is not None and number in numbers


class OwnFeed:
    def __init__(self, downlink: Downlink, output: Output) -> None:
        self._downlink, self._output, self.name = downlink, output, output.name
        self._number: int | None = None  # of the satellite, once it has had a pass

    def attend(self, slot: Slot) -> None:
        own = (visit.number for visit in slot.visits if visit.downlink is self._downlink)
        self._number = next(own, self._number)

    def write(self, heard: Heard) -> None:
        if may_be_from(self._number, heard):
            self._output.write(heard)

    def close(self) -> None:
        self._output.close()
