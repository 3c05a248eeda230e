# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmitters as data, and the names of modes, which are shorthand for them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

from ..base.errors import InputError
from ..base.text import printable
from . import gears
from .framings import AUTO, LORA, Framing, described
from .sstv import parse_sstv

SOUNDS = ("fm", "usb", "lsb")
MIN_BAUD, MAX_BAUD = 30, 10_000_000
HF_BAUD = 200_000 / 30

_ANALOGUE_BAUD = 3000  # Channels and radios leave room for sound as they would for this rate.
_NO_FRAMING, _OWN_FRAMING = Framing("none"), Framing("own")

# Results show these in place of a mode.
_NOT_MODES = {
    AUTO: "is only for receiving; name a mode, such as afsk1200",
    "morse": "cannot be named or sent; the mode auto reads it wherever it is",
    "stored": "marks frames that came from a file; name the mode in which they were sent",
}


@dataclass(frozen=True)
class Transmitter:
    """`modulation` names a modem of `lib/modems`. WSPR, SSTV and sound send no frames, and have
    neither a modem nor a framing. WSPR's frequency is the dial's."""

    name: str
    modulation: str
    baud: float  # of the channel: Manchester code has two symbols to a bit
    framing: Framing = _NO_FRAMING
    contents: str = "ax25"  # what the frames hold
    frequency_hz: float | None = None
    deviation_hz: float | None = None  # of FSK; of AFSK, from `af_carrier_hz` to the tone for 1
    af_carrier_hz: float | None = None
    fm_deviation_hz: float | None = None  # of AFSK
    is_subaudio: bool = False  # FSK below the voice that shares its channel

    def as_native(self) -> Any:
        from .. import _native

        framing = self.framing.suffix, dict(self.framing.options)
        tones = self.deviation_hz or 0, self.af_carrier_hz or 0, self.fm_deviation_hz or 0
        return _native.transmitter(
            self.name, self.modulation, self.baud, *framing, *tones, self.is_subaudio
        )

    @property
    def equalises(self) -> bool:
        """Whether its demodulator takes both antennas, since its fading differs by frequency."""
        from .. import _native

        modem = _native.modems().get(self.modulation)
        return bool(modem and modem.equalises)

    @property
    def sizing_baud(self) -> float:
        """The baud rate by which channels and sample rates are chosen. LoRa is far wider than its
        own suggests, and needs as much room as FSK at a third of its bandwidth."""
        return self.as_native().width_hz / 3 if self.modulation == LORA else self.baud

    @cached_property
    def bit_rate(self) -> float:
        """Channel bits in a second, which for QPSK is twice the baud rate."""
        return self.as_native().bit_rate

    def air_time_s(self, frame_lengths: Iterable[int], gear: gears.Gear | None = None) -> float:
        """How long frames of these lengths take in one burst, without its preamble.

        A link that has left a skywave mode's own gear gives the `gear` that it is in.
        """
        if gear := gear or self.gear:
            return gear.air_time_s(frame_lengths)
        return sum(map(self.framing.air_bits, frame_lengths)) / self.bit_rate

    @property
    def gear(self) -> gears.Gear | None:
        return gears.GEARS.get(self.name) if self.modulation == "skywave" else None

    @property
    def antennas(self) -> int:
        """How many antennas send it."""
        return self.gear.antennas if self.gear else 1

    @property
    def sends_frames(self) -> bool:
        return self.framing.kind != "none"

    @property
    def is_sound(self) -> bool:
        """Whether it gives audio, for a speaker or a file."""
        return self.modulation in SOUNDS


WSPR = Transmitter("wspr", "wspr", 12_000 / 8192, contents="wspr")

AFSK_1200 = Transmitter("afsk1200", "afsk", 1200, Framing())

# Whatever a signal turns out to be. Channels and radios leave room for this baud rate.
ANY = Transmitter(AUTO, AUTO, 19_200, Framing(AUTO))


def parse_mode(mode: str | Transmitter) -> Transmitter:
    """What a name such as `bpsk1200`, `fsk9600-plain`, `afsk1200`, `hf` or `wspr` stands for."""
    if isinstance(mode, Transmitter):
        return mode
    name = mode.strip().lower()
    if name == WSPR.name:
        return WSPR
    if "#" in name or name.endswith("-custom"):
        raise InputError(
            f"{printable(name[:40])} stands for a transmitter in a SatYAML file; give that file to "
            "--transmitters, or as FILE.yml:LABEL where a mode is sent"
        )
    if name in _NOT_MODES:
        raise InputError(f"{name} {_NOT_MODES[name]}")
    if name in (*SOUNDS, "sstv"):
        return Transmitter(name, name, _ANALOGUE_BAUD, contents=name)
    if name.startswith("sstv"):
        parse_sstv(name)
        return Transmitter(name, "sstv", _ANALOGUE_BAUD, contents="sstv")
    from .. import _native

    try:
        found = _native.parse_mode(name.encode("ascii", "replace").decode())
    except ValueError as error:
        raise InputError(printable(str(error))) from None
    framing = described(found.framing, found.options) if found.framing else _OWN_FRAMING
    if found.modulation == LORA:
        framing = Framing(LORA, name=name)
    return Transmitter(name, found.modulation, found.baud, framing, framing.contents)


def transmitter_for(modulation: str, baud: float, framing: Framing) -> Transmitter:
    """With the name of the mode that is most like it."""
    nameless = Transmitter("", modulation, baud, framing, framing.contents)
    return replace(nameless, name=nameless.as_native().usual_name)


def as_found(sought: Transmitter, name: str, options: Mapping[str, object]) -> Transmitter:
    """A transmitter of unknown framing, once a deframer has named that and its options."""
    found = transmitter_for(sought.modulation, sought.baud, described(name, options))
    return replace(sought, name=found.name, framing=found.framing, contents=found.contents)


def with_distinct_names(transmitters: Iterable[Transmitter]) -> tuple[Transmitter, ...]:
    """Numbers those that have one name but differ in more than frequency."""
    kinds: dict[str, list[Transmitter]] = {}
    named = []
    for one in dict.fromkeys(transmitters):
        alike, kind = kinds.setdefault(one.name, []), replace(one, frequency_hz=None)
        if kind not in alike:
            alike.append(kind)
        number = alike.index(kind) + 1
        named.append(replace(one, name=f"{one.name}#{number}") if number > 1 else one)
    return tuple(named)


def parse_packet_mode(mode: str | Transmitter) -> Transmitter:
    if not (found := parse_mode(mode)).sends_frames:
        raise InputError(f"{found.name} carries no AX.25 frames; choose a mode such as afsk1200")
    return found


def parse_modes(modes: str | Transmitter | Iterable[Transmitter]) -> tuple[Transmitter, ...]:
    """What to listen for: one mode, several with commas between, or anything for `auto`."""
    if isinstance(modes, Transmitter):
        return (modes,)
    if not isinstance(modes, str):
        return tuple(modes)
    names = modes.lower().replace(",", " ").split() or [modes]
    found = ((ANY, WSPR) if name == AUTO else (parse_mode(name),) for name in names)
    return tuple(dict.fromkeys(chain.from_iterable(found)))
