# SPDX-License-Identifier: GPL-3.0-or-later
"""The WSPR correlator's workings, for one candidate at a time."""

import logging
from collections import deque
from typing import Any

import pmt

from ...wspr.bands import SLOT_S
from ...wspr.correlation import Correlation
from ...wspr.spot import Spot
from ..message_block import MessageBlock
from ..wspr.wspr_log import read_spot
from .views.correlator import CorrelatorView

_log = logging.getLogger(__name__)

_MOST_SPOTS = 500


class correlator_panel(MessageBlock):
    """Shows the latest of the correlator's `slots`. A receiver's `spots` name its candidates."""

    def __init__(self, title: str = "") -> None:
        super().__init__({"slots": self._on_slot, "spots": self._on_spot})
        # GNU Radio would end this block with its first sender, before the decoder has finished.
        self.set_msg_handler(pmt.intern("system"), self._on_system)
        self._found: Correlation | None = None
        self._spots: deque[Spot] = deque(maxlen=_MOST_SPOTS)
        self._view = CorrelatorView(title)

    def qwidget(self) -> Any:
        return self._view

    def _on_system(self, _: Any) -> None:
        pass

    def _on_slot(self, message: Any) -> None:
        try:
            self._found = Correlation.from_dictionary(pmt.to_python(message))
        except (TypeError, ValueError, LookupError, AttributeError):
            _log.warning("correlator_panel: dropped a message that is not the correlator's")
        self._show()

    def _on_spot(self, message: Any) -> None:
        if spot := read_spot(message, self.name()):
            self._spots.append(spot)
            self._show()

    def _show(self) -> None:
        if found := self._found:
            spots = [one for one in self._spots if abs(one.offset_s - found.offset_s) < SLOT_S / 2]
            self._view.post(found, spots)
