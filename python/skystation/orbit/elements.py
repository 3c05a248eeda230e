# SPDX-License-Identifier: GPL-3.0-or-later
"""One set of SGP4 mean elements."""

import math
from dataclasses import dataclass

from ..base.errors import InputError
from .earth import DAY_S, GRAVITY_KM3_S2, WGS84

_FIRST_EPOCH_S, _LAST_EPOCH_S = -410_227_200, 7_258_118_400  # 1957 and 2200
_LIMITS = {
    "number": (0, 999_999_999),
    "mean_motion_rev_day": (0.01, 18),
    "eccentricity": (0, 0.9999999),
    "inclination_deg": (0, 180),
    "ascending_node_deg": (-360, 360),
    "perigee_argument_deg": (-360, 360),
    "mean_anomaly_deg": (-360, 360),
    "bstar": (-1000, 1000),
    "mean_motion_dot": (-1000, 1000),
    "mean_motion_ddot": (-1000, 1000),
}


@dataclass(frozen=True)
class ElementSet:
    """A satellite's orbit at one time, as a TLE or an OMM gives it.

    `bstar` is per Earth radius. As in both formats, `mean_motion_dot` is half the first derivative
    in rev/day², and `mean_motion_ddot` a sixth of the second in rev/day³; SGP4 uses neither.
    """

    number: int
    epoch_s: float
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    ascending_node_deg: float
    perigee_argument_deg: float
    mean_anomaly_deg: float
    bstar: float = 0.0
    mean_motion_dot: float = 0.0
    mean_motion_ddot: float = 0.0
    name: str = ""
    designator: str = ""
    classification: str = "U"
    set_number: int = 0
    revolution: int = 0

    def __post_init__(self) -> None:
        for field, (least, most) in _LIMITS.items():
            if not least <= (value := getattr(self, field)) <= most:
                raise InputError(f"{field} is {value}, but must be from {least} to {most}")
        if not _FIRST_EPOCH_S <= self.epoch_s <= _LAST_EPOCH_S:
            raise InputError("the epoch must lie between the years 1957 and 2200")

    @property
    def period_s(self) -> float:
        return DAY_S / self.mean_motion_rev_day

    @property
    def semi_major_axis_km(self) -> float:
        """By Kepler's third law."""
        return math.cbrt(GRAVITY_KM3_S2 * (self.period_s / math.tau) ** 2)

    @property
    def altitude_km(self) -> float:
        """The semi-major axis less the equator's radius."""
        return self.semi_major_axis_km - WGS84.radius_km

    @property
    def perigee_km(self) -> float:
        return self.altitude_km - self.semi_major_axis_km * self.eccentricity

    @property
    def apogee_km(self) -> float:
        return self.altitude_km + self.semi_major_axis_km * self.eccentricity

    @property
    def speed_km_s(self) -> float:
        """At the distance of the semi-major axis."""
        return math.sqrt(GRAVITY_KM3_S2 / self.semi_major_axis_km)


def check_theory(ephemeris_type: str) -> None:
    if ephemeris_type == "4":
        raise InputError("these elements are for SGP4-XP; get a set for plain SGP4")
