# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the station is: fixed, or holding a speed and a heading."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..base.errors import InputError
from ..base.units import parse_decimal
from .angles import parse_latitude, parse_longitude
from .earth import WGS84, Earth, Floats

MAX_SPEED_M_S = 3000
_SUBSQUARES = 18 * 10 * 24  # round the Earth, and from pole to pole
_LOCATOR = re.compile(r"[A-R]{2}\d\d(?:[A-X]{2}(?:\d\d(?:[A-X]{2})?)?)?", re.ASCII)


class Whereabouts(NamedTuple):
    """One entry for each time. The velocity is in rows of east, north and up."""

    latitude_deg: Floats
    longitude_deg: Floats
    height_m: Floats
    velocity_m_s: Floats


class Observer(Protocol):
    def whereabouts(self, times_s: Floats, earth: Earth = WGS84) -> Whereabouts: ...


@dataclass(frozen=True)
class Station:
    """A fixed place. North and east are positive; the height is above the ellipsoid."""

    latitude_deg: float
    longitude_deg: float
    height_m: float = 0.0

    def __post_init__(self) -> None:
        if not -90 <= self.latitude_deg <= 90:
            raise InputError(
                f"latitude {self.latitude_deg:g} is outside -90 to 90 degrees; "
                "give the latitude first, then the longitude"
            )
        if not -180 <= self.longitude_deg <= 360:
            raise InputError(
                f"longitude {self.longitude_deg:g} is outside -180 to 360 degrees; "
                "give decimal degrees, east positive"
            )
        if not -1000 <= self.height_m <= 100_000:
            raise InputError(f"height {self.height_m:g} is outside -1000 to 100000; give metres")

    def whereabouts(self, times_s: Floats, earth: Earth = WGS84) -> Whereabouts:
        ones = np.ones(len(times_s))
        place = self.latitude_deg * ones, self.longitude_deg * ones, self.height_m * ones
        return Whereabouts(*place, np.zeros((len(times_s), 3)))


@dataclass(frozen=True)
class MovingStation:
    """Is at `origin` at `start_s`, and holds its height, speed and true heading: a rhumb line."""

    origin: Station
    start_s: float
    speed_m_s: float
    heading_deg: float

    def __post_init__(self) -> None:
        if not 0 <= self.speed_m_s <= MAX_SPEED_M_S:
            raise InputError(f"speed {self.speed_m_s:g} is outside 0 to {MAX_SPEED_M_S} m/s")
        if not math.isfinite(self.heading_deg + self.start_s):
            raise InputError("the heading and the start time must be finite")

    def whereabouts(self, times_s: Floats, earth: Earth = WGS84) -> Whereabouts:
        heading = math.radians(self.heading_deg)
        velocity_m_s = self.speed_m_s * np.array([math.sin(heading), math.cos(heading), 0])
        east_km, north_km, _ = np.outer(velocity_m_s / 1000, times_s - self.start_s)
        first, height_km = math.radians(self.origin.latitude_deg), self.origin.height_m / 1000
        # The radii change along the way, so they are averaged over the latitudes crossed.
        nodes, weights = np.polynomial.legendre.leggauss(12)
        gained = north_km / earth.radius_km
        for _ in range(3):
            crossed = first + np.outer(gained, (nodes + 1) / 2)
            along_km, across_km = (r + height_km for r in earth.curvature_radii_km(crossed))
            gained = north_km / (along_km @ weights / 2)
        if (np.abs(first + gained) > math.pi / 2).any():
            raise InputError("on this heading the station reaches a pole; shorten the span")
        rad_per_km = (along_km / (across_km * np.cos(crossed))) @ weights / (along_km @ weights)
        longitude_deg = self.origin.longitude_deg + np.degrees(east_km * rad_per_km)
        return Whereabouts(
            np.degrees(first + gained),
            (longitude_deg + 180) % 360 - 180,
            np.full(len(times_s), float(self.origin.height_m)),
            np.tile(velocity_m_s, (len(times_s), 1)),
        )


def station_at(observer: Observer, time_s: float) -> Station:
    """Where an observer is at one time."""
    return Station(*(float(part[0]) for part in observer.whereabouts(np.array([time_s]))[:3]))


def parse_station(text: str) -> Station:
    """`LAT,LON[,HEIGHT_M]`, or a Maidenhead locator, which stands for its centre."""
    cleaned = text.strip().strip("()[]").upper()
    if _LOCATOR.fullmatch(cleaned):
        return _locator_centre(cleaned)
    # A space inside one coordinate, as in 6° 22' S, does not part it from the next.
    if cleaned.startswith(("N", "S")):
        cleaned = re.sub(r"\b([NSEW])\s+(?=\d)", r"\1", cleaned)
    else:
        cleaned = re.sub(r"\s+(?=[NSEWM]\b)", "", cleaned)
    cleaned = re.sub(r"(?<=[°'′’])\s+(?=[\d.]+['′’\"″”])", "", cleaned)
    parts = re.split(r"\s*;\s*" if ";" in cleaned else r"\s*,\s*|\s+", cleaned)
    if len(parts) > 3:  # decimal commas
        parts = re.split(r",?\s+", cleaned)
    if len(parts) not in (2, 3):
        raise InputError(
            f"{text[:60]!r} is not a station; write LAT,LON[,HEIGHT_M] like -6.37,106.63,65 "
            "or a locator like OI33hp"
        )
    height_m = parse_decimal(parts[2].removesuffix("M"), "the height") if parts[2:] else 0.0
    return Station(parse_latitude(parts[0]), parse_longitude(parts[1]), height_m)


def _locator_centre(locator: str) -> Station:
    east = north = 0.0
    size = 1.0
    for across, up, cells in zip(locator[::2], locator[1::2], (18, 10, 24, 10, 24), strict=False):
        size /= cells
        zero = ord("0" if cells == 10 else "A")
        east += size * (ord(across) - zero)
        north += size * (ord(up) - zero)
    return Station(180 * (north + size / 2) - 90, 360 * (east + size / 2) - 180)


def locator_of(station: Station) -> str:
    """Its Maidenhead square, in six characters."""
    # Whole subsquares are counted first, so that rounding cannot push a place off an edge.
    east = math.floor(round((station.longitude_deg + 180) * 12, 6)) % _SUBSQUARES
    north = min(math.floor(round((station.latitude_deg + 90) * 24, 6)), _SUBSQUARES - 1)
    locator = ""
    for size, zero in (240, "A"), (24, "0"), (1, "a"):
        (across, east), (up, north) = divmod(east, size), divmod(north, size)
        locator += chr(ord(zero) + across) + chr(ord(zero) + up)
    return locator
