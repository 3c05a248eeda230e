# SPDX-License-Identifier: GPL-3.0-or-later
"""What is left of measured Doppler curves once an orbit's own is taken out.

The transmitter's frequency is unknown, and follows its temperature. Each pass therefore gets a
carrier of its own, with a steady drift.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.units import LIGHT_KM_S
from .curves import Curve
from .earth import Floats, as_times, fix_to_earth
from .elements import ElementSet
from .observers import Station
from .pointing import look
from .propagation import Propagator

MOST_DRIFT_PER_S = 5e-9  # of the carrier: 3 ppm in ten minutes, a bare crystal leaving eclipse
LEAST_NOISE = 1e-9  # of the carrier; no residual is believed to be smaller
POOR_FIT = 1e-6  # of the carrier, rms: a twentieth of the Doppler shift of a low orbit
LOWEST_DEG = -8  # refraction and the elements' own error explain a signal from down to here
MOST_FREEDOM = 5  # of a pass; with more, fits to Delfi-C3 followed its wander and predicted worse


@dataclass(frozen=True)
class _Ahead:
    """A satellite that is further along its orbit than its elements say. NaN if it has decayed."""

    elements: ElementSet
    ahead_s: Floats | float

    def state(self, times_s: ArrayLike) -> tuple[Floats, Floats]:
        times = as_times(times_s)
        states = Propagator(self.elements).states(times + self.ahead_s)
        return fix_to_earth(times, states[:, :3], states[:, 3:])


@dataclass(frozen=True, eq=False)
class Residual:
    """Of one pass. With several leads, each value has a row for each."""

    times_s: Floats
    hz: Floats
    carrier_hz: Floats  # in the middle of the pass
    is_up: Floats  # whether most of the points were above the horizon


def residual(
    curve: Curve, elements: ElementSet, station: Station, ahead_s: Floats | float = 0.0
) -> Residual:
    times_s, leads_s = np.broadcast_arrays(curve.times_s, np.asarray(ahead_s)[..., None])
    seen = look(_Ahead(elements, leads_s.ravel()), station, times_s.ravel())  # type: ignore[arg-type]
    sent_hz = curve.freq_hz / (1 - seen.range_rate_km_s.reshape(times_s.shape) / LIGHT_KM_S)
    carrier_hz = sent_hz.mean(axis=-1)
    rest_hz = sent_hz - carrier_hz[..., None]
    offsets_s = curve.times_s - curve.times_s.mean()
    drift_hz_s = rest_hz @ offsets_s / max(offsets_s @ offsets_s, 1e-9)
    limit_hz_s = MOST_DRIFT_PER_S * carrier_hz
    rest_hz -= np.clip(drift_hz_s, -limit_hz_s, limit_hz_s)[..., None] * offsets_s
    is_up = np.mean(seen.elevation_deg.reshape(times_s.shape) > LOWEST_DEG, axis=-1) > 0.5
    return Residual(curve.times_s, rest_hz, carrier_hz, is_up)


@dataclass(frozen=True, eq=False)
class Agreement:
    """How well an orbit explains all the passes."""

    passes: Sequence[Residual]

    @property
    def hz(self) -> Floats:
        return np.concatenate([one.hz for one in self.passes])

    @property
    def rms_hz(self) -> float:
        return float(np.sqrt(np.mean(self.hz**2)))

    @property
    def carrier_hz(self) -> float:
        counts = [len(one.hz) for one in self.passes]
        return float(np.average([one.carrier_hz for one in self.passes], weights=counts))

    @property
    def is_close(self) -> bool:
        return self.rms_hz < POOR_FIT * self.carrier_hz

    @property
    def is_up(self) -> bool:
        return all(one.is_up for one in self.passes)

    @property
    def freedom(self) -> float:
        """How many independent values the residuals amount to.

        A transmitter's wander and an orbit's error change slowly, so a thousand points of a pass
        may say no more than three. The correlation between neighbours measures that.
        """
        total = 0.0
        for one in self.passes:
            if (count := len(one.hz) - 2) > 0:  # the carrier and its drift took two
                alike = max(one.hz[1:] @ one.hz[:-1] / max(one.hz @ one.hz, 1e-12), 0)
                total += min(max(count * (1 - alike) / (1 + alike), 1), MOST_FREEDOM)
        return total

    def evidence_against(self, other: "Agreement") -> float:
        """How much worse the other is, as chi-squared."""
        noise_hz = math.hypot(self.rms_hz, LEAST_NOISE * self.carrier_hz)
        return self.freedom * (other.rms_hz**2 - self.rms_hz**2) / noise_hz**2
