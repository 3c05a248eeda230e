# SPDX-License-Identifier: GPL-3.0-or-later
"""Bad points in a measured Doppler curve: single ones, and stretches where a loop was unlocked.

The orbit that they are held against need only be roughly right, since its error is smooth.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .curves import Curve
from .earth import Flags, Floats, Indices
from .residuals import LEAST_NOISE, Agreement

_OUTLIER_SIGMAS = 6
_MAD_TO_SIGMA = 1.4826
_NEIGHBOURS = 4  # on each side, whose median a point is held against
_LEAST_FOR_STRETCHES = 24  # points
_GOOD_SHARE = 0.6  # of a curve, at least
_WANDER = 2e-7  # of the carrier; a transmitter strays that far from any smooth curve
_STARTS, _ROUNDS = 9, 6


def without_outliers(curves: Sequence[Curve], agreement: Agreement) -> list[Curve]:
    kept = []
    for curve, one in zip(curves, agreement.passes, strict=True):
        is_good = np.ones(len(one.hz), bool)
        if len(one.hz) >= _LEAST_FOR_STRETCHES and np.isfinite(one.hz).all():
            is_good = _is_on_the_curve(curve, one.hz, _WANDER * float(one.carrier_hz))
        if is_good.sum() > 2 * _NEIGHBOURS:
            floor_hz = LEAST_NOISE * float(one.carrier_hz)
            is_good[is_good] = _is_near_neighbours(one.times_s[is_good], one.hz[is_good], floor_hz)
        kept.append(Curve(curve.times_s[is_good], curve.freq_hz[is_good]))
    return kept


def _is_on_the_curve(curve: Curve, left_hz: Floats, floor_hz: float) -> Flags:
    """By least trimmed squares: the smooth error that suits most of the points best."""
    # An orbit that is early or too far off leaves nearly a polynomial in its own Doppler shift.
    shift, time = (_scaled(one) for one in (curve.freq_hz - left_hz, curve.times_s))
    terms = np.column_stack([np.vander(shift, 4), time])
    count = round(_GOOD_SHARE * len(left_hz))

    def misses_hz(chosen: Flags | Indices) -> Floats:
        fitted = np.linalg.lstsq(terms[chosen], left_hz[chosen], rcond=None)[0]
        return np.abs(left_hz - terms @ fitted)

    trials = []
    for first in np.linspace(0, len(left_hz), _STARTS, endpoint=False, dtype=int):
        chosen = (first + np.arange(count)) % len(left_hz)
        for _ in range(_ROUNDS):
            chosen = np.argsort(apart_hz := misses_hz(chosen))[:count]
        trials.append((float(np.sum(apart_hz[chosen] ** 2)), apart_hz))
    apart_hz = min(trials, key=lambda trial: trial[0])[1]
    for _ in range(_ROUNDS):  # the good points grow outwards from those that were fitted
        is_good = apart_hz < _OUTLIER_SIGMAS * _MAD_TO_SIGMA * np.median(apart_hz) + floor_hz
        apart_hz = misses_hz(is_good)
    return is_good


def _is_near_neighbours(times_s: Floats, left_hz: Floats, floor_hz: float) -> Flags:
    slope = np.median(np.diff(left_hz) / np.maximum(np.diff(times_s), 1e-3))
    level_hz = left_hz - slope * (times_s - times_s[0])
    padded = np.pad(level_hz, _NEIGHBOURS, mode="reflect")
    windows = np.delete(sliding_window_view(padded, 2 * _NEIGHBOURS + 1), _NEIGHBOURS, 1)
    apart_hz = np.abs(level_hz - np.median(windows, axis=1))
    return ~(apart_hz > _OUTLIER_SIGMAS * (_MAD_TO_SIGMA * np.median(apart_hz) + floor_hz))


def _scaled(values: Floats) -> Floats:
    return (values - values.mean()) / max(float(np.ptp(values)), 1e-9)
