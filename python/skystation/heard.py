# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver heard."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

from .link.monitor import Monitor, describe
from .units import format_time


class Heard(Protocol):
    """A frame or a spot."""

    def as_json(self) -> dict[str, Any]: ...

    def as_text(self) -> str: ...


@dataclass(frozen=True)
class HeardFrame:
    """An AX.25 frame, without its FCS, and how it arrived."""

    data: bytes
    mode: str
    offset_s: float  # from the first sample
    snr_db: float  # Eb/N0
    freq_offset_hz: float  # from the centre, after any Doppler correction
    repaired_bits: int = 0
    time_s: float | None = None
    centre_hz: float | None = None

    def as_json(self) -> dict[str, Any]:
        return {
            **({} if self.time_s is None else {"time": format_time(self.time_s)}),
            "offset_s": round(self.offset_s, 4),
            "mode": self.mode,
            "snr_db": round(self.snr_db, 1),
            "freq_hz": round((self.centre_hz or 0) + self.freq_offset_hz, 1),
            "freq_offset_hz": round(self.freq_offset_hz, 1),
            "repaired_bits": self.repaired_bits,
            **describe(self.data),
            "hex": self.data.hex(),
        }

    def as_text(self, monitor: Monitor | None = None) -> str:
        """One line. A monitor that has seen the earlier frames knows each link's modulo."""
        when = f"{self.offset_s:9.3f} s" if self.time_s is None else format_time(self.time_s)
        signal = f"{self.snr_db:4.1f} dB {self.freq_offset_hz:+6.0f} Hz"
        mark = f" [repaired {self.repaired_bits}]" if self.repaired_bits else ""
        return f"{when:<11} {self.mode} {signal}{mark}  {(monitor or Monitor()).text(self.data)}"
