# SPDX-License-Identifier: GPL-3.0-or-later
"""What every budget needs."""

import math

from ..base.units import LIGHT_KM_S

EARTH_KM = 6371.0
BOLTZMANN_DBM_HZ_K = 10 * math.log10(1.380649e-23) + 30
REFERENCE_K = 290.0


def to_db(power_ratio: float) -> float:
    return 10 * math.log10(power_ratio)


def from_db(level_db: float) -> float:
    return 10 ** (level_db / 10)


def free_space_loss_db(path_km: float, freq_hz: float) -> float:
    return 2 * to_db(4 * math.pi * path_km * freq_hz / LIGHT_KM_S)
