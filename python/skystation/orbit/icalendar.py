# SPDX-License-Identifier: GPL-3.0-or-later
"""Passes as an iCalendar file."""

import math
from collections.abc import Iterable
from datetime import UTC, datetime

from ..base.text import printable
from .observers import Station
from .passes import Pass


def as_calendar(passes: Iterable[Pass], station: Station, made_s: float) -> bytes:
    from icalendar import Calendar, Event, vDatetime

    calendar = Calendar(version="2.0", prodid="-//gr-skystation//passes//EN")
    for one in passes:
        calendar.add_component(event := Event())
        for name, value in _properties(one, station, made_s).items():
            # Left to itself, icalendar 4 gives a UTC time a zone too, which the standard forbids.
            event.add(name, vDatetime(value) if isinstance(value, datetime) else value)
    return bytes(calendar.to_ical())


def _properties(one: Pass, station: Station, made_s: float) -> dict[str, object]:
    north, east = station.latitude_deg, (station.longitude_deg + 180) % 360 - 180
    # Newer elements move a pass by seconds. With the same UID, a calendar moves the event too.
    uid = f"{one.satellite.number}-{round(one.aos_s / 600)}-{north:.4f};{east:.4f}@skystation"
    return {
        "uid": uid,
        "dtstamp": datetime.fromtimestamp(round(made_s), UTC),
        "dtstart": datetime.fromtimestamp(math.floor(one.aos_s), UTC),
        "dtend": datetime.fromtimestamp(math.ceil(one.los_s), UTC),
        "geo": (round(north, 4), round(east, 4)),
        "summary": printable(f"{one.satellite.name}, {one.max_elevation_deg:.0f}°"),
        "description": f"From azimuth {one.aos_azimuth_deg:.0f}° to {one.los_azimuth_deg:.0f}°, "
        f"and highest at {one.peak_azimuth_deg:.0f}°.",
        "transp": "TRANSPARENT",
    }
