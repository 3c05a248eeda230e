# SPDX-License-Identifier: GPL-3.0-or-later
"""What to listen for, apart from the flowgraph so that it can go to another process."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from ..transmitters import Transmitter

if TYPE_CHECKING:
    from ..orbit import Observer, Target

USUAL_SEARCH_HZ = 20_000.0  # a crystal 45 ppm off at 437 MHz
USABLE_SHARE = 0.8  # of a radio's rate; its filters droop and alias beyond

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

    @property
    def width_hz(self) -> float | None:
        """Of all that the receivers need, after Doppler correction."""
        if self.search_hz is None:
            return None
        fastest = max(one.baud for one in self.transmitters)
        return max(2 * self.search_hz + _WIDTH_BAUDS * fastest, _NARROWEST_HZ)

    @property
    def edges_hz(self) -> tuple[float, float]:
        """Of what it needs on the air, whatever the Doppler shift."""
        centre_hz = self.frequency_hz or 0
        half_hz = (self.width_hz or 0) / 2 + _MOST_DOPPLER * centre_hz * bool(self.path)
        return centre_hz - half_hz, centre_hz + half_hz

    def by_frequency(self) -> list[Channel]:
        """A channel like this one for each frequency that its transmitters of frames name."""
        groups: dict[float | None, list[Transmitter]] = defaultdict(list)
        for one in self.transmitters:
            groups[(one.sends_frames and one.frequency_hz) or self.frequency_hz].append(one)
        return [
            replace(self, transmitters=tuple(group), frequency_hz=hz)
            for hz, group in groups.items()
        ]

    def inside(self, centre_hz: float | None, half_width_hz: float) -> list[Channel]:
        """Channels for the transmitters in a recording's band. If its frequency is unknown, or
        none is in it, they are sought whatever their own."""
        if self.frequency_hz or not centre_hz:
            return [self]
        reach_hz = USUAL_SEARCH_HZ + _MOST_DOPPLER * centre_hz * (not self.path)
        channels = [
            replace(one, search_hz=self.search_hz or reach_hz) if one.frequency_hz else one
            for one in self.by_frequency()
            if abs((one.frequency_hz or centre_hz) - centre_hz) < half_width_hz
        ]
        return channels if any(one.frequency_hz for one in channels) else [self]


def tuning_hz(channels: Sequence[Channel]) -> tuple[float, float]:
    """Where to tune a radio for them all, and the least rate, which is 0 on one frequency."""
    if len({one.frequency_hz for one in channels}) == 1:
        return channels[0].frequency_hz or 0, 0
    edges_hz = [edge_hz for one in channels for edge_hz in one.edges_hz]
    return round((min(edges_hz) + max(edges_hz)) / 2), (
        max(edges_hz) - min(edges_hz)
    ) / USABLE_SHARE
