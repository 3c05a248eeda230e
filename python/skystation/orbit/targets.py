# SPDX-License-Identifier: GPL-3.0-or-later
"""What an antenna can point at: a satellite with element sets, or a geostationary slot."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.errors import InputError
from ..base.units import format_time
from .earth import DAY_S, WGS84, Floats, as_times, fix_to_earth
from .elements import ElementSet
from .propagation import LONGEST_REACH_S, Propagator

log = logging.getLogger(__name__)

STALE_DAYS = 14
GEOSTATIONARY_RADIUS_KM = 42_164.17


class Satellite:
    """One object. At each time it follows the element set whose epoch is nearest."""

    def __init__(self, sets: Iterable[ElementSet]) -> None:
        by_epoch = {round(one.epoch_s, 2): one for one in sets}  # a later issue corrects an earlier
        if len({one.number for one in by_epoch.values()}) != 1:
            raise InputError("a satellite needs one or more element sets, all with one number")
        self.sets = tuple(by_epoch[epoch] for epoch in sorted(by_epoch))
        self.number = self.sets[0].number
        self.name = next((one.name for one in self.sets[::-1] if one.name), str(self.number))
        epochs_s = np.array([one.epoch_s for one in self.sets])
        self._handovers_s = (epochs_s[1:] + epochs_s[:-1]) / 2
        self._propagators: dict[int, Propagator] = {}
        self._has_warned = False

    def __str__(self) -> str:
        return self.name if self.name == str(self.number) else f"{self.name} [{self.number}]"

    def elements_at(self, time_s: float) -> ElementSet:
        return self.sets[self._handovers_s.searchsorted(time_s)]

    def age_days(self, time_s: float) -> float:
        """How long after the nearest epoch the time is; negative before it."""
        return (time_s - self.elements_at(time_s).epoch_s) / DAY_S

    def warn_if_stale(self, *times_s: float) -> None:
        """Logs a warning, once, if a time is over two weeks from the nearest epoch."""
        days = max(map(self.age_days, times_s), key=abs)
        if abs(days) > STALE_DAYS and not self._has_warned:
            self._has_warned = True
            gap = f"{days:.0f} days old" if days > 0 else f"from {-days:.0f} days later"
            log.warning("the elements of %s are %s; use a set from within two weeks", self, gap)

    def state(self, times_s: ArrayLike) -> tuple[Floats, Floats]:
        """Position in km and velocity in km/s, fixed to the Earth."""
        times = as_times(times_s)
        states = self.inertial_states(times)
        if (is_lost := np.isnan(states[:, 0])).any():
            raise InputError(self.describe_loss(times[is_lost][0]))
        if len(times):
            self.warn_if_stale(times.min(), times.max())
        return fix_to_earth(times, states[:, :3], states[:, 3:])

    def inertial_states(self, times_s: Floats) -> Floats:
        """Rows of position and velocity in TEME, which are NaN where the object has decayed."""
        if len(self.sets) == 1:
            return self._propagator(0).states(times_s)
        nearest = self._handovers_s.searchsorted(times_s)
        states = np.empty((len(times_s), 6))
        for index in np.unique(nearest):
            states[nearest == index] = self._propagator(index).states(times_s[nearest == index])
        return states

    def describe_loss(self, time_s: float) -> str:
        """Why there is no position at this time."""
        epoch_s = self.elements_at(time_s).epoch_s
        elements, time = f"elements of {format_time(epoch_s)[:10]}", format_time(round(time_s))
        if not 0 <= time_s - epoch_s < LONGEST_REACH_S:
            return f"{self} has no orbit at {time} by its {elements}; use a set nearer in time"
        return f"{self} has decayed by {time}, going by its {elements}; if not, get a newer set"

    def _propagator(self, index: int) -> Propagator:
        if index not in self._propagators:
            self._propagators[index] = Propagator(self.sets[index])
        return self._propagators[index]


@dataclass(frozen=True)
class Geostationary:
    """A satellite that stands over the equator."""

    longitude_deg: float
    radius_km: float = GEOSTATIONARY_RADIUS_KM

    def __post_init__(self) -> None:
        if not -180 <= self.longitude_deg <= 360:
            raise InputError(f"longitude {self.longitude_deg:g} is outside -180 to 360 degrees")
        if not 1.1 * WGS84.radius_km < self.radius_km < 1e6:
            raise InputError(f"an orbit radius of {self.radius_km:g} km is not geostationary")

    @property
    def name(self) -> str:
        east_deg = (self.longitude_deg + 180) % 360 - 180
        return f"GEO {abs(east_deg):g}{'W' if east_deg < 0 else 'E'}"

    def state(self, times_s: ArrayLike) -> tuple[Floats, Floats]:
        """Position in km and velocity in km/s, fixed to the Earth."""
        angle = np.radians(self.longitude_deg)
        direction = np.tile([np.cos(angle), np.sin(angle), 0], (len(as_times(times_s)), 1))
        return self.radius_km * direction, np.zeros_like(direction)


Target = Satellite | Geostationary
