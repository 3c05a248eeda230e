# SPDX-License-Identifier: GPL-3.0-or-later
"""Telemetry: added to each frame, and written to CSV."""

from collections.abc import Mapping
from pathlib import Path

from ..base.units import format_time
from ..logs.readings import Readings
from ..logs.records import Logged
from ..products.telemetry import Reading
from ..products.telemetry.tables import ValueLog
from ..results.heard import Frame, Heard


class Telemetry:
    """An annotator. `decoders` gives a layout's path or a decoder's name for each satellite."""

    def __init__(self, for_all: str | None, decoders: Mapping[str, str]) -> None:
        self._readings = Readings({"": for_all, **decoders} if for_all else decoders)

    def annotate(self, heard: Heard) -> Heard:
        if not isinstance(heard, Frame) or heard.is_sent:
            return heard
        about = Logged({**heard.notes, "check": heard.check, "mode": heard.mode})
        self._readings.reload()
        return heard.noting(self._readings.decoded(about, heard.data))

    def close(self) -> None:
        pass


class TelemetryCsv:
    awaits_verdict = True

    def __init__(self, path: Path, keeps_repaired: bool) -> None:
        self.name, self._file, self._keeps_repaired = str(path), ValueLog(path), keeps_repaired

    def write(self, heard: Heard) -> None:
        if not isinstance(heard, Frame) or (heard.check == "repaired" and not self._keeps_repaired):
            return
        for reading in Reading.each_in(heard.notes):
            when = round(heard.offset_s, 3) if heard.time_s is None else format_time(heard.time_s)
            self._file.add(when, str(heard.notes.get("satellite", "")), reading)

    def close(self) -> None:
        pass
