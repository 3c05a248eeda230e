# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames to KISS and pcap files, and spots to ALL_WSPR.TXT."""

from pathlib import Path

from ..base.errors import Failure
from ..link.frame_files import FrameFile, PcapFile
from ..results.heard import Frame, Heard
from ..wspr.logbook import Logbook
from ..wspr.spot import Spot


class FrameFileOutput:
    """What we sent goes only into pcap, since programs take a KISS file for telemetry."""

    def __init__(self, kind: type[FrameFile], path: Path, keeps_repaired: bool) -> None:
        self.name, self._file = str(path), kind(path)
        self._keeps_repaired, self._keeps_sent = keeps_repaired, kind is PcapFile

    def write(self, heard: Heard) -> None:
        if not isinstance(heard, Frame):
            return
        if heard.is_passed_on(self._keeps_repaired) or (heard.is_sent and self._keeps_sent):
            self._file.write(heard.data, heard.time_s, heard.contents == "ax25")

    def close(self) -> None:
        self._file.close()


class SpotFiles(Logbook):
    """An annotator, since its table of call signs names the senders of hashed messages."""

    def annotate(self, heard: Heard) -> Heard:
        return self.enter(heard) if isinstance(heard, Spot) else heard

    def close(self) -> None:
        if self.lost_spots:
            raise Failure(f"{self.lost_spots} of the spots could not be stored")
