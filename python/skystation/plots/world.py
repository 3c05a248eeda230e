# SPDX-License-Identifier: GPL-3.0-or-later
"""The Earth as a map and as a globe, with a station and satellites."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Circle

from ..orbit import WGS84, Look, footprint
from ..orbit.earth import Floats, local_axes

_SEA, _LAND, _COAST = "#e4eef7", "#efe9d8", "#8a8a80"


@cache
def _outlines() -> list[tuple[bool, Floats]]:
    """Whether each is land, and its rows of longitude and latitude."""
    lines = Path(__file__).with_name("coastlines.txt").read_text().splitlines()
    rows = (line.split() for line in lines if not line.startswith("#"))
    return [(row[0] == "land", np.array(row[1:], dtype=float).reshape(-1, 2) / 10) for row in rows]


def draw_map(axes: Axes, looks: Sequence[Look], best: int, mask_deg: float) -> None:
    """The ground tracks, and the footprint at the highest point of `looks[best]`."""
    seen = looks[best]
    peak = int(np.argmax(seen.elevation_deg))
    centre_deg = round(seen.station.longitude_deg[peak] / 60) * 60
    turns = -720, -360, 0, 360, 720
    outlines = [
        (is_land, ring + np.array([turn, 0])) for turn in turns for is_land, ring in _outlines()
    ]
    colours = [_LAND if is_land else _SEA for is_land, _ in outlines]
    rings = [ring for _, ring in outlines]
    axes.add_collection(PolyCollection(rings, facecolors=colours, edgecolors=_COAST, lw=0.4))

    def line(latitude_deg: Floats, longitude_deg: Floats, style: str, **more: object) -> None:
        east_deg = (longitude_deg - centre_deg + 180) % 360 - 180 + centre_deg
        edges = np.flatnonzero(np.abs(np.diff(east_deg)) > 180) + 1
        axes.plot(
            *(np.insert(part, edges, np.nan) for part in (east_deg, latitude_deg)), style, **more
        )

    for index, one in enumerate(looks):
        line(*WGS84.coordinates(one.satellite_km)[:2], f"C{index}-", lw=1.2)
    line(*footprint(seen.satellite_km[peak], mask_deg), f"C{best}--", lw=1, label="footprint")
    line(*WGS84.coordinates(seen.satellite_km[[peak]])[:2], f"C{best}o", label="satellite")
    line(*seen.station[:2], "k-", lw=1)
    line(
        seen.station.latitude_deg[[peak]], seen.station.longitude_deg[[peak]], "k^", label="station"
    )
    axes.set(xlim=(centre_deg - 180, centre_deg + 180), ylim=(-90, 90), aspect=1, facecolor=_SEA)
    ticks_deg = np.arange(-180, 181, 60) + centre_deg
    axes.set_xticks(ticks_deg, [f"{(tick + 180) % 360 - 180}°" for tick in ticks_deg])
    axes.set_yticks(range(-90, 91, 30), [f"{tick}°" for tick in range(-90, 91, 30)])
    axes.legend(loc="lower left", ncols=3)
    axes.set_title("Ground track")


def draw_globe(axes: Axes, seen: Look, colour: str, mask_deg: float) -> None:
    """The geometry at the highest point, to scale, seen from the side of the line of sight."""
    peak = int(np.argmax(seen.elevation_deg))
    place = seen.station.latitude_deg[peak], seen.station.longitude_deg[peak]
    station_km, satellite_km = WGS84.position_km(*place), seen.satellite_km[peak]
    view = _view(station_km, satellite_km)

    def line(points_km: Floats, style: str, on_ground: bool = True, **more: object) -> None:
        across, up, near = view @ np.atleast_2d(points_km).T
        is_hidden = (near < 0) & (on_ground | (np.hypot(across, up) < WGS84.radius_km))
        axes.plot(across, np.where(is_hidden, np.nan, up), style, **more)

    axes.add_patch(Circle((0, 0), WGS84.radius_km, facecolor=_SEA, edgecolor=_COAST))
    around_deg = np.linspace(-180, 180, 181)
    for angle_deg in range(-60, 91, 30):
        line(WGS84.position_km(angle_deg, around_deg), "w-", lw=0.7)
        line(WGS84.position_km(around_deg, angle_deg), "w-", lw=0.7)
    for _, ring in _outlines():
        line(WGS84.position_km(ring[:, 1], ring[:, 0]), "-", color=_COAST, lw=0.5)
    line(WGS84.position_km(*footprint(satellite_km, mask_deg)), f"{colour}--", lw=1)
    line(seen.satellite_km, f"{colour}-", on_ground=False, lw=1.2)
    line(np.linspace(station_km, satellite_km, 200), "r-", on_ground=False, lw=1)
    line(station_km, "k^")
    line(satellite_km, f"{colour}o", on_ground=False)
    axes.set_aspect(1, "datalim")
    axes.axis("off")
    axes.set_title(
        f"Line of sight: {seen.range_km[peak]:,.0f} km, "
        f"azimuth {seen.azimuth_deg[peak]:.1f}°, elevation {seen.elevation_deg[peak]:.1f}°"
    )


def _view(station_km: Floats, satellite_km: Floats) -> Floats:
    """Rows that point right, up and at the viewer, with north up."""
    latitude_deg, longitude_deg, _ = WGS84.coordinates(station_km)
    east, north, up = local_axes(latitude_deg, longitude_deg)
    sight = (satellite_km - station_km) / np.linalg.norm(satellite_km - station_km)
    bearings = np.radians(np.arange(0, 360, 15))[:, None]
    choices = 0.6 * up + 0.8 * (east * np.cos(bearings) + north * np.sin(bearings))
    # The one that shortens the line of sight least, and of two such, the nearer the equator.
    eye = choices[np.argmin(np.abs(choices @ sight) + 0.2 * np.abs(choices[:, 2]))]
    return local_axes(*WGS84.coordinates(eye * 1e6)[:2])
