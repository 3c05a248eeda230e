# SPDX-License-Identifier: GPL-3.0-or-later
"""Results that are a file each: SSTV pictures and clips of sound."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ..base.text import printable
from ..base.units import format_time
from .heard import Heard


@dataclass(frozen=True)
class Medium(Heard):
    """`content` is the file's bytes. Once it is saved, the note `KEY` has its path."""

    KEY: ClassVar[str]
    SUFFIX: ClassVar[str]

    data: bytes
    mode: str
    offset_s: float
    duration_s: float
    time_s: float | None
    content: bytes = field(repr=False)
    snr_db: float = 0
    freq_offset_hz: float = 0
    centre_hz: float | None = None
    notes: Mapping[str, object] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        return {
            **self.notes,
            **({} if self.time_s is None else {"time": format_time(self.time_s)}),
            "offset_s": round(self.offset_s, 3),
            "duration_s": round(self.duration_s, 3),
            "mode": self.mode,
            "freq_hz": round((self.centre_hz or 0) + self.freq_offset_hz),
        }

    def as_text(self) -> str:
        when = f"{self.offset_s:9.3f} s" if self.time_s is None else format_time(self.time_s)
        path = printable(str(self.notes.get(self.KEY, "")))
        return f"{when:<11} {self.mode} {self._details()}  {path}".rstrip()

    def _details(self) -> str:
        return f"{self.duration_s:.1f} s"


@dataclass(frozen=True)
class Clip(Medium):
    """What came through a squelch, as WAV."""

    KIND: ClassVar[str] = "clip"
    KEY: ClassVar[str] = "audio"
    SUFFIX: ClassVar[str] = ".wav"


@dataclass(frozen=True)
class Picture(Medium):
    """An SSTV picture, as PNG. Rows that did not arrive are black.

    Its frequency is FM's carrier or SSB's dial, and in audio how far its tones were off.
    """

    KIND: ClassVar[str] = "picture"
    KEY: ClassVar[str] = "picture"
    SUFFIX: ClassVar[str] = ".png"

    share: float = 1  # of its rows that arrived
    has_header: bool = True
    clock_ppm: float = 0  # by which its lines were too long

    def as_json(self) -> dict[str, Any]:
        return {
            **super().as_json(),
            "snr_db": round(self.snr_db, 1),
            "picture_share": round(self.share, 4),
            "header": self.has_header,
            "clock_ppm": round(self.clock_ppm),
        }

    def _details(self) -> str:
        return f"{self.snr_db:4.1f} dB {self.freq_offset_hz:+6.0f} Hz {self.share:.0%}"
