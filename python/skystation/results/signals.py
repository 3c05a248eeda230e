# SPDX-License-Identifier: GPL-3.0-or-later
"""What a band held, decoded or not."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from ..base.units import format_time
from .heard import Frame

_NOT_MODEMS = {"morse": "Morse", "sstv": "SSTV"}
FAMILIES = {"oqpsk": "qpsk", "lrpt": "qpsk"}  # A signal's mode says which it is.


@dataclass(frozen=True)
class Signal:
    """A transmission, a run of them on one frequency, or a carrier."""

    offset_s: float
    duration_s: float
    freq_offset_hz: float  # from the centre; 0 for FSK in an FM receiver's audio
    bandwidth_hz: float
    snr_db: float  # within its width
    frames: int = 0
    modulation: str | None = None
    baud: float | None = None
    mode: str | None = None  # of its frames
    framing: str | None = None
    settings: Mapping[str, str] | None = None  # of LoRa
    text: str | None = None  # of Morse
    words_per_minute: float | None = None
    passed_over: bool = False  # because there were too many
    time_s: float | None = None
    centre_hz: float | None = None
    notes: Mapping[str, object] = field(default_factory=dict)  # of its channel

    @classmethod
    def from_dictionary(cls, about: Mapping[str, Any], **more: Any) -> Self:
        known = {"snr_db": 0.0, **about, **more}
        known["freq_offset_hz"] = known.pop("freq_hz")
        if known.get("modulation") in FAMILIES:
            known["modulation"] = FAMILIES[known["modulation"]]
        if "text" in known:
            known["text"] = bytes(known["text"]).decode("ascii")
        return cls(**known)

    @property
    def freq_hz(self) -> float:
        return (self.centre_hz or 0) + self.freq_offset_hz

    @property
    def label(self) -> str:
        """Such as `fsk9600-usp`, `FSK 4800?` or `carrier`."""
        if self.mode:
            return self.mode
        name = label_of(self.modulation or "unknown")
        return f"{name} {self.baud:g}?" if self.baud else name

    def is_like(self, other: "Signal") -> bool:
        """Whether both may come from one transmitter."""
        is_near = abs(self.freq_offset_hz - other.freq_offset_hz) <= self.bandwidth_hz
        return is_near and self.label == other.label

    def as_frame(self) -> Frame | None:
        """Morse goes to the outputs as a frame of its text."""
        if not self.text:
            return None
        notes = {
            **self.notes,
            "text": self.text,
            "words_per_minute": round(self.words_per_minute or 0),
        }
        how = self.offset_s, self.snr_db, self.freq_offset_hz
        return Frame(
            self.text.encode(),
            "morse",
            *how,
            "unchecked",
            0,
            "text",
            self.time_s,
            self.centre_hz,
            notes=notes,
            duration_s=self.duration_s,
        )

    def as_text(self) -> str:
        more = self.text or (f"{self.frames} frame{'s' * (self.frames > 1)}" if self.frames else "")
        place = f"{self.offset_s:8.2f} s {self.freq_offset_hz / 1e3:+9.2f} kHz"
        line = f"{place} {self.snr_db:3.0f} dB  {self.label}"
        if more:
            line += f": {more}"
        if not self.settings:
            return line
        settings = (f"{key.replace('_', ' ')} {value}" for key, value in self.settings.items())
        return f"{line} ({', '.join(sorted(settings))})"

    def as_json(self) -> dict[str, Any]:
        found = {
            "modulation": self.modulation,
            "baud": self.baud,
            "framing": self.framing,
            "mode": self.mode,
            "settings": self.settings,
            "text": self.text,
            "words_per_minute": self.words_per_minute and round(self.words_per_minute),
            "passed_over": self.passed_over,
            "time": self.time_s and format_time(self.time_s),
        }
        return {
            "offset_s": round(self.offset_s, 3),
            "duration_s": round(self.duration_s, 3),
            "freq_hz": round(self.freq_hz),
            "freq_offset_hz": round(self.freq_offset_hz),
            "bandwidth_hz": round(self.bandwidth_hz),
            "snr_db": round(self.snr_db, 1),
            "frames": self.frames,
            **{key: value for key, value in found.items() if value},
        }


def label_of(modulation: str) -> str:
    from .. import _native

    modem = _native.modems().get(modulation)
    return modem.label if modem else _NOT_MODEMS.get(modulation, modulation)
