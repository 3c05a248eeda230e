# SPDX-License-Identifier: GPL-3.0-or-later
"""The Earth's shape and spin. Vectors are rows of x, y, z in km, fixed to the Earth."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base.errors import InputError

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

DAY_S = 86_400.0
SPIN_RAD_S = 7.292115146706979e-5
GRAVITY_KM3_S2 = 398_600.4418
_J2000_S = 946_728_000.0


@dataclass(frozen=True)
class Earth:
    """An ellipsoid; with no flattening, a sphere."""

    radius_km: float
    flattening: float = 0.0

    def __post_init__(self) -> None:
        if not (0 < self.radius_km < np.inf and 0 <= self.flattening < 0.1):
            raise InputError("the Earth needs a positive radius and a flattening under 0.1")

    @property
    def _eccentricity_squared(self) -> float:
        return self.flattening * (2 - self.flattening)

    def curvature_radii_km(self, latitude_rad: Floats) -> tuple[Floats, Floats]:
        """Along the meridian, and across it."""
        squeeze = 1 - self._eccentricity_squared * np.sin(latitude_rad) ** 2
        across_km = self.radius_km / np.sqrt(squeeze)
        return across_km * (1 - self._eccentricity_squared) / squeeze, across_km

    def position_km(
        self, latitude_deg: ArrayLike, longitude_deg: ArrayLike, height_km: Floats | float = 0
    ) -> Floats:
        latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
        across_km = self.curvature_radii_km(latitude)[1]
        from_axis_km = (across_km + height_km) * np.cos(latitude)
        z_km = (across_km * (1 - self._eccentricity_squared) + height_km) * np.sin(latitude)
        parts = from_axis_km * np.cos(longitude), from_axis_km * np.sin(longitude), z_km
        return np.stack(np.broadcast_arrays(*parts), axis=-1)

    def coordinates(self, position_km: Floats) -> tuple[Floats, Floats, Floats]:
        """Latitude and longitude in degrees of the ground below, and the height in km."""
        x, y, z = np.moveaxis(position_km, -1, 0)
        from_axis = np.hypot(x, y)
        latitude = np.arctan2(z, from_axis)
        for _ in range(4):
            across = self.curvature_radii_km(latitude)[1]
            raised_z = z + across * self._eccentricity_squared * np.sin(latitude)
            latitude = np.arctan2(raised_z, from_axis)
        height_km = np.hypot(from_axis, raised_z) - across
        return np.degrees(latitude), np.degrees(np.arctan2(y, x)), height_km


WGS84 = Earth(6378.137, 1 / 298.257223563)


def as_times(times_s: ArrayLike) -> Floats:
    """One Unix time or many, as a flat array."""
    times = np.ravel(np.asarray(times_s, dtype=float))
    if not np.isfinite(times).all():
        raise InputError("times must be finite Unix seconds")
    return times


def local_axes(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """For each place, a matrix whose rows point east, north and up."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    cos_lon, sin_lon, cos_lat = np.cos(longitude), np.sin(longitude), np.cos(latitude)
    east = np.stack([-sin_lon, cos_lon, np.zeros_like(cos_lon)], axis=-1)
    up = np.stack([cos_lat * cos_lon, cos_lat * sin_lon, np.sin(latitude)], axis=-1)
    return np.stack([east, np.cross(up, east), up], axis=-2)


def direction_deg(local: Floats) -> tuple[Floats, Floats]:
    """The azimuth and elevation of vectors given as east, north and up."""
    east, north, up = np.moveaxis(local, -1, 0)
    azimuth_deg = (np.degrees(np.arctan2(east, north)) + 360) % 360
    return azimuth_deg, np.degrees(np.arctan2(up, np.hypot(east, north)))


def unit_vector(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
    """East, north and up, for each direction."""
    azimuth, elevation = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(elevation_deg))
    level = np.cos(elevation)
    return np.stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)], axis=-1)


def fix_to_earth(times_s: Floats, position: Floats, velocity: Floats) -> tuple[Floats, Floats]:
    """From SGP4's frame, TEME. UTC stands in for UT1, which costs at most 420 m on the ground."""
    centuries = (times_s - _J2000_S) / (36_525 * DAY_S)
    gain_s = 67_310.54841 + centuries * (8_640_184.812866 + centuries * 0.093104)
    sidereal_rad = (times_s - _J2000_S + gain_s) % DAY_S * (2 * np.pi / DAY_S)
    turn = np.exp(-1j * sidereal_rad)
    place = (position[:, 0] + 1j * position[:, 1]) * turn
    motion = (velocity[:, 0] + 1j * velocity[:, 1]) * turn - 1j * SPIN_RAD_S * place
    return (
        np.column_stack([place.real, place.imag, position[:, 2]]),
        np.column_stack([motion.real, motion.imag, velocity[:, 2]]),
    )
