# SPDX-License-Identifier: GPL-3.0-or-later
"""A pass in closed form, for a circular orbit that has no element set yet."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base.errors import InputError
from ..base.units import LIGHT_KM_S

_EARTH_KM = 6378.0
_MU_KM3_S2 = 398_600.5
_EARTH_SPIN_RAD_S = 2 * math.pi / 86_400  # as published; the sidereal day would take off 0.02%
LOWEST_KM, HIGHEST_KM = 100, 10_000  # higher up, the ground track is far from a great circle


@dataclass(frozen=True)
class CircularPass:
    """The ground track is taken as a great circle. Times count from the closest approach."""

    altitude_km: float
    inclination_deg: float
    max_elevation_deg: float = 90

    def __post_init__(self) -> None:
        if not LOWEST_KM <= self.altitude_km <= HIGHEST_KM:
            raise InputError(f"the altitude must be from {LOWEST_KM} to {HIGHEST_KM:,} km")
        if not 0 <= self.inclination_deg <= 180:
            raise InputError("the inclination must be from 0° to 180°")
        if not 0 <= self.max_elevation_deg <= 90:
            raise InputError("the highest elevation must be from 0° to 90°")

    def range_km(self, times_s: ArrayLike) -> NDArray[np.float64]:
        radius_km = self._radius_km
        return np.sqrt(
            _EARTH_KM**2 + radius_km**2 - 2 * _EARTH_KM * radius_km * self._cos_apart(times_s)
        )

    def elevation_deg(self, times_s: ArrayLike) -> NDArray[np.float64]:
        height_km = self._radius_km * self._cos_apart(times_s) - _EARTH_KM
        return np.degrees(np.arcsin(np.clip(height_km / self.range_km(times_s), -1, 1)))

    def doppler_hz(self, times_s: ArrayLike, freq_hz: float) -> NDArray[np.float64]:
        """Received minus sent."""
        along = np.sin(self._rate_rad_s * np.asarray(times_s)) * self._cos_closest
        rate_km_s = _EARTH_KM * self._radius_km * self._rate_rad_s * along / self.range_km(times_s)
        return -freq_hz * rate_km_s / LIGHT_KM_S

    def duration_s(self, min_elevation_deg: float = 0) -> float:
        """How long the satellite is above an elevation; 0 if it never is."""
        ratio = self._cos_apart_at(min_elevation_deg) / self._cos_closest
        return 2 / self._rate_rad_s * math.acos(min(ratio, 1))

    def curve(self, freq_hz: float, closest_s: float) -> tuple[list[float], list[float]]:
        """Arguments for `doppler_rotator.set_curve`, from horizon to horizon.

        `closest_s` is the Unix time of the closest approach.
        """
        half_s = self.duration_s() / 2 + 1
        times_s = np.linspace(-half_s, half_s, 4001)
        return (closest_s + times_s).tolist(), self.doppler_hz(times_s, freq_hz).tolist()

    @property
    def _radius_km(self) -> float:
        return _EARTH_KM + self.altitude_km

    @property
    def _rate_rad_s(self) -> float:
        """As seen from the turning Earth."""
        spin_rad_s = _EARTH_SPIN_RAD_S * math.cos(math.radians(self.inclination_deg))
        return math.sqrt(_MU_KM3_S2 / self._radius_km**3) - spin_rad_s

    @property
    def _cos_closest(self) -> float:
        return self._cos_apart_at(self.max_elevation_deg)

    def _cos_apart(self, times_s: ArrayLike) -> NDArray[np.float64]:
        """Of the angle at the Earth's centre between station and satellite."""
        return np.cos(self._rate_rad_s * np.asarray(times_s)) * self._cos_closest

    def _cos_apart_at(self, elevation_deg: float) -> float:
        elevation = math.radians(elevation_deg)
        return math.cos(math.acos(_EARTH_KM / self._radius_km * math.cos(elevation)) - elevation)
