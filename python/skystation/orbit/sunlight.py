# SPDX-License-Identifier: GPL-3.0-or-later
"""When a satellite is out of the Earth's shadow."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .earth import DAY_S, WGS84, Floats
from .passes import Pass

Spans = list[tuple[float, float]]

_J2000_S = 946_728_000
_STEP_S = 60  # a straight line between such points finds the shadow's edge to a second or two


def sunlit_spans_s(passes: Sequence[Pass]) -> list[Spans]:
    """For each pass, the parts in which the satellite sees the centre of the Sun."""
    grids_s = [_times_s(one) for one in passes]
    if not grids_s:
        return []
    states = [one.satellite.inertial_states(at) for one, at in zip(passes, grids_s, strict=True)]
    positions_km = np.concatenate(states)[:, :3]
    horizon_km = np.sqrt(np.maximum(np.sum(positions_km**2, axis=1) - WGS84.radius_km**2, 0))
    clear_km = np.sum(positions_km * _sun(np.concatenate(grids_s)), axis=1) + horizon_km
    clearances = iter(clear_km.tolist())
    return [_above_zero([*zip(grid_s.tolist(), clearances, strict=False)]) for grid_s in grids_s]


def _times_s(one: Pass) -> Floats:
    steps = math.ceil(one.duration_s / _STEP_S) or 1
    return one.aos_s + np.arange(steps + 1) * (one.duration_s / steps)


def _above_zero(points: Sequence[tuple[float, float]]) -> Spans:
    edges_s = [
        start_s + (end_s - start_s) * before / (before - after)
        for (start_s, before), (end_s, after) in pairwise(points)
        if (before > 0) != (after > 0)
    ]
    first, last = ([time_s] * (height > 0) for time_s, height in (points[0], points[-1]))
    edges_s = first + edges_s + last
    return list(zip(edges_s[::2], edges_s[1::2], strict=True))


def _sun(times_s: Floats) -> Floats:
    """Unit vectors of date, by the Astronomical Almanac's short formula, good to 0.01°."""
    days = (times_s - _J2000_S) / DAY_S
    anomaly = np.radians(357.528 + 0.9856003 * days)
    centre_deg = 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    longitude = np.radians(280.460 + 0.9856474 * days + centre_deg)
    tilt, sine = np.radians(23.439 - 4e-7 * days), np.sin(longitude)
    return np.column_stack([np.cos(longitude), np.cos(tilt) * sine, np.sin(tilt) * sine])
