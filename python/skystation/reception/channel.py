# SPDX-License-Identifier: GPL-3.0-or-later
"""What to listen for, apart from the flowgraph so that it can go to another process."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.errors import InputError
from ..base.units import format_hz
from ..modes.transmitters import WSPR, Transmitter

if TYPE_CHECKING:
    from ..orbit import Observer, Satellite, Station, Target
    from ..orbit.attribution import Sky

USUAL_SEARCH_HZ = 20_000.0  # a crystal 45 ppm off at 437 MHz
USUAL_SQUELCH_DB = 4.0  # Noise does not reach it, and FM below it is hard to follow.
USABLE_SHARE = 0.8  # of a radio's rate; its filters droop and alias beyond
WIDEST_RATE_HZ = 2e6  # unless one is set: every usual radio has it, and every computer keeps up

_MOST_DOPPLER = 26e-6  # 7.8 km/s
_NARROWEST_HZ = 38_400  # holds an FM channel, with noise beside it to compare it with
_WIDTH_BAUDS = 4  # holds FSK of any usual deviation


@dataclass(frozen=True)
class Channel:
    """A piece of the input's band, with its own Doppler curve, and the transmitters in it."""

    transmitters: tuple[Transmitter, ...]
    frequency_hz: float | None = None  # the input's centre
    search_hz: float | None = None  # all of the input
    repair: bool = True
    path: tuple[Target, Observer] | None = None  # whose Doppler shift to take out
    notes: Mapping[str, object] = field(default_factory=dict)  # for all that is heard in it
    sky: Sky | None = None  # among whose objects to name its frames
    hears_failures: bool = False  # sync words that give no frame
    squelch_db: float = USUAL_SQUELCH_DB  # the SNR that sound needs; 0 lets all through
    speaker: str | None = None  # the device that plays it; "" is the usual one
    sounds: Path | None = None  # the folder in which its clips grow while they are heard

    @property
    def names_any(self) -> bool:
        """Whether it takes every satellite in its sky, and follows none."""
        return bool(self.sky) and "number" not in self.notes

    @property
    def width_hz(self) -> float | None:
        """Of all that the receivers need, after Doppler correction."""
        if self.search_hz is None:
            return None
        fastest = max(one.sizing_baud for one in self.transmitters)
        return max(2 * self.search_hz + _WIDTH_BAUDS * fastest, _NARROWEST_HZ)

    @property
    def edges_hz(self) -> tuple[float, float]:
        """Of what it needs on the air, whatever the Doppler shift."""
        centre_hz = self.frequency_hz or 0
        half_hz = (self.width_hz or 0) / 2 + _MOST_DOPPLER * centre_hz * bool(self.path)
        return centre_hz - half_hz, centre_hz + half_hz

    def following(
        self, satellite: Satellite, station: Station, others: Sequence[Satellite] = ()
    ) -> Channel:
        """With that satellite's Doppler shift taken out. Its frames are named among the others."""
        from ..orbit.attribution import Sky

        notes = {"satellite": satellite.name, "number": satellite.number}
        sky = Sky([*others] or [satellite], station, {})
        return replace(self, path=(satellite, station), notes=notes, sky=sky)

    def from_file(self, path: str) -> Channel:
        """Its results then say where they came from."""
        return replace(self, notes={"file": path, "origin": "replayed", **self.notes})

    def by_frequency(self) -> list[Channel]:
        """A channel like this one for each frequency that its transmitters name, but for WSPR's."""
        groups: dict[float | None, list[Transmitter]] = defaultdict(list)
        for one in self.transmitters:
            groups[
                (one.modulation != WSPR.modulation and one.frequency_hz) or self.frequency_hz
            ].append(one)
        return [
            replace(self, transmitters=tuple(group), frequency_hz=hz)
            for hz, group in groups.items()
        ]

    def narrowed(self) -> Channel:
        """With a search that leaves the rest of the band to other channels, if it has none."""
        if self.search_hz or not self.frequency_hz:
            return self
        shift_hz = 0 if self.path else _MOST_DOPPLER * self.frequency_hz
        return replace(self, search_hz=USUAL_SEARCH_HZ + shift_hz)

    def inside(self, centre_hz: float | None, half_width_hz: float) -> list[Channel]:
        """Channels for the transmitters in a recording's band. If its frequency is unknown, or
        none is in it, they are sought whatever their own."""
        if self.frequency_hz and not (
            centre_hz and abs(self.frequency_hz - centre_hz) < half_width_hz
        ):
            raise InputError(
                f"it is not known to hold {format_hz(self.frequency_hz)}; check --freq"
            )
        if self.frequency_hz or not centre_hz:
            return [self.narrowed()]
        channels = [
            one.narrowed()
            for one in self.by_frequency()
            if abs((one.frequency_hz or centre_hz) - centre_hz) < half_width_hz
        ]
        return channels if any(one.frequency_hz for one in channels) else [self]


def middle_hz(channels: Sequence[Channel]) -> float:
    """Where to tune a radio for them all."""
    if len({one.frequency_hz for one in channels}) == 1:
        return channels[0].frequency_hz or 0
    edges_hz = [edge_hz for one in channels for edge_hz in one.edges_hz]
    return round((min(edges_hz) + max(edges_hz)) / 2)


def least_rate_hz(channels: Sequence[Channel], centre_hz: float | None = None) -> float:
    """Of a radio that is tuned there, or to their middle; 0 if they are all at its centre."""
    centre_hz = centre_hz or middle_hz(channels)
    if all(one.frequency_hz in (None, centre_hz) for one in channels):
        return 0
    edges_hz = (edge_hz for one in channels if one.frequency_hz for edge_hz in one.edges_hz)
    return 2 * max(abs(edge_hz - centre_hz) for edge_hz in edges_hz) / USABLE_SHARE


def fit_radio(
    channels: Sequence[Channel], rate_hz: float | None, centre_hz: float | None = None
) -> bool:
    """Whether a radio holds them all at that rate, or at one that it would be given for them."""
    return least_rate_hz(channels, centre_hz) <= (rate_hz or WIDEST_RATE_HZ)
