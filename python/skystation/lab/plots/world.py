# SPDX-License-Identifier: GPL-3.0-or-later
"""The Earth as a map and as a globe, with a station and satellites."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Circle

from ...orbit import WGS84, Look, footprint
from ...orbit.earth import Floats
from ...orbit.globe import Globe
from ...orbit.outlines import outlines

_SEA, _LAND, _COAST = "#e4eef7", "#efe9d8", "#8a8a80"
_GLOBE_STYLES = {
    "grid": ("white", "-", 0.7),
    "coast": (_COAST, "-", 0.5),
    "horizon": ("0.35", "-", 0.8),
    "azimuth": ("#009e73", "-", 2),
    "elevation": ("#cc79a7", "-", 2),
    "sight": ("red", "-", 1),
}


def draw_map(axes: Axes, looks: Sequence[Look], best: int, mask_deg: float) -> None:
    """The ground tracks, and the footprint at the highest point of `looks[best]`."""
    seen = looks[best]
    peak = int(np.argmax(seen.elevation_deg))
    centre_deg = round(seen.station.longitude_deg[peak] / 60) * 60
    turns = -720, -360, 0, 360, 720
    repeated = [
        (is_land, ring + np.array([turn, 0])) for turn in turns for is_land, ring in outlines()
    ]
    colours = [_LAND if is_land else _SEA for is_land, _ in repeated]
    rings = [ring for _, ring in repeated]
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
    globe = Globe(*place, seen.satellite_km[peak])
    axes.add_patch(Circle((0, 0), WGS84.radius_km, facecolor=_SEA, edgecolor=_COAST))
    styles = {**_GLOBE_STYLES, "footprint": (colour, "--", 1)}
    for name, points in globe.lines(mask_deg).items():
        shade, dashes, width = styles[name]
        axes.plot(*points, color=shade, linestyle=dashes, lw=width, label=globe.captions.get(name))
    axes.text(*globe.north, "N", ha="center", va="center")
    axes.legend(loc="best")
    axes.plot(*globe.project(seen.satellite_km, is_on_ground=False), f"{colour}-", lw=1.2)
    axes.plot(*globe.project(globe.station_km), "k^")
    axes.plot(*globe.project(globe.satellite_km, is_on_ground=False), f"{colour}o")
    axes.set_aspect(1, "datalim")
    axes.axis("off")
    axes.set_title(f"Line of sight: {seen.range_km[peak]:,.0f} km")
