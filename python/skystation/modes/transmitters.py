# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmitters as data, and the names of modes, which are shorthand for them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain

from ..base.errors import InputError
from . import gears
from .framings import AUTO as AUTO
from .framings import Framing as Framing
from .framings import catalogue, described

MIN_BAUD, MAX_BAUD = 30, 1_000_000
HF_BAUD = 200_000 / 30

_NO_FRAMING = Framing("none")


@dataclass(frozen=True)
class Transmitter:
    """`modulation` names a module of `blocks.modems`. WSPR, which sends no frames, has neither
    such a module nor a framing, and its frequency is the dial's."""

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

    @property
    def signal(self) -> tuple[object, ...]:
        """Transmitters with the same one can share a demodulator."""
        shape = self.deviation_hz, self.af_carrier_hz, self.fm_deviation_hz, self.is_subaudio
        depth = self.framing.weakest_snr_db, self.framing.sync_bits
        return self.modulation, self.baud, *shape, *depth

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

# Whatever a signal turns out to be. Channels and radios leave room for this baud rate.
ANY = Transmitter(AUTO, AUTO, 19_200, Framing(AUTO))


def parse_mode(mode: str | Transmitter) -> Transmitter:
    """What a name such as `bpsk1200`, `fsk9600-plain`, `afsk1200`, `hf` or `wspr` stands for."""
    if isinstance(mode, Transmitter):
        return mode
    name = mode.strip().lower()
    if name in _NAMED:
        return _NAMED[name]
    found = re.fullmatch(r"(bpsk|fsk|afsk|hf)([0-9]{1,9}(?:\.[0-9]+)?|(?<=hf))(?:-(.+))?", name)
    if not found or (found[1], found[3]) == ("hf", "plain"):
        raise InputError(
            f"unknown mode {mode!r}; use bpskN, fskN, afskN or hfN with N the baud rate "
            "(as in bpsk1200 or fsk9600-ax100), hf, skywave1 to skywave5, or wspr"
        )
    modulation, baud = found[1], float(found[2] or HF_BAUD)
    if not MIN_BAUD <= baud <= MAX_BAUD:
        raise InputError(f"mode {name}: the baud rate must be from {MIN_BAUD} to {MAX_BAUD:,}")
    suffix = found[3] or _usual_suffix(modulation)
    try:
        framing = described(suffix, _usual_options(modulation, suffix))
    except InputError:
        suffixes = ", ".join([AUTO, *(one for one in catalogue() if one != "custom")])
        raise InputError(f"mode {name[:40]}: the framing must be one of {suffixes}") from None
    return replace(transmitter_for(modulation, baud, framing), name=name)


def transmitter_for(modulation: str, baud: float, framing: Framing) -> Transmitter:
    """With the name of the mode that is most like it."""
    suffix = framing.name or ("g3ruh" if framing.scrambled else "plain")
    name = modulation + f"{baud:.2f}".rstrip("0").rstrip(".") * (
        (modulation, baud) != ("hf", HF_BAUD)
    )
    name += f"-{suffix}" * (suffix != _usual_suffix(modulation))
    return Transmitter(name, modulation, baud, framing, framing.contents)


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
        alike += [kind] * (kind not in alike)
        number = alike.index(kind) + 1
        named.append(replace(one, name=f"{one.name}#{number}") if number > 1 else one)
    return tuple(named)


def _usual_suffix(modulation: str) -> str:
    return "plain" if modulation == "afsk" else "g3ruh"


def _usual_options(modulation: str, suffix: str) -> dict[str, str]:
    """The line codes that go with a framing on this modulation."""
    if suffix == "fx25" and modulation != "afsk":
        return {"line_code": "NRZI G3RUH"}
    if modulation in ("bpsk", "hf") and suffix == "il2p":
        return {"line_code": "NRZI", "preamble": "00"}
    if modulation in ("bpsk", "hf") and suffix.startswith("ao40"):
        return {"line_code": "NRZI"}
    return {}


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
