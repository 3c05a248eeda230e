# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and pictures, put together from their frames."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..base.terminal import note
from ..link.frames import parse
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
        if not isinstance(heard, Frame) or heard.is_sent:
            return heard
        about = Record(dict(heard.notes))
        fecf = about.text("fecf")
        arrival = Arrival(
            is_checked=fecf == "good" if fecf else heard.check not in self._doubted,
            stream=stream_of(heard),
            time_s=heard.time_s,
            azimuth_deg=about.number("azimuth_deg"),
            elevation_deg=about.number("elevation_deg"),
        )
        is_kiss_stream = "packets" in heard.notes and "virtual_channel" not in heard.notes
        for data in [heard.data] * (not is_kiss_stream) + packets_in(heard.notes):
            if progress := self._collector.add(data, arrival):
                heard = heard.noting(progress.as_json())
                if progress.caption and (ax25 := parse(heard.data)):
                    heard = replace(
                        heard, shown=bytes(replace(ax25, info=progress.caption.encode()))
                    )
        return heard

    def close(self) -> None:
        self._collector.close()
