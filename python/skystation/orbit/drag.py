# SPDX-License-Identifier: GPL-3.0-or-later
"""How drag shrinks an orbit, and fitting it to a history."""

import math
from collections.abc import Sequence

import numpy as np

from .atmosphere import density_kg_m3, exosphere_k, season_factor
from .earth import DAY_S, GRAVITY_KM3_S2, WGS84, Floats
from .elements import ElementSet

FEWEST_SETS = 4

_WEATHER_SPREAD = 0.15  # of the logarithm of the drag, from one solar rotation to the next
# Half an orbit, with the points crowded at perigee, where the drag of an ellipse is.
_SHARES = (np.arange(16) + 0.5) / 16
_COSINES, _WEIGHTS = np.cos(np.pi * _SHARES**2), _SHARES / _SHARES.sum()


def decay_rates(orbits: Floats, times_s: Floats, strength: Floats | float) -> Floats:
    """How fast rows of semi-major axis (km) and eccentricity change, for a drag of 1 m²/kg."""
    axis_km, eccentricity = orbits
    near = eccentricity[:, None] * _COSINES
    heights_km = axis_km[:, None] * (1 - near) - WGS84.radius_km
    drag_per_km = 1000 * density_kg_m3(heights_km, exosphere_k(times_s, strength)[:, None])
    drag_per_km *= np.sqrt((1 + near) / (1 - near))
    shrinking = axis_km * ((drag_per_km * (1 + near)) @ _WEIGHTS)
    rounding = (1 - eccentricity**2) * ((drag_per_km * _COSINES) @ _WEIGHTS)
    season = season_factor(heights_km[:, 0], times_s)
    return -season * np.sqrt(GRAVITY_KM3_S2 / axis_km) * np.array([shrinking, rounding])


class DragHistory:
    """Sets in order, with no outlier or manoeuvre among them."""

    def __init__(self, sets: Sequence[ElementSet]) -> None:
        rows = [(one.epoch_s, one.semi_major_axis_km, one.eccentricity) for one in sets]
        self._times_s, self._axes_km, self._eccentricities = np.transpose(rows)
        self.last_orbit = np.array(rows[-1][1:])
        self.end_s, self.span_s = float(self._times_s[-1]), float(np.ptp(self._times_s))
        self._unit_km = self._unit_loss_km()

    def fit(self, end_s: float, span_s: float) -> tuple[float, float]:
        """The drag in m²/kg over a span that is widened to hold enough sets, and its error."""
        last = max(int(self._times_s.searchsorted(end_s, "right")), FEWEST_SETS)
        first = int(self._times_s.searchsorted(end_s - span_s, "right")) - 1
        chosen = slice(max(min(first, last - FEWEST_SETS), 0), last)
        unit_km, real_km = self._unit_km[chosen], -self._axes_km[chosen]
        unit_km, real_km = unit_km - unit_km.mean(), real_km - real_km.mean()
        weight = unit_km @ unit_km or math.inf
        drag = unit_km @ real_km / weight
        variance = np.sum((real_km - drag * unit_km) ** 2) / (len(real_km) - 2) / weight
        return float(drag), math.sqrt(variance)

    def fickleness(self, span_s: float) -> float:
        """By what share the drag has changed from one such span to the next, as an RMS."""
        count = min(int(self.span_s / span_s), 8)
        drags = np.array([self.fit(self.end_s - n * span_s, span_s)[0] for n in range(count)])
        if count < 2 or (drags <= 0).any():
            return _WEATHER_SPREAD
        return math.sqrt(np.mean(np.diff(np.log(drags)) ** 2))

    def _unit_loss_km(self) -> Floats:
        """The height that a drag of 1 m²/kg would have taken by each epoch."""
        grid_s = np.union1d(self._times_s, np.arange(self._times_s[0], self.end_s, 10 * DAY_S))
        parts = self._axes_km, self._eccentricities
        orbits = np.array([np.interp(grid_s, self._times_s, part) for part in parts])
        rates = -decay_rates(orbits, grid_s, 1)[0]
        lost_km = np.append(0, np.cumsum(np.diff(grid_s) * (rates[1:] + rates[:-1]) / 2))
        return np.interp(self._times_s, grid_s, lost_km)
