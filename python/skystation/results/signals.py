# SPDX-License-Identifier: GPL-3.0-or-later
"""What a band held, decoded or not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from ..base.units import format_time
from ..modes.framings import AUTO
from ..modes.transmitters import ANY, Transmitter
from .failures import Tally
from .heard import Frame

_NOT_MODEMS = {"morse": "Morse", "sstv": "SSTV"}
_FAMILIES = {"oqpsk": "qpsk", "lrpt": "qpsk"}  # A signal's mode says which it is.
_SILENCE_RMS = 1e-4  # three steps of a 16-bit sample
_LEAST_CLIPPED_SHARE = 0.02  # a clean tone spends less time on its topmost step
_LEAST_CLIPPED_PEAK = 0.05  # a faint input has few steps, and often stands on the top one
_MOST_DESCRIBED = 5
_SAME_BAUD = 0.04  # The demodulators follow so much.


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
        if known.get("modulation") in _FAMILIES:
            known["modulation"] = _FAMILIES[known["modulation"]]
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
        name = _label_of(self.modulation or "unknown")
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


def explain_nothing(
    signals: Sequence[Signal],
    levels: tuple[float, float, float],
    sought: Sequence[Transmitter],
    is_iq: bool,
    failed: Tally,
) -> list[str]:
    """What was there in place of frames. `levels` are the input's rms, peak and clipped share."""
    rms, peak, clipped_share = levels
    lines = []
    # The receiver itself warns of clipped IQ, which it can tell from a clean signal.
    if not is_iq and clipped_share > _LEAST_CLIPPED_SHARE and peak > _LEAST_CLIPPED_PEAK:
        lines.append(
            f"the input is clipped: {clipped_share:.0%} of it is at the limit; lower the gain"
        )
    lines += failed.explain(ANY in sought)
    kinds: list[Signal] = []
    for one in sorted(signals, key=_interest, reverse=True):
        if len(kinds) > _MOST_DESCRIBED:
            break
        if not any(map(one.is_like, kinds)):
            kinds.append(one)
    lines += [
        f"found {_describe(one, is_iq)}{_advice(one, sought, failed)}"
        for one in kinds[:_MOST_DESCRIBED]
    ]
    if len(kinds) > _MOST_DESCRIBED:
        lines.append("there are more signals; `skystation scan` lists them all")
    if signals or failed:
        return lines
    if rms < _SILENCE_RMS:
        lines.append("the input is silent; check the cable, the squelch and the device")
    else:
        lines.append("there is only noise" + ("" if is_iq else ", or sound that is not data"))
    return lines


def _label_of(modulation: str) -> str:
    from .. import _native

    modem = _native.modems().get(modulation)
    return modem.label if modem else _NOT_MODEMS.get(modulation, modulation)


def _interest(one: Signal) -> tuple[bool, bool, float]:
    return bool(one.baud), one.modulation != "carrier", one.snr_db


def _describe(one: Signal, is_iq: bool) -> str:
    place = ""
    if is_iq:
        place = f" at {one.freq_offset_hz / 1e3:+.1f} kHz"
    elif one.freq_offset_hz > 0:
        place = f" at {one.freq_offset_hz / 1e3:.1f} kHz"
    how = f"{place}, {one.snr_db:.0f} dB, from {one.offset_s:.1f} s"
    if one.modulation == "carrier":
        return f"a bare carrier{how}"
    if one.modulation == "voice":
        return f"speech{how}, which --mode fm makes audio of"
    if one.settings:
        return f"{one.label}{how}, whose packets were too damaged to read"
    if not one.baud:
        return f"a signal {one.bandwidth_hz / 1e3:.1f} kHz wide{how}, with no clock that I can find"
    return f"{_label_of(one.modulation or 'unknown')} near {one.baud:,.0f} baud{how}"


def _advice(one: Signal, sought: Sequence[Transmitter], failed: Tally) -> str:
    if not one.baud or (failed and ANY not in sought):
        return ""
    learning = "`skystation learn` works a framing out from several bursts"
    if ANY in sought:
        return f", in no framing that I know; {learning}"
    alike = [
        mode
        for mode in sought
        if _FAMILIES.get(mode.modulation, mode.modulation) == one.modulation
        and abs(mode.baud / one.baud - 1) < _SAME_BAUD
    ]
    names = {mode.framing.name for mode in alike or sought}
    if not alike and "custom" in names:  # `auto` does not know a described framing.
        return ", which is not the modulation and baud rate of the description"
    if not alike:
        return ", which --mode auto may decode"
    if names & {"custom", AUTO}:
        return f", but no sync word of {alike[0].name}; {learning}"
    return f", but no sync word of {alike[0].name}; --mode auto tries the other framings"
