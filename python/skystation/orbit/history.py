# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding false element sets and manoeuvres in a history of heights."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .earth import DAY_S, Flags, Floats

# Three real histories, for teaching. CREDITS.txt, beside the file, says where they are from.
EXAMPLE_HISTORIES = Path(__file__).with_name("histories") / "examples.tle"

_FEWEST_SETS = 6
_NEIGHBOURS = 3  # on each side; so three false sets in a row are still seen as false
_TREND_NEIGHBOURS = 10
_LEAST_OUTLIER_KM = 0.1
_LEAST_MANOEUVRE_KM = 0.15
_SIGNIFICANT = 8  # times the usual scatter
_PLUNGE_KM = 220  # below this, the fall can quicken tenfold from one set to the next
_SETTLING_S = DAY_S  # element sets take this long to catch up with a burn


@dataclass(frozen=True)
class Manoeuvre:
    """A step in the semi-major axis, between the epochs `from_s` and `until_s`."""

    from_s: float
    until_s: float
    change_km: float

    @property
    def time_s(self) -> float:
        return (self.from_s + self.until_s) / 2


def find_outliers(times_s: Floats, heights_km: Floats) -> Flags:
    """Sets that leave the course of their neighbours, which then goes on as before."""
    is_false = np.zeros(len(times_s), bool)
    while len(kept := np.flatnonzero(~is_false)) >= _FEWEST_SETS:
        found = _spikes(times_s[kept], heights_km[kept])
        if not found.any():
            break
        is_false[kept[found]] = True
    if len(kept) >= _FEWEST_SETS:
        course = _Course(times_s[kept], heights_km[kept])
        is_false[kept[[0, -1]]] = course.is_abrupt(_LEAST_OUTLIER_KM)[[0, -1]]
    return is_false


def find_manoeuvres(times_s: Floats, heights_km: Floats) -> list[Manoeuvre]:
    """Steps that drag cannot explain, and that last. Outliers must have been removed."""
    if len(times_s) < _FEWEST_SETS:
        return []
    course = _Course(times_s, heights_km)
    level_km = np.append(0, np.cumsum(course.surprise_km))
    gaps = np.flatnonzero(course.is_abrupt(_LEAST_MANOEUVRE_KM / 2))
    apart = np.flatnonzero(times_s[gaps[1:]] - times_s[gaps[:-1] + 1] > _SETTLING_S)
    manoeuvres = []
    for run in np.split(gaps, apart + 1) if len(gaps) else ():
        before = level_km[max(run[0] + 1 - _NEIGHBOURS, 0) : run[0] + 1]
        after = level_km[run[-1] + 1 : run[-1] + 1 + _NEIGHBOURS]
        change_km = float(np.median(after) - np.median(before))
        # The first sets after a launch are rough, and may be of another object.
        if abs(change_km) > _LEAST_MANOEUVRE_KM and len(before) == _NEIGHBOURS:
            gap = run[np.argmax(course.surprise_km[run] * np.sign(change_km))]
            manoeuvres.append(Manoeuvre(times_s[gap], times_s[gap + 1], change_km))
    return manoeuvres


class _Course:
    """For each gap between two sets: the change expected from those around, and the rest."""

    def __init__(self, times_s: Floats, heights_km: Floats) -> None:
        self._gaps_s, self._changes_km = np.diff(times_s), np.diff(heights_km)
        is_unforeseeable = (self._gaps_s > 30 * DAY_S) | (heights_km[:-1] < _PLUNGE_KM)
        self._is_drag = is_unforeseeable & (self._changes_km < 0)
        rates_km_s = self._changes_km / self._gaps_s
        self._expected_km = self._gaps_s * _running_median(rates_km_s, _TREND_NEIGHBOURS, "reflect")
        self.surprise_km = self._changes_km - self._expected_km
        self.scatter_km = _running_median(np.abs(self.surprise_km), _TREND_NEIGHBOURS, "reflect")

    def is_abrupt(self, least_km: float) -> Flags:
        # A storm multiplies drag for days, and over a long gap the Sun may change it far more.
        leeway_km = np.abs(self._expected_km) * (4 + self._gaps_s / (5 * DAY_S))
        is_with_drift = self._changes_km * self._expected_km > 0
        bar_km = np.maximum(least_km, _SIGNIFICANT * self.scatter_km) + leeway_km * is_with_drift
        size_km = np.minimum(np.abs(self.surprise_km), np.abs(self._changes_km))
        return (size_km > bar_km) & ~self._is_drag


def _spikes(times_s: Floats, heights_km: Floats) -> Flags:
    """A running median leaves steps and any steady fall as they are, so the rest is false."""
    off_km = np.abs(heights_km - _running_median(heights_km, _NEIGHBOURS, "edge"))
    scatter_km = _Course(times_s, heights_km).scatter_km
    bar_km = np.maximum(_LEAST_OUTLIER_KM, _SIGNIFICANT * np.append(scatter_km, scatter_km[-1]))
    # A spike also shifts its neighbours' medians, so only the worst of each group goes at a time.
    worst_km = sliding_window_view(np.pad(off_km, _NEIGHBOURS), 2 * _NEIGHBOURS + 1).max(axis=1)
    return (off_km > bar_km) & (off_km == worst_km)


def _running_median(values: Floats, reach: int, ends: str) -> Floats:
    padded = np.pad(values, reach, ends)  # type: ignore[call-overload]
    return np.median(sliding_window_view(padded, 2 * reach + 1), axis=1)
