# SPDX-License-Identifier: GPL-3.0-or-later
"""One decoded transmission, and the ways to write it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime
from typing import Any, ClassVar, Self

from ..base.units import format_time
from ..results.heard import Heard


@dataclass(frozen=True)
class Spot(Heard):
    """The dictionary that `wspr_receiver` gives."""

    KIND: ClassVar[str] = "spot"
    SETTLING_S: ClassVar[float] = 25
    mode = "wspr"
    duration_s = 111.6

    message: str
    type: int
    call_sign: str  # empty if only its hash is known
    call_hash: int
    locator: str
    power_dbm: int
    snr_db: float  # in 2500 Hz
    dt_s: float
    freq_hz: float
    freq_offset_hz: float
    drift_hz: float
    spread_hz: float
    margin_bits: float
    offset_s: float  # of the slot, from the first sample
    time_s: float | None = None  # of the slot
    notes: Mapping[str, object] = field(default_factory=dict)  # more keys for JSON

    @classmethod
    def from_dictionary(cls, entries: Mapping[str, Any]) -> Self:
        return cls(**{one.name: entries[one.name] for one in fields(cls) if one.name in entries})

    @property
    def data(self) -> bytes:  # type: ignore[override]
        return self.message.encode()

    def as_json(self) -> dict[str, Any]:
        return {
            **self.notes,
            **({} if self.time_s is None else {"time": format_time(self.time_s)}),
            "offset_s": _rounded(self.offset_s, 2),
            "mode": self.mode,
            "message": self.message,
            "call_sign": self.call_sign or None,
            "locator": self.locator or None,
            "power_dbm": self.power_dbm,
            "snr_db": _rounded(self.snr_db, 1),
            "dt_s": _rounded(self.dt_s, 2),
            "freq_hz": _rounded(self.freq_hz, 2),
            "freq_offset_hz": _rounded(self.freq_offset_hz, 2),
            "drift_hz": _rounded(self.drift_hz, 2),
            "spread_hz": _rounded(self.spread_hz, 3),
            "margin_bits": _rounded(self.margin_bits, 1),
        }

    def as_text(self) -> str:
        when = f"{self.offset_s:z9.0f} s" if self.time_s is None else format_time(self.time_s)
        return (
            f"{when} wspr {self.snr_db:z5.1f} dB  DT {self.dt_s:+z4.1f} s {self.freq_hz:z11.1f} Hz"
            f"  drift {self.drift_hz:+z4.1f}  spread {self.spread_hz:4.2f}  {self.message}"
        )

    def as_wsprd_line(self) -> str:
        """As wsprd prints it."""
        return (
            f"{self._slot:%H%M} {self.snr_db:z3.0f} {self.dt_s:z4.1f} {self.freq_hz / 1e6:10.6f} "
            f"{self.drift_hz:z2.0f}  {self._padded_message} "
        )

    def as_log_line(self) -> str:
        """A line of ALL_WSPR.TXT. The columns after the drift describe wsprd's own search; the
        last is our margin, and the others are constant."""
        return (
            f"{self._slot:%y%m%d %H%M} {self.snr_db:z3.0f} {self.dt_s:z5.2f} "
            f"{self.freq_hz / 1e6:11.7f}  {self._padded_message:<22} {self.drift_hz:z2.0f}"
            f"  0.00  1  1    0  0   0     1 {self.margin_bits:5.0f}"
        )

    @property
    def _slot(self) -> datetime:
        """An undated recording counts from the start of 1970."""
        return datetime.fromtimestamp(round(self.time_s or max(self.offset_s, 0)), UTC)

    @property
    def _padded_message(self) -> str:
        return f"{self.message.rpartition(' ')[0]} {self.power_dbm:2}"


def _rounded(value: float, places: int) -> float:
    return round(value, places) + 0.0  # never -0.0
