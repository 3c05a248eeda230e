# SPDX-License-Identifier: GPL-3.0-or-later
"""Every object that is above the horizon at a given time, with its Doppler shift.

SGP4 is too slow to run on a whole catalogue for each frame. Kepler's orbits pick out the objects
that may be in view in each minute, and SGP4 places only those, at the two ends of that minute.
"""

from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..base.units import LIGHT_KM_S
from .earth import DAY_S, GRAVITY_KM3_S2, WGS84, Floats, Indices, fix_to_earth, local_axes
from .elements import ElementSet
from .observers import Station
from .propagation import Propagator
from .targets import Satellite

HORIZON_DEG = -4  # refraction, a hill and the elements' error explain a signal from down to here
_STEP_S = 60  # a cubic between its ends is right to a metre
_J2 = 1.08263e-3
# As seen from the Earth's centre: half a step's travel, and the error of a Keplerian orbit.
_MARGIN_RAD, _MARGIN_RAD_PER_DAY = np.radians(4), np.radians(0.3)
_COLUMNS = attrgetter(
    *("epoch_s", "mean_motion_rev_day", "mean_motion_dot", "bstar", "eccentricity"),
    *("inclination_deg", "ascending_node_deg", "perigee_argument_deg", "mean_anomaly_deg"),
)


class InView(NamedTuple):
    """An entry for each object above the horizon, in the catalogue's order."""

    indices: Indices  # in the catalogue
    shift: Floats  # received over sent frequency, less one
    shift_per_s: Floats

    def only(self, indices: Sequence[int]) -> "InView":
        is_kept = np.isin(self.indices, indices)
        return InView(self.indices[is_kept], self.shift[is_kept], self.shift_per_s[is_kept])


class Overhead:
    def __init__(self, satellites: Sequence[Satellite], station: Station) -> None:
        self.satellites, self.station = satellites, station
        place = station.latitude_deg, station.longitude_deg
        self._here_km = WGS84.position_km(*place, station.height_m / 1000)
        self._up = local_axes(*place)[2]
        self._propagators: dict[int, Propagator] = {}
        self._sets_on = lru_cache(1)(self._nearest_sets)
        self._cubics_in = lru_cache(4)(self._cubics)

    def at(self, time_s: float) -> InView:
        step, since_s = divmod(time_s, _STEP_S)
        indices, (first, second, third, fourth) = self._cubics_in(int(step))
        sight_km = first + since_s * (second + since_s * (third + since_s * fourth))
        velocity = second + since_s * (2 * third + 3 * since_s * fourth)
        acceleration = 2 * third + 6 * since_s * fourth
        range_km = np.sqrt(_dots(sight_km, sight_km))
        rate = _dots(sight_km, velocity) / range_km
        bend = (_dots(velocity, velocity) + _dots(sight_km, acceleration) - rate**2) / range_km
        is_up = sight_km @ self._up > range_km * np.sin(np.radians(HORIZON_DEG))
        return InView(indices[is_up], -rate[is_up] / LIGHT_KM_S, -bend[is_up] / LIGHT_KM_S)

    def _nearest_sets(self, hour: int) -> tuple[list[ElementSet], Floats]:
        self._propagators = {}
        time_s = (hour + 0.5) * 3600
        sets = [one.elements_at(time_s) if one.sets[1:] else one.sets[0] for one in self.satellites]
        return sets, np.array([_COLUMNS(one) for one in sets]).T

    def _cubics(self, step: int) -> tuple[Indices, Floats]:
        """The objects that may be in view, and the coefficients of their paths from the station."""
        ends_s = _STEP_S * np.array([step, step + 1.0])
        sets, columns = self._sets_on(step * _STEP_S // 3600)
        indices = self._near(columns, ends_s.mean())
        self._propagators = {
            index: self._propagators.get(index) or Propagator(sets[index])
            for index in indices.tolist()
        }
        states = np.reshape([one.states(ends_s) for one in self._propagators.values()], (-1, 6))
        places, speeds = fix_to_earth(np.tile(ends_s, len(indices)), states[:, :3], states[:, 3:])
        mean_speed = (places[1::2] - places[::2]) / _STEP_S
        third = (3 * mean_speed - 2 * speeds[::2] - speeds[1::2]) / _STEP_S
        fourth = (speeds[::2] + speeds[1::2] - 2 * mean_speed) / _STEP_S**2
        return indices, np.array([places[::2] - self._here_km, speeds[::2], third, fourth])

    def _near(self, columns: Floats, time_s: float) -> Indices:
        place_km, doubt_rad = _keplerian_places(columns, time_s)
        radius_km = np.sqrt(_dots(place_km, place_km))
        apart_rad = np.arccos(np.clip(place_km @ self._up / radius_km, -1, 1))
        dip_rad = np.radians(-HORIZON_DEG)
        reach_rad = np.arccos(np.minimum(WGS84.radius_km * np.cos(dip_rad) / radius_km, 1))
        return np.flatnonzero(apart_rad < reach_rad + dip_rad + doubt_rad)


def _keplerian_places(columns: Floats, time_s: float) -> tuple[Floats, Floats]:
    """With the steady turning that the Earth's bulge causes; and how far off each may be."""
    epoch_s, rev_day, rev_day2, bstar, eccentricity = columns[:5]
    inclination, node, perigee, anomaly = np.radians(columns[5:])
    days = (time_s - epoch_s) / DAY_S
    travel_rad = 2 * np.pi * rev_day * days
    axis_km = np.cbrt(GRAVITY_KM3_S2 * (DAY_S / (2 * np.pi * rev_day)) ** 2)
    squeeze = 1 - eccentricity**2
    turn_rad = 0.75 * _J2 * (WGS84.radius_km / (axis_km * squeeze)) ** 2 * travel_rad
    tilt = np.cos(inclination)
    node = node - 2 * turn_rad * tilt
    perigee = perigee + turn_rad * (5 * tilt**2 - 1)
    anomaly = (anomaly + travel_rad) % (2 * np.pi)
    eccentric = np.where(eccentricity > 0.5, np.pi, anomaly)
    for _ in range(6):
        miss = eccentric - eccentricity * np.sin(eccentric) - anomaly
        eccentric -= miss / (1 - eccentricity * np.cos(eccentric))
    in_plane = np.cos(eccentric) - eccentricity + 1j * np.sqrt(squeeze) * np.sin(eccentric)
    in_plane *= axis_km * np.exp(1j * perigee)
    level = (in_plane.real + 1j * in_plane.imag * tilt) * np.exp(1j * node)
    inertial_km = np.column_stack([level.real, level.imag, in_plane.imag * np.sin(inclination)])
    place_km, _ = fix_to_earth(np.array([time_s]), inertial_km, inertial_km)
    # Drag only widens the margin. SGP4's air thins with the fourth power of the height over 78 km.
    perigee_km = np.maximum(axis_km * (1 - eccentricity) - WGS84.radius_km, 120)
    drag_rev_day2 = 1.5 * np.pi * rev_day**2 * np.abs(bstar) * (42 / (perigee_km - 78)) ** 4
    drag_rad = 2 * np.pi * 2 * np.maximum(drag_rev_day2, np.abs(rev_day2)) * days**2
    return place_km, _MARGIN_RAD + _MARGIN_RAD_PER_DAY * np.abs(days) + drag_rad


def _dots(one: Floats, other: Floats) -> Floats:
    return np.einsum("ij,ij->i", one, other)
