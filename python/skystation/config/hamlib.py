# SPDX-License-Identifier: GPL-3.0-or-later
"""The `rotator` and `rig` sections of the configuration."""

import math
import re
from dataclasses import dataclass

from ..base.errors import InputError
from ..base.network import LOOPBACK, RIGCTLD_PORT, ROTCTLD_PORT, parse_endpoint
from ..base.units import parse_decimal
from ..base.yaml_schema import Entry, number, section, setting, value
from ..orbit.rotation import Limits, Pose
from .correction import Correction, read_converter, read_ppm

Address = tuple[str, int]


def parse_rotator(text: str) -> Address:
    return parse_endpoint(text, ROTCTLD_PORT)


def parse_rig(text: str) -> Address:
    return parse_endpoint(text, RIGCTLD_PORT)


def parse_park(text: str) -> Pose | bool:
    """`AZ,EL`; or `yes` for the rotator's own place; or `no` to stay where the pass ended."""
    word = text.strip().lower()
    if word in ("yes", "true", "on", "no", "false", "off"):
        return word in ("yes", "true", "on")
    parts = re.split(r"\s*;\s*" if ";" in word else r"\s*,\s*|\s+", word)
    if len(parts) != 2:
        raise InputError(f"{text!r} is not a place to park; write AZ,EL like 180,90, or yes or no")
    return Pose(parse_decimal(parts[0], "the azimuth"), parse_decimal(parts[1], "the elevation"))


@dataclass(frozen=True)
class RotatorSettings:
    """The four limits can narrow those that the daemon reports, never widen them.

    They and the parking place are in the rotator's own angles: the true ones plus the offsets.
    """

    address: Address = setting(value(parse_rotator), (LOOPBACK, ROTCTLD_PORT))
    dead_band_deg: float = setting(number(0, 45), 1.0)
    speed_deg_s: float = setting(number(0.1, 360), 5.0)
    park: Pose | bool = setting(value(parse_park), True)
    min_azimuth_deg: float = setting(number(-720, 720), -math.inf)
    max_azimuth_deg: float = setting(number(-720, 720), math.inf)
    min_elevation_deg: float = setting(number(-90, 270), -math.inf)
    max_elevation_deg: float = setting(number(-90, 270), math.inf)
    azimuth_offset_deg: float = setting(number(-360, 360), 0.0)
    elevation_offset_deg: float = setting(number(-90, 90), 0.0)

    def __post_init__(self) -> None:
        if not (abs(self.azimuth_offset_deg) <= 360 and abs(self.elevation_offset_deg) <= 90):
            raise InputError("an offset must be within 360° in azimuth and 90° in elevation")
        if not (0 <= self.dead_band_deg <= 45 and 0.1 <= self.speed_deg_s <= 360):
            raise InputError("the dead band must be 0 to 45°, and the speed 0.1 to 360°/s")
        if self.min_azimuth_deg > self.max_azimuth_deg:
            raise InputError("min_azimuth_deg is above max_azimuth_deg")
        if self.min_elevation_deg > self.max_elevation_deg:
            raise InputError("min_elevation_deg is above max_elevation_deg")

    @property
    def offset(self) -> Pose:
        return Pose(self.azimuth_offset_deg, self.elevation_offset_deg)

    def narrow(self, limits: Limits) -> Limits:
        least = limits.nearest(Pose(self.min_azimuth_deg, self.min_elevation_deg))
        most = limits.nearest(Pose(self.max_azimuth_deg, self.max_elevation_deg))
        return Limits(least.azimuth_deg, most.azimuth_deg, least.elevation_deg, most.elevation_deg)


@dataclass(frozen=True)
class RigSettings:
    address: Address = setting(value(parse_rig), (LOOPBACK, RIGCTLD_PORT))
    dead_band_hz: float = setting(number(0, 100_000), 10.0)
    ppm: float = setting(read_ppm, 0.0)
    converter_hz: float = setting(read_converter, 0.0)
    tx_converter_hz: float = setting(read_converter, 0.0)

    def __post_init__(self) -> None:
        if not 0 <= self.dead_band_hz <= 100_000:
            raise InputError("the dead band must be 0 to 100000 Hz")
        for transmits in False, True:
            self.correction(transmits)

    def correction(self, transmits: bool) -> Correction:
        return Correction(self.ppm, self.tx_converter_hz if transmits else self.converter_hz)


def read_rotator(entry: Entry) -> RotatorSettings:
    return section(RotatorSettings, value(lambda text: RotatorSettings(parse_rotator(text))))(entry)


def read_rig(entry: Entry) -> RigSettings:
    return section(RigSettings, value(lambda text: RigSettings(parse_rig(text))))(entry)
