# SPDX-License-Identifier: GPL-3.0-or-later
"""The SSTV modes, and what each sends when."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ..base.errors import InputError
from ..base.text import printable

SYNC_HZ, BLACK_HZ, GREY_HZ, WHITE_HZ = 1200, 1500, 1900, 2300
BIT_MS = 30  # of the header

_Y, _CB, _CR = _RED, _GREEN, _BLUE = range(3)


class Tone(NamedTuple):
    ms: float
    hz: float


class Scan(NamedTuple):
    """One plane of the picture, from left to right, for these rows of a cycle."""

    ms: float
    plane: int
    rows: tuple[int, ...] = (0,)


@dataclass(frozen=True)
class SstvMode:
    """A line lasts from one sync pulse to the next. A cycle is the lines that complete its rows."""

    name: str
    code: int
    width: int
    height: int
    line_ms: float
    sync_ms: float
    scan_ms: float

    @property
    def colours(self) -> str:
        """Pillow's name for the planes."""
        return "RGB" if self.name.startswith(("martin", "scottie")) else "YCbCr"

    @property
    def cycle_lines(self) -> int:
        return 2 if self.name == "robot36" else 1

    @property
    def cycle_rows(self) -> int:
        return 2 if self.name.startswith("pd") else self.cycle_lines

    @property
    def lines(self) -> int:
        return self.height // self.cycle_rows * self.cycle_lines

    @property
    def sync_at_ms(self) -> float:
        """Scottie has its pulse in the middle of the line."""
        return 2 * (1.5 + self.scan_ms) if self.name.startswith("scottie") else 0

    def cycle(self) -> list[Tone | Scan]:
        sync, ms = Tone(self.sync_ms, SYNC_HZ), self.scan_ms
        green, blue, red = (Scan(ms, plane) for plane in (_GREEN, _BLUE, _RED))
        if self.name.startswith("martin"):
            gap = Tone(0.572, BLACK_HZ)
            return [sync, gap, green, gap, blue, gap, red, gap]
        if self.name.startswith("scottie"):
            gap = Tone(1.5, BLACK_HZ)
            return [gap, green, gap, blue, sync, gap, red]
        rows, upper, lower = tuple(range(self.cycle_rows)), Scan(ms, _Y), Scan(ms, _Y, (1,))
        if self.name.startswith("pd"):
            gap = Tone(2.08, BLACK_HZ)
            return [sync, gap, upper, Scan(ms, _CR, rows), Scan(ms, _CB, rows), lower]
        start, porch = [sync, Tone(3, BLACK_HZ)], Tone(1.5, GREY_HZ)
        redness: list[Tone | Scan] = [Tone(4.5, BLACK_HZ), porch, Scan(ms / 2, _CR, rows)]
        blueness: list[Tone | Scan] = [Tone(4.5, WHITE_HZ), porch, Scan(ms / 2, _CB, rows)]
        if self.cycle_lines == 2:
            return [*start, upper, *redness, *start, lower, *blueness]
        return [*start, upper, *redness, *blueness]

    def header(self) -> list[Tone]:
        """The leader, the VIS code's ten bits, and Scottie's first pulse."""
        leader = [Tone(300, GREY_HZ), Tone(10, SYNC_HZ), Tone(300, GREY_HZ)]
        first_pulse = [Tone(self.sync_ms, SYNC_HZ)] if self.sync_at_ms else []
        return [*leader, *(Tone(BIT_MS, hz) for hz in self.code_tones_hz()), *first_pulse]

    def code_tones_hz(self) -> list[int]:
        bits = [self.code >> place & 1 for place in range(7)]
        return [SYNC_HZ, *(1100 if bit else 1300 for bit in [*bits, sum(bits) % 2]), SYNC_HZ]


@cache
def sstv_modes() -> dict[str, SstvMode]:
    from .. import _native

    return {row[0]: SstvMode(*row) for row in _native.sstv_modes()}


def parse_sstv(name: str) -> tuple[SstvMode, str]:
    """The mode that a name such as `sstv-martin1-usb` stands for, and fm, usb or lsb."""
    stem = name.strip().lower().removeprefix("sstv").lstrip("-")
    modulation = stem[-3:] if stem.endswith(("-usb", "-lsb")) else "fm"
    if mode := sstv_modes().get(stem.removesuffix(f"-{modulation}")):
        return mode, modulation
    names = ", ".join(f"sstv-{one}" for one in sstv_modes())
    raise InputError(f"{printable(name)} is not an SSTV mode; choose one of {names}")
