# SPDX-License-Identifier: GPL-3.0-or-later
"""Element sets, look angles, passes and decay. Times are Unix seconds, one or an array."""

from .cache import load_satellites
from .catalogue import find_satellite, parse_elements
from .circular import CircularPass
from .decay import Decay, analyse_decay
from .earth import WGS84, Earth
from .elements import ElementSet
from .observers import MovingStation, Observer, Station, parse_station
from .passes import Pass, find_passes
from .pointing import Look, footprint, look
from .targets import Geostationary, Satellite, Target
from .tracks import Track, read_track

__all__ = [
    "WGS84",
    "CircularPass",
    "Decay",
    "Earth",
    "ElementSet",
    "Geostationary",
    "Look",
    "MovingStation",
    "Observer",
    "Pass",
    "Satellite",
    "Station",
    "Target",
    "Track",
    "analyse_decay",
    "find_passes",
    "find_satellite",
    "footprint",
    "load_satellites",
    "look",
    "parse_elements",
    "parse_station",
    "read_track",
]
