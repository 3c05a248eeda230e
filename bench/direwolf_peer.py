# SPDX-License-Identifier: GPL-3.0-or-later
"""Dire Wolf's file tools: `gen_packets` makes signals and `atest` decodes them."""

import re
from dataclasses import dataclass
from pathlib import Path

import soundfile
from gnuradio.skystation.modes.transmitters import parse_mode

from fsk_signals import save, tilted
from tools import Run, run


def _modem(mode_name: str) -> list[object]:
    mode = parse_mode(mode_name)
    return ["-B", round(mode.baud), *["-g"] * mode.framing.scrambled]


def atest(recording: Path, mode: str, *options: object) -> tuple[list[bytes], Run]:
    """The frames that it finds, and what that cost."""
    done = run("atest", *_modem(mode), "-h", *options, recording)
    dumps = re.findall(r"(?:^  \w{3}:  .*\n)+", done.stdout, re.MULTILINE)
    rows = [re.findall(r"^  \w{3}:  ((?:\w\w ){1,16})", dump, re.MULTILINE) for dump in dumps]
    return [bytes.fromhex("".join(row)) for row in rows], done


def atest_at_its_best(recording: Path, mode: str) -> int:
    """The most frames that it finds with one bit of repair, and one slicer or several."""
    profile = {"afsk300": "D", "afsk1200": "E"}.get(mode, "")
    choices: list[list[str]] = [[], ["-P", f"{profile}+"]]
    return max(len(set(atest(recording, mode, "-F", 1, *choice)[0])) for choice in choices)


@dataclass(frozen=True)
class NoiseLadder:
    """`gen_packets -n`: frames in rising noise."""

    mode: str
    rate_hz: int = 44_100
    tilt_db: float = 0  # between the tones, or from 0 Hz to half the baud rate
    sample_bits: int = 16

    def record(self, path: Path, frames: int = 100) -> Path:
        run("gen_packets", *_modem(self.mode), "-r", self.rate_hz, "-n", frames, "-o", path)
        audio, _ = soundfile.read(path)
        if self.tilt_db:
            edges_hz = {"afsk300": (1600, 1800), "afsk1200": (1200, 2200), "fsk9600": (0, 4800)}
            audio = tilted(audio, self.rate_hz, *edges_hz[self.mode], self.tilt_db)
        # Its own -8 option cannot be combined with noise.
        return save(path, audio, self.rate_hz, "PCM_U8" if self.sample_bits == 8 else "PCM_16")


LADDERS = [
    ladder
    for mode, low_rate_hz in (("afsk300", 8000), ("afsk1200", 8000), ("fsk9600", 22_050))
    for ladder in (
        NoiseLadder(mode),
        NoiseLadder(mode, tilt_db=6),
        NoiseLadder(mode, tilt_db=-6),
        NoiseLadder(mode, low_rate_hz),
        NoiseLadder(mode, sample_bits=8),
    )
]
