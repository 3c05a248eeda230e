# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver heard: the kind that every result shares, and frames."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import Field, dataclass, field
from typing import Any, ClassVar, Literal, Self

from ..base.text import printable
from ..base.units import format_time
from ..link.monitor import Monitor, describe

# A frame passed its check as it came; or did once a code had corrected it; or did once bits had
# been changed by trial, which now and then passes a wrong one; or has no check.
Check = Literal["clean", "corrected", "repaired", "unchecked"]


class Heard(ABC):
    """One result of any kind. Each kind is a frozen dataclass, which the outputs need not know."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]
    KIND: ClassVar[str]  # A summary counts them by this word.
    SETTLING_S: ClassVar[float] = 1  # A better copy may come from another channel for so long.

    data: bytes  # Two copies of one transmission have the same.
    mode: str
    offset_s: float  # from the first sample
    duration_s: float
    snr_db: float
    time_s: float | None
    notes: Mapping[str, object]  # more keys for JSON
    check: Check = "clean"
    is_sent: bool = False  # by us, not heard

    @property
    def preference(self) -> float:
        """Of two copies that are equally strong, the one with more of this is kept."""
        return 0

    def noting(self, keys: Mapping[str, object]) -> Self:
        """A copy with more notes. `dataclasses.replace` is too slow for a fast link's frames."""
        copy = object.__new__(type(self))
        copy.__dict__.update(self.__dict__, notes={**self.notes, **keys})
        return copy

    def is_passed_on(self, keeps_repaired: bool) -> bool:
        """Whether programs that take everything for a frame of telemetry may have it."""
        return False

    @abstractmethod
    def as_json(self) -> dict[str, Any]: ...

    @abstractmethod
    def as_text(self) -> str: ...


@dataclass(frozen=True)
class Frame(Heard):
    """A frame, without its check bytes, and how it arrived."""

    KIND: ClassVar[str] = "frame"

    data: bytes
    mode: str
    offset_s: float = 0  # from the first sample
    snr_db: float = 0  # Eb/N0
    freq_offset_hz: float = 0  # from the channel's centre, after any Doppler correction
    check: Check = "clean"
    repaired_bits: int = 0
    contents: str = "ax25"
    time_s: float | None = None
    centre_hz: float | None = None
    is_sent: bool = False  # by us, not heard
    shown: bytes | None = None  # to people, in place of data that means nothing to them
    notes: Mapping[str, object] = field(default_factory=dict)  # more keys for JSON
    duration_s: float = 0

    @property
    def preference(self) -> float:
        """The copy that is nearest to its channel's Doppler curve is likeliest that satellite's."""
        return -abs(self.freq_offset_hz)

    def as_json(self) -> dict[str, Any]:
        return {
            **self.notes,
            **({} if self.time_s is None else {"time": format_time(self.time_s)}),
            "offset_s": round(self.offset_s, 4),
            "mode": self.mode,
            "snr_db": round(self.snr_db, 1),
            "freq_hz": round((self.centre_hz or 0) + self.freq_offset_hz, 1),
            "freq_offset_hz": round(self.freq_offset_hz, 1),
            "check": self.check,
            "repaired_bits": self.repaired_bits,
            **(describe(self.data) if self.contents == "ax25" else {}),
            "hex": self.data.hex(),
        }

    def as_text(self, monitor: Monitor | None = None) -> str:
        """One line. A monitor that has seen the earlier frames knows each link's modulo."""
        when = f"{self.offset_s:9.3f} s" if self.time_s is None else format_time(self.time_s)
        signal = f"{self.snr_db:4.1f} dB {self.freq_offset_hz:+6.0f} Hz"
        marks = {"repaired": f" [repaired {self.repaired_bits}]", "unchecked": " [unchecked]"}
        mark = marks.get(self.check, "")
        if sender := "unnamed" if "unnamed" in self.notes else self.notes.get("satellite"):
            mark += f" [{printable(str(sender))}]"
        if isinstance(recordings := self.notes.get("recordings"), list):
            joint = " + " if self.notes.get("combined") else ", "
            mark += f" [{printable(joint.join(map(str, recordings)))}]"
        if repeats := self.notes.get("repeats"):
            mark += f" [{printable(str(repeats))} repeats]"
        return f"{when:<11} {self.mode} {signal}{mark}  {self.body(monitor)}"

    def is_passed_on(self, keeps_repaired: bool) -> bool:
        if self.is_sent or self.check == "unchecked" or self.notes.get("ruled_out"):
            return False
        return keeps_repaired or self.check != "repaired"

    def body(self, monitor: Monitor | None = None) -> str:
        data = self.shown or self.data
        if isinstance(csp := self.notes.get("csp"), dict):
            ends = "CSP {source}:{source_port}>{destination}:{destination_port}".format_map(csp)
            mark = " [bad CRC]" * (csp["crc"] == "bad")
            return f"{ends}{mark} {bytes.fromhex(csp['payload']).hex(' ')}"
        if self.contents == "text":
            return printable(data.decode("ascii", "replace"))
        return (monitor or Monitor()).text(data) if self.contents == "ax25" else data.hex(" ")
