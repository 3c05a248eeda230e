# SPDX-License-Identifier: GPL-3.0-or-later
"""What `decode` and `receive` share: what to listen for, and where the results go."""

from __future__ import annotations

from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Self

import click

from ...errors import Failure
from ...heard import Heard, HeardFrame
from ...link.frame_files import FrameFile, KissFile, PcapFile
from ...link.monitor import Monitor
from ...reception.channel import Listening
from ...terminal import emit
from ...wspr.logbook import Logbook
from ...wspr.spot import Spot
from ..pictures import PictureReport
from .common import FILE, FOLDER, FREQUENCY, MODES, json_option, option_group
from .wspr import dial_option, spot_options


class Reporter:
    """Prints what is heard, and adds frames to the files asked for. It is a context manager."""

    def __init__(
        self,
        as_json: bool,
        kiss_out: Path | None,
        pcap_out: Path | None,
        keep_repaired: bool,
        pictures: Path,
        as_wsprd: bool,
        all_wspr: Path | None,
        call_signs: Path | None,
    ) -> None:
        self.as_json = as_json
        self._wanted = (KissFile, kiss_out), (PcapFile, pcap_out)
        self._keeps_repaired = keep_repaired
        self.as_wsprd, self._spot_paths = as_wsprd, (all_wspr, call_signs)
        self._monitor = Monitor()
        self._pictures = PictureReport(pictures)
        self._files: list[FrameFile] = []
        self._opened = ExitStack()
        self._tally: Counter[str] = Counter()

    def __enter__(self) -> Self:
        self._logbook = Logbook(*self._spot_paths)
        with ExitStack() as stack:
            self._files = [stack.enter_context(kind(path)) for kind, path in self._wanted if path]
            self._opened = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._pictures.conclude()
        self._opened.close()
        if self._logbook.lost_spots:
            raise Failure(f"{self._logbook.lost_spots} of the spots could not be stored")

    def report(self, heard: Heard, **more_json: object) -> None:
        if isinstance(heard, Spot):
            heard = self._logbook.enter(heard)
        shown, picture = self._pictures.add(heard.data if isinstance(heard, HeardFrame) else b"")
        if self.as_json:
            emit({**more_json, **heard.as_json(), **picture})
        elif isinstance(heard, HeardFrame):
            print(replace(heard, data=shown).as_text(self._monitor), flush=True)
        elif isinstance(heard, Spot) and self.as_wsprd:
            print(heard.as_wsprd_line(), flush=True)
        else:
            print(heard.as_text(), flush=True)
        if isinstance(heard, HeardFrame):
            self._store(heard)
        else:
            self._tally["wspr spot"] += 1

    def take_summary(self) -> str:
        """Such as `3 bpsk1200 frames`, for all since the last call; empty if there was nothing."""
        tally, self._tally = self._tally, Counter()
        return ", ".join(f"{n} {kind}{'s' * (n != 1)}" for kind, n in tally.most_common())

    def _store(self, frame: HeardFrame) -> None:
        self._tally[f"{frame.mode} frame"] += 1
        if self._keeps_repaired or not frame.repaired_bits:
            for file in self._files:
                file.write(frame.data, frame.time_s)


listening_options = option_group(
    "listening",
    Listening,
    click.option(
        "--mode",
        "modes",
        type=MODES,
        default="auto",
        show_default=True,
        help="bpskN, fskN, afskN, hf or wspr, or several with commas; -plain is unscrambled.",
    ),
    click.option(
        "--search",
        "search_hz",
        type=FREQUENCY,
        help="Seek the carrier only this far from the centre, which saves CPU at high rates.",
    ),
    click.option("--repair/--no-repair", default=True, help="Try to mend damaged frames."),
    dial_option,
)

reporter_options = option_group(
    "reporter",
    Reporter,
    json_option,
    click.option("--kiss-out", type=FILE, help="Add the frames to this KISS file."),
    click.option("--pcap-out", type=FILE, help="Add the frames to this file for Wireshark."),
    click.option("--keep-repaired", is_flag=True, help="Put repaired frames in those files too."),
    click.option("--pictures", type=FOLDER, default=".", help="Save pictures here [this folder]."),
    *spot_options,
)
