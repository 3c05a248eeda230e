# SPDX-License-Identifier: GPL-3.0-or-later
"""Satellites, stations and times as Companion gives them: in text."""

import os
import re
from collections.abc import Sequence

from ...base.errors import InputError
from ...base.units import parse_time
from ...config.file import load_config
from ...orbit import Observer, Satellite, Target, find_satellite, load_satellites, parse_station
from ...orbit.angles import parse_longitude
from ...orbit.catalogue import group_by_satellite, parse_elements
from ...orbit.targets import Geostationary
from ...orbit.tracks import read_track

Elements = Target | str | os.PathLike[str]

HIGHEST_HZ = 1e15  # light


def as_target(elements: Elements, sat: str | int) -> Target:
    """A file, the sets themselves, or nothing for the user's own. `sat` may be as `GEO 90W`."""
    if not isinstance(elements, str | os.PathLike):
        return elements
    if slot := re.fullmatch(r"geo\s+([-+]?[\d.,]+\s*°?\s*[ew]?)", str(sat).strip(), re.I):
        return Geostationary(parse_longitude(slot[1]))
    return find_satellite(as_satellites(elements), sat)


def as_satellites(elements: str | os.PathLike[str]) -> Sequence[Satellite]:
    """All those in a file, in the sets themselves, or with neither in the user's own elements."""
    if isinstance(elements, str) and ("\n" in elements.strip() or elements.startswith(("{", "[{"))):
        return group_by_satellite(parse_elements(elements, "the elements"))
    return load_satellites(*([elements] if elements else load_config().elements))


def as_observer(station: Observer | str) -> Observer:
    """As for --station; or a track's file; or `gpsd [HOST:PORT]`; or empty for the configured."""
    if not isinstance(station, str):
        return station
    if not station.strip():
        if configured := load_config().station:
            return configured
        raise InputError(
            "no station was given; write LAT,LON[,HEIGHT_M] or a locator, "
            "or set `station` in the configuration"
        )
    if station.lower().split()[0] == "gpsd":
        from ...devices.gpsd import GPSD_PORT, Gpsd, parse_gpsd

        return Gpsd(parse_gpsd(station.strip()[4:] or str(GPSD_PORT)))
    return (
        read_track(station) if re.search(r"\.[A-Za-z]{3,4}$", station) else parse_station(station)
    )


def as_time_s(time: str | float | None) -> float | None:
    if isinstance(time, str):
        return parse_time(time).timestamp() if time.strip() else None
    return time
