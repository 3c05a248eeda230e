# SPDX-License-Identifier: GPL-3.0-or-later
"""Satellites' files and pictures, put together from their frames."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..base.terminal import note
from ..logs.records import Record
from ..products.collector import Arrival, Collector
from ..products.files.layout import Layout
from ..products.packets.space_packets import packets_in
from ..results.heard import Frame, Heard
from .contents import stream_of


class Products:
    """An annotator that adds `picture` and `download`. It comes after `Contents`."""

    def __init__(self, folder: Path, layouts: Sequence[Layout], keeps_repaired: bool) -> None:
        self._collector = Collector(folder, layouts, note)
        self._doubted = {"unchecked"} if keeps_repaired else {"unchecked", "repaired"}

    def annotate(self, heard: Heard) -> Heard:
        if not isinstance(heard, Frame) or heard.is_sent or "picture" in heard.notes:
            return heard
        about = Record(dict(heard.notes))
        arrival = Arrival(
            is_checked=heard.check not in self._doubted or about.text("fecf") == "good",
            stream=stream_of(heard),
            time_s=heard.time_s,
            azimuth_deg=about.number("azimuth_deg"),
            elevation_deg=about.number("elevation_deg"),
        )
        keys: dict[str, object] = {}
        for data in packets_in(heard.notes) or [heard.data]:
            if progress := self._collector.add(data, arrival):
                keys |= progress.as_json()
        return replace(heard, notes={**heard.notes, **keys}) if keys else heard

    def close(self) -> None:
        self._collector.close()
