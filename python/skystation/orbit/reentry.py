# SPDX-License-Identifier: GPL-3.0-or-later
"""Forecasting re-entry from drag fitted to a satellite's own history."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .atmosphere import BASE_KM, YEAR_S
from .drag import FEWEST_SETS, DragHistory, decay_rates
from .earth import DAY_S, WGS84, Flags, Floats
from .elements import ElementSet

HORIZON_YEARS = 25

_SHORTEST_FIT_S = 2 * DAY_S
_LONGEST_REACH = 50  # times the length of the history
_DEEP_SPACE_PERIOD_S = 225 * 60
_LEAST_MARGIN = 0.2  # of the drag, for storms and a change of attitude
_SOLAR_ROTATION_S = 27 * DAY_S
_CYCLE_SPREAD = 0.4  # of the logarithm of a solar cycle's strength
_SIDES = np.array([1, 0, -1])  # the earliest, the likeliest and the latest


class NoForecast(Exception):
    """The message says why the history cannot support one."""


@dataclass(frozen=True, eq=False)
class Reentry:
    """When the orbit falls to 120 km. `latest_s` is None if that may be beyond the horizon.

    `courses` holds the times and altitudes that lead to the earliest, likeliest and latest.
    """

    time_s: float
    earliest_s: float
    latest_s: float | None
    drag_m2_kg: float  # the drag coefficient times the area, over the mass
    fitted_days: float
    courses: tuple[tuple[Floats, Floats], ...]


def forecast_reentry(sets: Sequence[ElementSet]) -> Reentry:
    """From sets in order, with no outlier or manoeuvre among them. Raises NoForecast."""
    if sets[-1].period_s > _DEEP_SPACE_PERIOD_S:
        raise NoForecast("the orbit is so high that the Moon and Sun rule it, not drag")
    if len(sets) < FEWEST_SETS:
        raise NoForecast(f"it takes {FEWEST_SETS} or more element sets to fit the drag")
    if min(one.perigee_km for one in sets) < 0:
        raise NoForecast("a set has its perigee under ground")
    history = DragHistory(sets)
    fit_s = _span_to_fit_s(history)
    drag, doubt = history.fit(history.end_s, fit_s)
    if not drag > 3 * doubt:
        raise NoForecast("the sets show no steady loss of height")
    margin = math.hypot(_LEAST_MARGIN, 2 * doubt / drag, 1.645 * history.fickleness(fit_s))
    times_s, heights_km, is_down = _fall(history, drag, margin)
    earliest_s, time_s, latest_s = times_s[-1].tolist()
    if not is_down[1]:
        raise NoForecast(f"at its present drag it stays up for more than {HORIZON_YEARS} years")
    if time_s - history.end_s > _LONGEST_REACH * history.span_s:
        years, days = (time_s - history.end_s) / YEAR_S, history.span_s / DAY_S
        raise NoForecast(f"{days:.1f} days of sets are too few to look {years:.1f} years ahead")
    courses = tuple(zip(times_s.T, heights_km.T, strict=True))
    return Reentry(
        time_s, earliest_s, latest_s if is_down[2] else None, drag, fit_s / DAY_S, courses
    )


def _span_to_fit_s(history: DragHistory) -> float:
    """Half the time left: enough to average the weather, in air like that which is to come."""
    fit_s = _SOLAR_ROTATION_S
    for _ in range(2):
        drag = history.fit(history.end_s, fit_s)[0]
        left_s = _fall(history, drag, 0)[0][-1, 1] - history.end_s if drag > 0 else math.inf
        fit_s = min(max(left_s / 2, _SHORTEST_FIT_S), history.span_s)
    return fit_s


def _fall(history: DragHistory, drag_m2_kg: float, margin: float) -> tuple[Floats, Floats, Flags]:
    """Times and altitudes, in a column for each side of the forecast, and which came down."""
    drags_m2_kg = drag_m2_kg * np.exp(margin * _SIDES)

    def rates(orbits: Floats, ahead_s: Floats) -> Floats:
        # The fit knows today's Sun; over the years it may turn out strong, average or weak.
        strength = np.exp(_CYCLE_SPREAD * _SIDES * (1 - np.exp(-ahead_s / YEAR_S)))
        return drags_m2_kg * decay_rates(orbits, history.end_s + ahead_s, strength)

    orbits, ahead_s = np.outer(history.last_orbit, np.ones(3)), np.zeros(3)
    course = []
    while True:
        altitude_km = orbits[0] - WGS84.radius_km
        course.append((history.end_s + ahead_s, altitude_km))
        is_down = altitude_km < BASE_KM
        is_over = is_down | (ahead_s > HORIZON_YEARS * YEAR_S)
        if is_over.all():
            times_s, altitudes_km = np.swapaxes(course, 0, 1)
            return times_s, altitudes_km, is_down
        now = rates(orbits, ahead_s)
        step_km = np.maximum(4, 0.05 * orbits[0] * orbits[1])
        step_s = step_km / np.maximum(-now[0], step_km / (30 * DAY_S)) * ~is_over
        orbits = orbits + step_s * rates(orbits + now * step_s / 2, ahead_s + step_s / 2)
        ahead_s = ahead_s + step_s
