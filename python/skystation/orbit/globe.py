# SPDX-License-Identifier: GPL-3.0-or-later
"""A station and a satellite in three dimensions, as lines to draw on a page or in a window."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from .earth import WGS84, Floats, direction_deg, local_axes, unit_vector
from .outlines import outlines
from .pointing import footprint

_ARC_SHARE, _LEAST_ARC_KM = 0.3, 3500  # of the range; a low satellite's would be too small to see
_LABEL_RADII = 1.25


class Globe:
    """To scale, and from the side of the line of sight. Points are km to the right and up."""

    def __init__(self, latitude_deg: float, longitude_deg: float, satellite_km: Floats) -> None:
        self.station_km = WGS84.position_km(latitude_deg, longitude_deg)
        self.satellite_km = satellite_km
        self._axes = local_axes(latitude_deg, longitude_deg)
        sight_km = self._axes @ (satellite_km - self.station_km)
        self._azimuth_deg, self._elevation_deg = map(float, direction_deg(sight_km))
        self._arc_km = max(_ARC_SHARE * float(np.linalg.norm(sight_km)), _LEAST_ARC_KM)
        # Across the line of sight and a little above the horizon, which shows both angles; and of
        # two such places, the nearer the equator, so that north can be up.
        eyes = self._towards(self._azimuth_deg + np.array([-90, 90]), 32)
        eye = eyes[np.argmin(abs(eyes[:, 2]))]
        self._view = local_axes(*WGS84.coordinates(eye * 1e6)[:2])

    def project(self, points_km: Floats, is_on_ground: bool = True) -> tuple[Floats, Floats]:
        """With NaN where the Earth hides a point."""
        across, up, near = self._view @ np.atleast_2d(points_km).T
        is_hidden = (near < 0) & (is_on_ground | (np.hypot(across, up) < WGS84.radius_km))
        return across, np.where(is_hidden, np.nan, up)

    def lines(self, mask_deg: float = 0) -> dict[str, tuple[Floats, Floats]]:
        """In the order of drawing. NaN parts the pieces of each."""
        azimuth, elevation, here = self._azimuth_deg, self._elevation_deg, self.station_km
        in_space = {
            "horizon": _joined(
                [
                    self._on_arc(np.linspace(0, 360, 73), 0),
                    np.array([self._on_arc(0, 0), here, self._on_arc(azimuth, 0)]),
                ]
            ),
            "azimuth": self._on_arc(np.linspace(0, azimuth, 60), 0),
            "elevation": self._on_arc(azimuth, np.linspace(0, elevation, 30)),
            "sight": np.vstack(
                [np.linspace(here, self.satellite_km, 200), self._on_arc(azimuth, elevation)]
            ),
        }
        ring_km = WGS84.position_km(*footprint(self.satellite_km, mask_deg))
        on_ground = {**_geography_km(), "footprint": ring_km}
        return {name: self.project(points) for name, points in on_ground.items()} | {
            name: self.project(points, is_on_ground=False) for name, points in in_space.items()
        }

    @property
    def north(self) -> Floats:
        """Where to write N."""
        return self._view[:2] @ self._on_arc(0, 0, _LABEL_RADII)

    @property
    def captions(self) -> dict[str, str]:
        """For the lines of these names."""
        angles_deg = {"azimuth": self._azimuth_deg, "elevation": self._elevation_deg}
        return {name: f"{name.title()} {angle:z.1f}°" for name, angle in angles_deg.items()}

    def _towards(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
        return unit_vector(azimuth_deg, elevation_deg) @ self._axes

    def _on_arc(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike, radii: float = 1) -> Floats:
        return self.station_km + radii * self._arc_km * self._towards(azimuth_deg, elevation_deg)


@cache
def _geography_km() -> dict[str, Floats]:
    around_deg, steps_deg = np.linspace(-180, 180, 181), range(-60, 91, 30)
    grid = [WGS84.position_km(angle_deg, around_deg) for angle_deg in steps_deg]
    grid += [WGS84.position_km(around_deg, angle_deg) for angle_deg in steps_deg]
    coasts = (WGS84.position_km(ring[:, 1], ring[:, 0]) for _, ring in outlines())
    return {"grid": _joined(grid), "coast": _joined(coasts)}


def _joined(pieces: Iterable[Floats]) -> Floats:
    return np.vstack([np.vstack([piece, [np.nan] * 3]) for piece in pieces])
