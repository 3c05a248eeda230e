# SPDX-License-Identifier: GPL-3.0-or-later
"""A skywave path by one mirror-like layer over a round Earth, and its budget."""

import math
from dataclasses import dataclass

from ..base.errors import InputError
from ..base.units import LIGHT_KM_S
from .radio import BOLTZMANN_DBM_HZ_K, EARTH_KM, REFERENCE_K, free_space_loss_db, from_db, to_db

# ITU-R P.372 gives each median noise factor, in dB above kT0B, as c − d·log(MHz).
MAN_MADE_NOISE = {
    "city": (76.8, 27.7),
    "residential": (72.5, 27.7),
    "rural": (67.2, 27.7),
    "quiet-rural": (53.6, 28.6),
}
_GALACTIC_NOISE = 52.0, 23.0
LINE_OHM = 50.0
DIPOLE_OHM = 73.0
_END_EFFECT = 0.95  # a wire dipole resonates this much short of half a wavelength
_GROUND_BOUNCE_DB = 2.0
_LOWEST_RAY_DEG = 3.0


@dataclass(frozen=True)
class SkywavePath:
    freq_hz: float
    distance_km: float  # along the ground
    layer_km: float  # virtual height
    critical_hz: float

    def __post_init__(self) -> None:
        if not 0.3e6 <= self.freq_hz <= 60e6:
            raise InputError("the frequency must be from 0.3 to 60 MHz; write it like 7.05M")
        if not 0.1e6 <= self.critical_hz <= 30e6:
            raise InputError("the critical frequency must be from 0.1 to 30 MHz; write it like 8M")

    @property
    def hops(self) -> int:
        """The fewest that keep the ray clear of the horizon."""
        return max(1, math.ceil(self.distance_km / self._hop_km(math.radians(_LOWEST_RAY_DEG))))

    @property
    def length_km(self) -> float:
        return 2 * self.hops * math.hypot(*self._leg_km)

    @property
    def elevation_deg(self) -> float:
        across_km, up_km = self._leg_km
        return math.degrees(math.atan2(up_km, across_km))

    @property
    def incidence_deg(self) -> float:
        """From the vertical, at the layer."""
        return 90 - self.elevation_deg - math.degrees(self._half_hop_rad)

    @property
    def muf_hz(self) -> float:
        return self.critical_hz / math.cos(math.radians(self.incidence_deg))

    @property
    def skip_km(self) -> float | None:
        """The nearest that the skywave lands; None if no ray comes back at this frequency."""
        if self.freq_hz <= self.critical_hz:
            return 0
        sin_incidence = math.sqrt(1 - (self.critical_hz / self.freq_hz) ** 2)
        cos_elevation = sin_incidence * (1 + self.layer_km / EARTH_KM)
        return self._hop_km(math.acos(cos_elevation)) if cos_elevation <= 1 else None

    @property
    def _half_hop_rad(self) -> float:
        return self.distance_km / self.hops / 2 / EARTH_KM

    @property
    def _leg_km(self) -> tuple[float, float]:
        """The point of reflection from the station: along its horizon, and above it."""
        radius_km, angle = EARTH_KM + self.layer_km, self._half_hop_rad
        return radius_km * math.sin(angle), radius_km * math.cos(angle) - EARTH_KM

    def _hop_km(self, elevation_rad: float) -> float:
        incidence = math.asin(math.cos(elevation_rad) / (1 + self.layer_km / EARTH_KM))
        return 2 * EARTH_KM * (math.pi / 2 - elevation_rad - incidence)


@dataclass(frozen=True)
class HfLink:
    """The stations, and the losses besides free space."""

    power_dbm: float
    tx_cable_db: float
    tx_gain_db: float
    absorption_db: float  # of each hop
    polarisation_db: float
    sporadic_e_db: float
    rx_gain_db: float
    rx_cable_db: float
    lna_db: float
    noise_figure_db: float  # of the receiver with its LNA
    bandwidth_hz: float
    needed_db: float
    sensitivity_dbm: float  # the least signal that the radio takes
    site: str
    atmospheric_db: float | None  # above kT0B
    impedance_ohm: complex | None  # of both antennas; None if they are matched


