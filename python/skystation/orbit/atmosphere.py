# SPDX-License-Identifier: GPL-3.0-or-later
"""The thermosphere's density through an average solar cycle.

Only its shape matters, because a forecast fits the satellite's drag to its own history.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from .earth import DAY_S, GRAVITY_KM3_S2, WGS84, Floats, Indices

YEAR_S = 365.25 * DAY_S
BASE_KM = 120

# At 120 km in the U.S. Standard Atmosphere of 1976: molecular mass, number per m³, and the
# coefficient of thermal diffusion, for N2, O, O2 and He.
_GASES = (28, 3.726e17, 0), (16, 9.275e16, 0), (32, 4.395e16, 0), (4, 3.888e13, -0.4)
_BASE_K, _BASE_GRADIENT_K_KM = 360, 12
_ATOMIC_MASS_KG, _BOLTZMANN_J_K = 1.66054e-27, 1.380649e-23
_HEIGHTS_KM = np.arange(BASE_KM, 2500, 2.0)
_TEMPERATURES_K = np.arange(600, 1601, 20.0)

_PAST_MINIMA = 1954.3, 1964.8, 1976.2, 1986.7, 1996.6, 2008.9, 2019.9
_MINIMA = np.append(_PAST_MINIMA, _PAST_MINIMA[-1] + 11 * np.arange(1, 25))
_QUIET_K, _CYCLE_SWING_K = 730, 330  # the exosphere at a 10.7 cm flux of 70, and its rise at 160


def exosphere_k(times_s: ArrayLike, strength: Floats | float = 1) -> Floats:
    """The temperature in a solar cycle that is `strength` times as active as the average."""
    cycles = np.interp(1970 + np.asarray(times_s) / YEAR_S, _MINIMA, np.arange(len(_MINIMA)))
    age = cycles % 1 * 132 / 56  # Hathaway's shape: a fast rise and a slow fall, 56 months wide
    activity = age**3 / (np.exp(age**2) - 0.71) / 0.504
    return _QUIET_K + strength * _CYCLE_SWING_K * activity


def season_factor(height_km: Floats, times_s: Floats) -> Floats:
    """The air is densest in April and October and thinnest in July: Jacchia's formula of 1971."""
    year = math.tau * (times_s / YEAR_S % 1)
    year = year + 0.6 * ((0.5 + 0.5 * np.sin(year + 6.035)) ** 1.65 - 0.5)
    swing = 0.02835 + 0.3817 * (1 + 0.4671 * np.sin(year + 4.137)) * np.sin(2 * year + 4.259)
    height_km = height_km.clip(0, 2500)
    return 10 ** (swing * (5.876e-7 * height_km**2.331 + 0.06328) * np.exp(-2.868e-3 * height_km))


def density_kg_m3(height_km: Floats, temperature_k: Floats | float) -> Floats:
    table = _log_density()
    row, across = _cell(temperature_k, _TEMPERATURES_K)
    column, up = _cell(height_km, _HEIGHTS_KM)
    cool, warm = (
        (1 - up) * table[at, column] + up * table[at, column + 1] for at in (row, row + 1)
    )
    return np.exp((1 - across) * cool + across * warm)


def _cell(values: Floats | float, grid: Floats) -> tuple[Indices, Floats]:
    """The index below each value, and the share of a step beyond it; the ends are extended."""
    steps = np.asarray((values - grid[0]) / (grid[1] - grid[0]))
    index = steps.astype(int).clip(0, len(grid) - 2)
    return index, steps - index


@cache
def _log_density() -> Floats:
    """Each gas settles by its own weight, in air that warms towards the exosphere's temperature."""
    top_k, base_radius_km = _TEMPERATURES_K[:, None], WGS84.radius_km + BASE_KM
    above_km = (_HEIGHTS_KM - BASE_KM) * base_radius_km / (WGS84.radius_km + _HEIGHTS_KM)
    warming_per_km = _BASE_GRADIENT_K_KM / (top_k - _BASE_K)
    cooler = _BASE_K / (top_k - (top_k - _BASE_K) * np.exp(-warming_per_km * above_km))
    weight_j_kg_km = 1e6 * GRAVITY_KM3_S2 / base_radius_km**2
    density = np.zeros_like(cooler)
    for mass, count, diffusion in _GASES:
        mass_kg = mass * _ATOMIC_MASS_KG
        thinning_per_km = mass_kg * weight_j_kg_km / (_BOLTZMANN_J_K * top_k)
        exponent = 1 + diffusion + thinning_per_km / warming_per_km
        density += mass_kg * count * cooler**exponent * np.exp(-thinning_per_km * above_km)
    return np.log(density)
