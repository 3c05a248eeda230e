# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of modes."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from .errors import InputError

MIN_BAUD, MAX_BAUD = 30, 1_000_000
HF_BAUD = 200_000 / 30


@dataclass(frozen=True)
class Mode:
    """How frames or spots are carried."""

    name: str
    modulation: str  # bpsk, fsk, afsk, hf or wspr
    baud: float
    scrambled: bool  # G3RUH


_NAMED = {
    "hf": Mode("hf", "hf", HF_BAUD, scrambled=True),
    "wspr": Mode("wspr", "wspr", 12_000 / 8192, scrambled=False),
}

AUTO = "auto"
_COMMON = (
    *("afsk1200", "afsk300", "fsk1200", "fsk2400", "fsk4800", "fsk9600", "fsk19200"),
    *("bpsk1200", "bpsk2400", "bpsk4800", "bpsk9600", "hf", "wspr"),
)


def parse_mode(mode: str | Mode) -> Mode:
    """The mode of a name such as `bpsk1200`, `fsk9600-plain`, `afsk1200`, `hf` or `wspr`."""
    if isinstance(mode, Mode):
        return mode
    name = mode.strip().lower()
    if name in _NAMED:
        return _NAMED[name]
    found = re.fullmatch(r"(bpsk|fsk|afsk|hf)([0-9]{1,9}(?:\.[0-9]+)?)(-plain)?", name)
    if not found or (found[3] and found[1] == "hf"):
        raise InputError(
            f"unknown mode {mode!r}; use bpskN, fskN, afskN or hfN with N the baud rate "
            "(as in bpsk1200 or fsk9600-plain), hf or wspr"
        )
    modulation, baud = found[1], float(found[2])
    if not MIN_BAUD <= baud <= MAX_BAUD:
        raise InputError(f"mode {name}: the baud rate must be from {MIN_BAUD} to {MAX_BAUD:,}")
    return Mode(name, modulation, baud, scrambled=modulation != "afsk" and not found[3])


def parse_modes(modes: str | Mode | Iterable[Mode]) -> tuple[Mode, ...]:
    """The modes to listen for: one, several with commas between, or the common ones for `auto`."""
    if isinstance(modes, Mode):
        return (modes,)
    if not isinstance(modes, str):
        return tuple(modes)
    names = modes.lower().replace(",", " ").split() or [modes]
    if AUTO in names:
        plain = [f"{name}-plain" for name in _COMMON if name.startswith(("fsk", "bpsk"))]
        names = [*_COMMON, *plain, *(name for name in names if name != AUTO)]
    return tuple(dict.fromkeys(map(parse_mode, names)))
