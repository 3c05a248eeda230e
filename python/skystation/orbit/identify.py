# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of several objects sent the signal, judged by its Doppler shift."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from .curves import Curve
from .observers import Station
from .outliers import without_outliers
from .residuals import Agreement, residual
from .targets import Satellite

LEAST_POINTS = 4  # in one pass: a carrier and its drift explain any two
MOST_PASSES = 60  # the latest; one set of elements does not hold over many more
CLEAR_EVIDENCE = 9  # chi-squared: three standard deviations
ELEMENTS_ERROR_S = 3  # along the orbit; the most that Delfi-C3's own sets were off in ten passes
MOST_AHEAD_S = 5  # a set that is further off than this is stale, or not the object's
_GLANCE_POINTS = 5
_STRAIGHT_S = 100  # up to here, the residuals grow about in step with the lead


@dataclass(frozen=True)
class Candidate:
    satellite: Satellite
    agreement: Agreement
    ahead_s: float | None  # how far the signal runs ahead of the elements, if it is near them
    is_ruled_out: bool  # by the best one


def identify(
    curves: Sequence[Curve], satellites: Sequence[Satellite], station: Station
) -> list[Candidate]:
    """The satellites that were above the horizon during the curves, best first."""
    curves = usable(curves)
    glances = [curve.thinned(_GLANCE_POINTS) for curve in curves]
    risen = [
        satellite
        for satellite in satellites
        if all(_agreement([glance], satellite, station).is_up for glance in glances)
    ]
    if not risen:
        raise InputError(
            "none of the satellites was above the horizon in every pass; check --station, "
            "that the times are UTC, and that the elements are of the same days"
        )
    measured = curves
    for _ in range(2):  # the bad points sway the first choice of an orbit to hold them against
        rough = min(risen, key=lambda one: _spread_hz(_agreement(curves, one, station)))
        curves = without_outliers(measured, _agreement(measured, rough, station))
    ranked = sorted(
        ((one, _agreement(curves, one, station)) for one in risen),
        key=lambda pair: _rms_hz(pair[1]),
    )
    best = ranked[0][1]
    candidates = []
    for satellite, agreement in ranked:
        if math.isfinite(agreement.rms_hz):
            hz_per_s = _agreement(curves, satellite, station, 1).hz - agreement.hz
            ahead_s = -(agreement.hz @ hz_per_s) / max(hz_per_s @ hz_per_s, 1e-12)
            # Two sets that differ by less than a set's own error may be of either object.
            doubt_hz = ELEMENTS_ERROR_S * np.sqrt(np.mean(hz_per_s**2) / len(curves))
            is_worse = best.evidence_against(agreement) > CLEAR_EVIDENCE
            is_beyond_doubt = agreement.rms_hz**2 > best.rms_hz**2 + doubt_hz**2
            is_ruled_out = bool(is_worse and is_beyond_doubt)
            lead_s = float(ahead_s) if abs(ahead_s) < _STRAIGHT_S else None
            candidates.append(Candidate(satellite, agreement, lead_s, is_ruled_out))
    return candidates


def usable(curves: Sequence[Curve]) -> list[Curve]:
    """The passes that have points enough to say something."""
    if kept := [curve for curve in curves if len(curve.times_s) >= LEAST_POINTS]:
        return kept[-MOST_PASSES:]
    raise InputError(f"no pass has {LEAST_POINTS} measurements or more, so they say nothing")


def _agreement(
    curves: Sequence[Curve], satellite: Satellite, station: Station, ahead_s: float = 0
) -> Agreement:
    return Agreement(
        [residual(one, satellite.elements_at(one.times_s[0]), station, ahead_s) for one in curves]
    )


def _rms_hz(agreement: Agreement) -> float:
    return float(np.nan_to_num(agreement.rms_hz, nan=math.inf))


def _spread_hz(agreement: Agreement) -> float:
    """A measure that outliers do not sway."""
    apart_hz = np.concatenate([one.hz - np.median(one.hz) for one in agreement.passes])
    return float(np.nan_to_num(np.median(np.abs(apart_hz)), nan=math.inf))
