# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmitters as data, and the names of modes, which are shorthand for them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from . import gears
from .errors import InputError

MIN_BAUD, MAX_BAUD = 30, 1_000_000
HF_BAUD = 200_000 / 30


@dataclass(frozen=True)
class Framing:
    """How frames lie in the channel's bits. `kind` names a module of `blocks.framings`."""

    kind: str = "hdlc"
    scrambled: bool = False  # G3RUH


@dataclass(frozen=True)
class Transmitter:
    """`modulation` names a module of `blocks.modems`. WSPR, which sends no frames, has neither
    such a module nor a framing, and its frequency is the dial's."""

    name: str
    modulation: str
    baud: float
    framing: Framing = Framing("none")
    contents: str = "ax25"  # what the frames hold
    frequency_hz: float | None = None

    @property
    def gear(self) -> gears.Gear | None:
        return gears.GEARS.get(self.name) if self.modulation == "skywave" else None

    @property
    def antennas(self) -> int:
        """That send it."""
        return self.gear.antennas if self.gear else 1

    @property
    def sends_frames(self) -> bool:
        return self.framing.kind != "none"


WSPR = Transmitter("wspr", "wspr", 12_000 / 8192, contents="wspr")
_NAMED = {"hf": Transmitter("hf", "hf", HF_BAUD, Framing(scrambled=True)), "wspr": WSPR}
_NAMED |= {
    name: Transmitter(name, "skywave", gears.BAUD, Framing("skywave")) for name in gears.GEARS
}

AUTO = "auto"
_COMMON = (
    *("afsk1200", "afsk300", "fsk1200", "fsk2400", "fsk4800", "fsk9600", "fsk19200"),
    *("bpsk1200", "bpsk2400", "bpsk4800", "bpsk9600", "hf", "skywave1", "wspr"),
)


def parse_mode(mode: str | Transmitter) -> Transmitter:
    """What a name such as `bpsk1200`, `fsk9600-plain`, `afsk1200`, `hf` or `wspr` stands for."""
    if isinstance(mode, Transmitter):
        return mode
    name = mode.strip().lower()
    if name in _NAMED:
        return _NAMED[name]
    found = re.fullmatch(r"(bpsk|fsk|afsk|hf)([0-9]{1,9}(?:\.[0-9]+)?)(-plain)?", name)
    if not found or (found[3] and found[1] == "hf"):
        raise InputError(
            f"unknown mode {mode!r}; use bpskN, fskN, afskN or hfN with N the baud rate "
            "(as in bpsk1200 or fsk9600-plain), hf, skywave1 to skywave5, or wspr"
        )
    modulation, baud = found[1], float(found[2])
    if not MIN_BAUD <= baud <= MAX_BAUD:
        raise InputError(f"mode {name}: the baud rate must be from {MIN_BAUD} to {MAX_BAUD:,}")
    is_scrambled = modulation != "afsk" and not found[3]
    return Transmitter(name, modulation, baud, Framing(scrambled=is_scrambled))


def parse_packet_mode(mode: str | Transmitter) -> Transmitter:
    if not (found := parse_mode(mode)).sends_frames:
        raise InputError(f"{found.name} carries no AX.25 frames; choose a mode such as afsk1200")
    return found


def parse_modes(modes: str | Transmitter | Iterable[Transmitter]) -> tuple[Transmitter, ...]:
    """What to listen for: one mode, several with commas between, or the common ones for `auto`."""
    if isinstance(modes, Transmitter):
        return (modes,)
    if not isinstance(modes, str):
        return tuple(modes)
    names = modes.lower().replace(",", " ").split() or [modes]
    if AUTO in names:
        plain = [f"{name}-plain" for name in _COMMON if name.startswith(("fsk", "bpsk"))]
        names = [*_COMMON, *plain, *(name for name in names if name != AUTO)]
    return tuple(dict.fromkeys(map(parse_mode, names)))
