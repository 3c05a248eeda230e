# SPDX-License-Identifier: GPL-3.0-or-later
"""The budget of a link to or from a satellite, at one point of a pass."""

import math
from dataclasses import dataclass

from .radio import BOLTZMANN_DBM_HZ_K, EARTH_KM, free_space_loss_db, to_db

_ATMOSPHERE_KM = 8.0  # if it were all as dense as at the ground


@dataclass(frozen=True)
class SatelliteLink:
    freq_hz: float
    power_dbm: float
    tx_gain_db: float
    rx_gain_db: float
    losses_db: float  # cables, pointing and polarisation
    zenith_db: float  # the atmosphere's, straight up
    temperature_k: float  # of the whole receiving system, at the antenna
    bit_rate_hz: float
    needed_db: float  # Eb/N0


def satellite_budget(
    link: SatelliteLink, range_km: float, elevation_deg: float
) -> dict[str, float]:
    free_space_db = free_space_loss_db(range_km, link.freq_hz)
    atmosphere_db = link.zenith_db * _air_mass(elevation_deg)
    gains_db = link.tx_gain_db + link.rx_gain_db - link.losses_db
    signal_dbm = link.power_dbm + gains_db - free_space_db - atmosphere_db
    ebn0_db = signal_dbm - BOLTZMANN_DBM_HZ_K - to_db(link.temperature_k * link.bit_rate_hz)
    return {
        "elevation_deg": elevation_deg,
        "range_km": range_km,
        "free_space_db": free_space_db,
        "atmosphere_db": atmosphere_db,
        "signal_dbm": signal_dbm,
        "ebn0_db": ebn0_db,
        "margin_db": ebn0_db - link.needed_db,
    }


def _air_mass(elevation_deg: float) -> float:
    """The way through a shell of air, over its thickness; unlike a cosecant, finite at 0°."""
    radii = EARTH_KM / _ATMOSPHERE_KM
    up = radii * math.sin(math.radians(max(elevation_deg, 0)))
    return math.sqrt(up**2 + 2 * radii + 1) - up
