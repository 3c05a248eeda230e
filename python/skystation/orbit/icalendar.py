# SPDX-License-Identifier: GPL-3.0-or-later
"""Passes as an iCalendar file (RFC 5545)."""

import math
import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from ..base.text import printable
from .observers import Station
from .passes import Pass

_LINE_BYTES = 75


def as_calendar(passes: Iterable[Pass], station: Station, made_s: float) -> bytes:
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//gr-skystation//passes//EN"]
    for one in passes:
        lines += ["BEGIN:VEVENT", f"DTSTAMP:{_stamp(made_s)}", *_event(one, station), "END:VEVENT"]
    return b"".join(map(_folded, [*lines, "END:VCALENDAR"]))


def _event(one: Pass, station: Station) -> Iterator[str]:
    place = f"{station.latitude_deg:.4f};{(station.longitude_deg + 180) % 360 - 180:.4f}"
    # Newer elements move a pass by seconds. With the same UID, a calendar moves the event too.
    yield f"UID:{one.satellite.number}-{round(one.aos_s / 600)}-{_text(place)}@skystation"
    yield f"DTSTART:{_stamp(math.floor(one.aos_s))}"
    yield f"DTEND:{_stamp(math.ceil(one.los_s))}"
    yield f"GEO:{place}"
    yield "SUMMARY:" + _text(f"{one.satellite.name}, {one.max_elevation_deg:.0f}°")
    yield "DESCRIPTION:" + _text(
        f"From azimuth {one.aos_azimuth_deg:.0f}° to {one.los_azimuth_deg:.0f}°, "
        f"and highest at {one.peak_azimuth_deg:.0f}°."
    )
    yield "TRANSP:TRANSPARENT"


def _stamp(time_s: float) -> str:
    return f"{datetime.fromtimestamp(time_s, UTC):%Y%m%dT%H%M%SZ}"


def _text(text: str) -> str:
    return re.sub(r"[\\;,]", r"\\\g<0>", printable(text))


def _folded(line: str) -> bytes:
    rows = [b""]
    for character in map(str.encode, line):
        if len(rows[-1]) + len(character) > _LINE_BYTES:
            rows.append(b" ")
        rows[-1] += character
    return b"\r\n".join(rows) + b"\r\n"
