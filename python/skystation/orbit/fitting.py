# SPDX-License-Identifier: GPL-3.0-or-later
"""Mends an element set from measured Doppler curves.

A search finds roughly where the satellite is along its orbit. Least squares then frees one element
at a time, for as long as the passes clearly call for another; the rest keep their values.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.errors import InputError
from .curves import Curve
from .earth import DAY_S, Floats
from .elements import ElementSet
from .epochs import at_epoch
from .identify import CLEAR_EVIDENCE, usable
from .observers import Station
from .outliers import without_outliers
from .residuals import LEAST_NOISE, Agreement, residual

# How far each element of a poor set may plausibly be off, such as one from before a launch.
_DOUBTS = np.array([30, 0.02, 3e-4, 0.3, 0.1, 0.002, 0.002])
_PLACES = {
    "mean_anomaly": [0],  # degrees
    "mean_motion": [1],  # revolutions a day
    "bstar": [2],
    "ascending_node": [3],  # degrees
    "inclination": [4],  # degrees
    "eccentricity": [5, 6],  # as a vector, with the argument of perigee
}
_DETERMINED = 0.3  # the share of its doubt that may be left, for an element to be adjusted
_STEP = 1e-4  # of a doubt, for derivatives
_MOST_ROUNDS = 6
_SETTLED = 0.1  # the change of weight that calls for no more rounds
_NO_ORBIT_HZ = 1e6  # in place of the residuals where a trial set has decayed
_SEARCH_POINTS = 16
_SEARCH_DEG = np.arange(-180.0, 180)
_SEARCH_REV_DAY = 0.1  # 30 km of altitude


@dataclass(frozen=True)
class Fit:
    elements: ElementSet  # with its epoch in the last pass
    adjusted: tuple[str, ...]
    before: Agreement
    after: Agreement
    outliers: int


@dataclass(frozen=True, eq=False)
class _Solution:
    free: tuple[str, ...]
    changes: Floats  # in doubts
    agreement: Agreement
    is_determined: bool


def fit_elements(curves: Sequence[Curve], given: ElementSet, station: Station) -> Fit:
    curves = usable(curves)
    start = at_epoch(given, round(float(np.median(curves[-1].times_s))))
    problem = _Problem(curves, start, station)
    for _ in range(2):  # the bad points sway the first search
        guess = problem.search()
        problem.curves = without_outliers(curves, _Problem(curves, start, station).agreement(guess))
    best = problem.solve(("mean_anomaly",), guess)
    # Mean motion is what ages, so it is freed as soon as two revolutions can measure it.
    if curves[-1].times_s[-1] - curves[0].times_s[0] > start.period_s / 2:
        aged = problem.solve(("mean_anomaly", "mean_motion"), guess)
        best = aged if aged.is_determined else best
    while called_for := [
        trial
        for name in _PLACES
        if name not in best.free
        and (trial := problem.solve((*best.free, name), best.changes)).is_determined
        and trial.agreement.evidence_against(best.agreement) > CLEAR_EVIDENCE * len(_PLACES[name])
    ]:
        best = min(called_for, key=lambda one: one.agreement.rms_hz)
    if not best.is_determined or not best.agreement.is_up:
        raise InputError(
            "the measurements do not fix the satellite's place in this orbit; check --station and "
            "that the times are UTC, or measure more of a pass"
        )
    before = Agreement([residual(one, given, station) for one in problem.curves])
    outliers = sum(len(one.times_s) for one in curves) - len(before.hz)
    return Fit(_changed(start, best.changes), best.free, before, best.agreement, outliers)


class _Problem:
    def __init__(self, curves: Sequence[Curve], start: ElementSet, station: Station) -> None:
        self.curves, self._start, self._station = curves, start, station

    def agreement(self, changes: Floats) -> Agreement:
        elements = _changed(self._start, changes)
        return Agreement([residual(one, elements, self._station) for one in self.curves])

    def search(self) -> Floats:
        """The mean anomaly and mean motion that suit all the passes, to within a degree."""
        days = np.array([one.times_s.mean() - self._start.epoch_s for one in self.curves]) / DAY_S
        span_days = max(np.ptp(days), 1e-3)
        reach = min(_SEARCH_REV_DAY, 0.4 / span_days)  # a whole turn gained would look like none
        steps = math.floor(360 * reach * span_days)
        rates = np.arange(-steps, steps + 1) / (360 * span_days)
        costs = np.abs(rates)[:, None] * 1e-3 + np.abs(_SEARCH_DEG) * 1e-6  # ties go to no change
        for curve, day in zip(self.curves, days, strict=True):
            leads_s = _SEARCH_DEG / 360 * self._start.period_s
            left = residual(curve.thinned(_SEARCH_POINTS), self._start, self._station, leads_s)
            spread_hz = np.abs(left.hz - np.median(left.hz, axis=1)[:, None]).mean(axis=1)
            cost = np.where(left.is_up, spread_hz, curve.freq_hz.mean() * 1e-4)
            leads_deg = _SEARCH_DEG + 360 * rates[:, None] * day
            costs += np.interp(leads_deg, _SEARCH_DEG, cost, period=360) * len(left.times_s)
        rate, lead = np.unravel_index(np.argmin(np.nan_to_num(costs, nan=np.inf)), costs.shape)
        return np.array([_SEARCH_DEG[lead], rates[rate], 0, 0, 0, 0, 0]) / _DOUBTS

    def solve(self, free: tuple[str, ...], guess: Floats) -> _Solution:
        """Least squares, with each element's doubt as its prior."""
        from scipy.optimize import least_squares

        places = [place for name in free for place in _PLACES[name]]
        axes = np.eye(len(_DOUBTS))[places]

        def misses(values: Floats, weight: float) -> Floats:
            left_hz = np.nan_to_num(self.agreement(values @ axes).hz, nan=_NO_ORBIT_HZ)
            return np.append(weight * left_hz, values)

        def slopes(values: Floats, weight: float) -> Floats:
            moved = [misses(values + _STEP * one, weight) for one in np.eye(len(places))]
            return (np.array(moved) - misses(values, weight)).T / _STEP

        values, now = guess[places], self.agreement(guess[places] @ axes)
        for _ in range(_MOST_ROUNDS):  # the noise is known only from what the fit leaves
            if not math.isfinite(now.rms_hz):
                break
            weight = _weight(now)
            found = least_squares(misses, values, slopes, method="lm", ftol=1e-4, args=(weight,))
            values, now = found.x, self.agreement(found.x @ axes)
            if abs(_weight(now) / weight - 1) < _SETTLED:
                variances = np.diag(np.linalg.inv(found.jac.T @ found.jac))
                return _Solution(free, values @ axes, now, bool(max(variances) < _DETERMINED**2))
        return _Solution(free, values @ axes, now, False)


def _weight(agreement: Agreement) -> float:
    """Of each residual, such that their squares add up to the number of independent ones."""
    noise_hz = math.hypot(agreement.rms_hz, LEAST_NOISE * agreement.carrier_hz)
    return math.sqrt(agreement.freedom / len(agreement.hz)) / noise_hz


def _changed(elements: ElementSet, changes: Floats) -> ElementSet:
    ahead, motion, bstar, node, inclination, *vector = (changes * _DOUBTS).tolist()
    perigee_deg = elements.perigee_argument_deg
    size, angle = cmath.polar(elements.eccentricity + complex(*vector))
    turn_deg = math.degrees(angle)
    return replace(
        elements,
        mean_anomaly_deg=(elements.mean_anomaly_deg + ahead - turn_deg) % 360,
        mean_motion_rev_day=min(max(elements.mean_motion_rev_day + motion, 0.01), 18),
        bstar=elements.bstar + bstar,
        ascending_node_deg=(elements.ascending_node_deg + node) % 360,
        inclination_deg=min(abs(elements.inclination_deg + inclination), 180),
        eccentricity=min(size, 0.99),
        perigee_argument_deg=(perigee_deg + turn_deg) % 360,
    )