def dipole_m(freq_hz: float) -> float:
    """From tip to tip."""
    return _END_EFFECT * 1000 * LIGHT_KM_S / freq_hz / 2


def vswr(impedance_ohm: complex) -> float:
    reflection = abs((impedance_ohm - LINE_OHM) / (impedance_ohm + LINE_OHM))
    return (1 + reflection) / (1 - reflection)


def outside_noise_db(path: SkywavePath, site: str, atmospheric_db: float | None) -> float:
    """The sum of the medians. The layer shuts out the galaxy below its critical frequency."""
    curves = [MAN_MADE_NOISE[site]] + [_GALACTIC_NOISE] * (path.freq_hz > path.critical_hz)
    levels_db = [c - d * math.log10(path.freq_hz / 1e6) for c, d in curves]
    levels_db += [] if atmospheric_db is None else [atmospheric_db]
    return to_db(sum(map(from_db, levels_db)))


def hf_budget(path: SkywavePath, link: HfLink) -> dict[str, float | None]:
    """Signal and noise are at the receiver's input, ahead of the LNA. Above the MUF, no SNR."""
    ratio = vswr(link.impedance_ohm or LINE_OHM)
    mismatch_db = to_db((ratio + 1) ** 2 / (4 * ratio))
    free_space_db = free_space_loss_db(path.length_km, path.freq_hz)
    other_db = path.hops * link.absorption_db + (path.hops - 1) * _GROUND_BOUNCE_DB
    other_db += link.polarisation_db + link.sporadic_e_db
    eirp_dbm = link.power_dbm - link.tx_cable_db - mismatch_db + link.tx_gain_db
    arriving_dbm = eirp_dbm - free_space_db - other_db
    feed_db = link.rx_cable_db + mismatch_db
    signal_dbm = arriving_dbm + link.rx_gain_db - feed_db

    thermal_dbm = BOLTZMANN_DBM_HZ_K + to_db(REFERENCE_K * link.bandwidth_hz)
    outside_db = outside_noise_db(path, link.site, link.atmospheric_db)
    # The noise figure already counts a source at 290 K, which the feed replaces as it attenuates.
    excess = (from_db(outside_db) - 1) / from_db(feed_db)
    noise_dbm = thermal_dbm + to_db(from_db(link.noise_figure_db) + excess)
    receiver_noise_dbm = thermal_dbm + link.noise_figure_db
    is_open = path.freq_hz <= path.muf_hz
    return {
        "hops": path.hops,
        "path_km": path.length_km,
        "elevation_deg": path.elevation_deg,
        "incidence_deg": path.incidence_deg,
        "muf_hz": path.muf_hz,
        "skip_km": path.skip_km,
        "is_open": is_open,
        "dipole_m": dipole_m(path.freq_hz),
        "dipole_vswr": vswr(DIPOLE_OHM),
        "vswr": ratio,
        "mismatch_db": mismatch_db,
        "eirp_dbm": eirp_dbm,
        "free_space_db": free_space_db,
        "other_losses_db": other_db,
        "path_loss_db": free_space_db + other_db,
        "arriving_dbm": arriving_dbm,
        "signal_dbm": signal_dbm,
        "amplified_dbm": signal_dbm + link.lna_db,
        "receiver_noise_dbm": receiver_noise_dbm,
        "outside_noise_db": outside_db,
        "noise_dbm": noise_dbm,
        "receiver_only_snr_db": signal_dbm - receiver_noise_dbm if is_open else None,
        "snr_db": signal_dbm - noise_dbm if is_open else None,
        "margin_db": signal_dbm - noise_dbm - link.needed_db if is_open else None,
        "fade_margin_db": arriving_dbm - link.sensitivity_dbm if is_open else None,
    }
