# SPDX-License-Identifier: GPL-3.0-or-later
"""Satellites and stations as Companion gives them: in text."""

import os

from ..orbit import Observer, Target, find_satellite, load_satellites, parse_station


def as_target(elements: Target | str | os.PathLike[str], sat: str | int) -> Target:
    if not isinstance(elements, str | os.PathLike):
        return elements
    return find_satellite(load_satellites(elements) if elements else load_satellites(), sat)


def as_observer(station: Observer | str) -> Observer:
    return parse_station(station) if isinstance(station, str) else station
