# SPDX-License-Identifier: GPL-3.0-or-later
"""A station that follows a recorded track: GPX, or NMEA sentences."""

import logging
import os
import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import reduce
from operator import xor
from pathlib import Path

import numpy as np

from ..base.errors import InputError
from ..base.text import MAX_TEXT_BYTES, decode_text, read_bytes
from ..base.units import format_time, parse_decimal, parse_time
from .angles import parse_latitude, parse_longitude
from .earth import WGS84, Earth, Floats, local_axes
from .markup import parse_xml
from .observers import MAX_SPEED_M_S, Station, Whereabouts

log = logging.getLogger(__name__)

Fix = tuple[float, Station]

_SENTENCE = re.compile(r"\$([A-Z]{2}(RMC|GGA),[^*$\n]{0,150})(?:\*(\w{0,2}))?", re.I | re.A)
_WHOLE_SENTENCE = re.compile(rb"\$[A-Z]{2}(?:RMC|GGA),[ -#%-)+-~]{0,150}\*[0-9A-Fa-f]{2}")
_CONTROL_BYTE = re.compile(rb"[\0-\x08\x0e-\x19]")


class Track:
    """Goes straight from each fix to the next, and stands still before and after them all."""

    def __init__(self, fixes: Iterable[Fix]) -> None:
        places = dict(fixes)
        if not places:
            raise InputError("no fix with a time and a position; give GPX, or NMEA with RMC")
        self.times_s = np.array(sorted(places))
        rows = [places[time_s] for time_s in self.times_s]
        self._latitude_deg = np.array([row.latitude_deg for row in rows])
        self._longitude_deg = np.unwrap([row.longitude_deg for row in rows], period=360)
        self._height_m = np.array([row.height_m for row in rows])
        legs_m = 1000 * np.linalg.norm(np.diff(self._position_km(self.times_s), axis=0), axis=1)
        if len(leaps := np.flatnonzero(legs_m > MAX_SPEED_M_S * np.diff(self.times_s))):
            raise InputError(
                f"the track leaps {legs_m[leaps[0]] / 1000:.0f} km after "
                f"{format_time(self.times_s[leaps[0]])}; remove the false fix"
            )

    def whereabouts(self, times_s: Floats, earth: Earth = WGS84) -> Whereabouts:
        latitude_deg, longitude_deg, height_m = self._place(times_s)
        ends_s = self.times_s[0], self.times_s[-1]
        before_s, after_s = (times_s - 0.5).clip(*ends_s), (times_s + 0.5).clip(*ends_s)
        moved_km = self._position_km(after_s, earth) - self._position_km(before_s, earth)
        velocity_m_s = 1000 * moved_km / np.maximum(after_s - before_s, 1e-3)[:, None]
        local_m_s = np.einsum("nij,nj->ni", local_axes(latitude_deg, longitude_deg), velocity_m_s)
        return Whereabouts(latitude_deg, (longitude_deg + 180) % 360 - 180, height_m, local_m_s)

    def _place(self, times_s: Floats) -> list[Floats]:
        parts = self._latitude_deg, self._longitude_deg, self._height_m
        return [np.interp(times_s, self.times_s, part) for part in parts]

    def _position_km(self, times_s: Floats, earth: Earth = WGS84) -> Floats:
        latitude_deg, longitude_deg, height_m = self._place(times_s)
        return earth.position_km(latitude_deg, longitude_deg, height_m / 1000)


def read_track(path: str | os.PathLike[str]) -> Track:
    text = _text_in(read_bytes(Path(path), MAX_TEXT_BYTES), str(path))
    try:
        is_gpx = text.lstrip().startswith("<")
        return Track(_with_heights(list(_gpx(text) if is_gpx else _nmea(text, str(path)))))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _text_in(data: bytes, name: str) -> str:
    """Receivers put UBX, SiRF or RTCM among the NMEA. Then only a checksum ends a sentence."""
    sentences = _WHOLE_SENTENCE.findall(data) if _CONTROL_BYTE.search(data) else []
    return b"\n".join(sentences).decode() if sentences else decode_text(data, name)


_Reading = tuple[float, float, float, float | None]  # time, latitude, longitude, height


def _with_heights(readings: list[_Reading]) -> Iterator[Fix]:
    """A fix with no height takes its neighbours', because 0 would look like a dive."""
    known = sorted((row[0], row[3]) for row in readings if row[3] is not None) or [(0, 0)]
    heights_m = np.interp([row[0] for row in readings], *np.transpose(known))
    for (time_s, latitude_deg, longitude_deg, _), height_m in zip(readings, heights_m, strict=True):
        try:
            yield time_s, Station(latitude_deg, longitude_deg, height_m)
        except InputError as error:
            raise InputError(f"the fix of {format_time(time_s)}: {error}") from None


def _gpx(text: str) -> Iterator[_Reading]:
    root = parse_xml(text)
    points = next(filter(None, (list(root.iter(tag)) for tag in ("trkpt", "rtept", "wpt"))), [])
    for point in points:
        place = {key.lower(): value for key, value in point.attrib.items()}
        height = point.findtext("ele", "").strip()
        if time := point.findtext("time", "").strip():
            yield (
                parse_time(time).timestamp(),
                parse_latitude(place.get("lat", "")),
                parse_longitude(place.get("lon", "")),
                parse_decimal(height, "ele") if height else None,
            )


def _nmea(text: str, source: str) -> Iterator[_Reading]:
    """RMC has the date, and the GGA of the same second, before or after it, has the height."""
    fixes: list[tuple[int, float, float, float, float]] = []
    heights_m: dict[tuple[int, float], float] = {}
    damaged = 0
    for body, kind, checksum in (found.groups() for found in _SENTENCE.finditer(text)):
        fields = body.upper().split(",")
        try:
            sums = (reduce(xor, form.encode()) for form in (body, body.upper()))
            if checksum is not None and int(checksum, 16) not in sums:
                raise ValueError
            if kind.upper() == "RMC" and fields[2] == "A":
                fixes.append((len(fixes), float(fields[1]), *_rmc(fields)))
            elif kind.upper() == "GGA" and fields[6] not in ("", "0") and fields[9]:
                heights_m[len(fixes), float(fields[1])] = float(fields[9]) + float(fields[11] or 0)
        except (ValueError, IndexError):
            damaged += 1
    if damaged:
        log.warning("%s: skipped %d damaged NMEA sentence%s", source, damaged, "s" * (damaged > 1))
    for count, clock, time_s, latitude_deg, longitude_deg in fixes:
        height_m = heights_m.get((count, clock), heights_m.get((count + 1, clock)))
        yield time_s, latitude_deg, longitude_deg, height_m


def _rmc(fields: list[str]) -> tuple[float, float, float]:
    whole, _, fraction = fields[1].partition(".")
    time = datetime.strptime(f"{fields[9]} {whole}", "%d%m%y %H%M%S").replace(tzinfo=UTC)
    return (
        time.timestamp() + float(f"0.{fraction}"),
        _degrees(fields[3]) * (1, -1)[("N", "S").index(fields[4])],
        _degrees(fields[5]) * (1, -1)[("E", "W").index(fields[6])],
    )


def _degrees(field: str) -> float:
    """From dddmm.mmm."""
    degrees, minutes = divmod(float(field), 100)
    return degrees + minutes / 60
