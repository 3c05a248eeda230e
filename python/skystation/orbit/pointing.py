# SPDX-License-Identifier: GPL-3.0-or-later
"""Look angles, range and Doppler."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.units import LIGHT_KM_S
from .earth import WGS84, Earth, Floats, as_times, direction_deg, local_axes
from .observers import Observer, Whereabouts
from .rotation import SkyPath
from .targets import Target


@dataclass(frozen=True, eq=False)
class Look:
    """How a satellite stands from a station: one entry for each time. There is no refraction."""

    times_s: Floats
    azimuth_deg: Floats
    elevation_deg: Floats
    range_km: Floats
    range_rate_km_s: Floats
    station: Whereabouts
    satellite_km: Floats  # fixed to the Earth

    def doppler_hz(self, frequency_hz: float) -> Floats:
        """Received minus sent."""
        return -frequency_hz * self.range_rate_km_s / LIGHT_KM_S

    def columns(self, frequency_hz: float = 0) -> dict[str, Floats]:
        """Everything, under its name in JSON and in messages."""
        keys = "azimuth_deg", "elevation_deg", "range_km", "range_rate_km_s"
        columns = {key: getattr(self, key) for key in keys}
        if frequency_hz:
            columns["doppler_hz"] = self.doppler_hz(frequency_hz)
            columns["received_hz"] = frequency_hz + columns["doppler_hz"]
        return columns | {
            "alpha_deg": self.alpha_deg,
            "skew_deg": self.skew_deg,
            "station_latitude_deg": self.station.latitude_deg,
            "station_longitude_deg": self.station.longitude_deg,
        }

    @property
    def path(self) -> SkyPath:
        return SkyPath(self.times_s, self.azimuth_deg, self.elevation_deg)

    @property
    def alpha_deg(self) -> Floats:
        """The angle between the azimuth and the meridian, 0 to 90."""
        return np.abs((self.azimuth_deg + 90) % 180 - 90)

    @property
    def skew_deg(self) -> Floats:
        """How far a polarisation parallel to the Earth's axis leans from the vertical.

        From -90 to 90; positive is clockwise for someone behind the dish, facing the satellite.
        """
        angles_deg = self.azimuth_deg, self.elevation_deg, self.station.latitude_deg
        azimuth, elevation, latitude = np.radians(angles_deg)
        right = -np.cos(latitude) * np.sin(azimuth)
        up = np.sin(latitude) * np.cos(elevation)
        up -= np.cos(latitude) * np.sin(elevation) * np.cos(azimuth)
        return (np.degrees(np.arctan2(right, up)) + 90) % 180 - 90


def look(target: Target, observer: Observer, times_s: ArrayLike, earth: Earth = WGS84) -> Look:
    """Where to point at each of these Unix times."""
    times = as_times(times_s)
    position_km, velocity_km_s = target.state(times)
    here = observer.whereabouts(times, earth)
    axes = local_axes(here.latitude_deg, here.longitude_deg)
    here_km = earth.position_km(here.latitude_deg, here.longitude_deg, here.height_m / 1000)
    sight_km = np.einsum("nij,nj->ni", axes, position_km - here_km)
    motion_km_s = np.einsum("nij,nj->ni", axes, velocity_km_s) - here.velocity_m_s / 1000
    range_km = np.linalg.norm(sight_km, axis=1)
    rate_km_s = np.sum(sight_km * motion_km_s, axis=1) / range_km
    return Look(times, *direction_deg(sight_km), range_km, rate_km_s, here, position_km)


def footprint(
    position_km: Floats, min_elevation_deg: float = 0, earth: Earth = WGS84
) -> tuple[Floats, Floats]:
    """Latitudes and longitudes of the ring from which a satellite stands at that elevation."""
    latitude_deg, longitude_deg, _ = earth.coordinates(position_km)
    east, north, up = local_axes(latitude_deg, longitude_deg)
    bearings = np.radians(np.arange(361.0))[:, None]
    outward = east * np.sin(bearings) + north * np.cos(bearings)
    reach = np.full_like(bearings, np.pi / 4)
    for halving in range(3, 26):
        vertical = up * np.cos(reach) + outward * np.sin(reach)
        ring = direction_deg(vertical[:, [1, 0, 2]])[::-1]  # longitude is an azimuth from x to y
        sight_km = position_km - earth.position_km(*ring)
        sine = np.sum(sight_km * vertical, axis=1) / np.linalg.norm(sight_km, axis=1)
        reach += np.sign(sine - np.sin(np.radians(min_elevation_deg)))[:, None] * np.pi / 2**halving
    return ring[0], (ring[1] + 180) % 360 - 180
