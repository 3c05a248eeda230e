# SPDX-License-Identifier: GPL-3.0-or-later
"""What the page shows of a day's WSPR spots."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ...base.errors import InputError
from ...logs.records import Logged
from ...orbit.observers import Station, parse_station
from ...orbit.outlines import outlines
from .charts import Axis, Chart, clock

STATIONS = 200  # on a page
MOST_PATHS = 150
_EARTH_KM = 6371
_PATH_POINTS = 24
_LABEL_DEG = 19, 4.5  # the room that a call sign takes on the map, across and up


@dataclass
class Sender:
    """A balloon or a ship has several locators. `locator` is the furthest, or else the last."""

    call_sign: str
    best: Logged
    last_s: float = 0
    spots: int = 0
    locator: str = ""
    distance_km: float | None = None
    places: dict[str, Station] = field(default_factory=dict)  # by locator


class Dot(NamedTuple):
    x: float
    y: float
    words: str
    label: str  # empty where there is no room


class SpotsView:
    """From spots in order of time."""

    def __init__(self, spots: Iterable[Logged], here: Station | None) -> None:
        self.here, self.last = here, Logged({})
        self._hours: Counter[float] = Counter()
        senders: dict[str, Sender] = {}
        for spot in spots:
            call = spot.text("call_sign") or spot.text("message")
            self._add(senders.get(call) or senders.setdefault(call, Sender(call, spot)), spot)
        self.senders = sorted(
            senders.values(), key=lambda one: (-(one.distance_km or 0), -one.spots)
        )
        self.count = self._hours.total()

    def _add(self, sender: Sender, spot: Logged) -> None:
        self.last, sender.last_s = spot, spot.time_s
        self._hours[spot.time_s // 3600 * 3600] += 1
        sender.spots += 1
        sender.best = max(sender.best, spot, key=lambda one: one.number("snr_db") or 0)
        if (locator := spot.text("locator")) not in sender.places and (place := _centre(locator)):
            sender.places[locator], km = place, self._distance_km(place)
            if km is None or km > (sender.distance_km or -1):
                sender.locator, sender.distance_km = locator, km

    def _distance_km(self, place: Station) -> float | None:
        return _EARTH_KM * _angle(self.here, place) if self.here else None

    def hourly(self) -> Chart:
        day_s, counts = self.last.time_s // 86_400 * 86_400, self._hours
        y = Axis.between(0, 1.1 * max([*counts.values(), 5]))
        chart = Chart(Axis.of_time(day_s, day_s + 86_399), y, "Spots an hour")
        chart.bars("s0", ((t + 400, t + 3200, 0, count) for t, count in counts.items()))
        tops = [(t + 1800, count) for t, count in counts.items()]
        chart.explain(tops, lambda t, count: f"{count} spots from {clock(t - 1800)} UTC")
        return chart

    def dots(self) -> Iterator[Dot]:
        """One for each locator. The furthest senders have the first claim to a label."""
        calls: dict[tuple[str, Station], list[str]] = {}
        for sender in self.senders:
            for key in sender.places.items():
                calls.setdefault(key, []).append(sender.call_sign)
        labelled: list[tuple[float, float]] = []
        for (locator, place), names in calls.items():
            x, y = map(float, map_place(place).split())
            has_room = all(
                abs(x - a) > _LABEL_DEG[0] or abs(y - b) > _LABEL_DEG[1] for a, b in labelled
            )
            labelled += [(x, y)] * has_room
            distance = f" · {km:,.0f} km" if (km := self._distance_km(place)) is not None else ""
            yield Dot(x, y, f"{', '.join(names)} · {locator}{distance}", names[0][:12] * has_room)

    def paths(self) -> list[str]:
        """Great circles to the senders, the furthest first."""
        places = dict.fromkeys(one.places[one.locator] for one in self.senders if one.locator)
        here = self.here
        return [_path(here, one) for one in list(places)[:MOST_PATHS]] if here else []


@lru_cache(maxsize=4096)
def _centre(locator: str) -> Station | None:
    try:
        return parse_station(locator) if locator else None
    except InputError:
        return None


def map_place(place: Station) -> str:
    return f"{(place.longitude_deg + 180) % 360 - 180:.1f} {-place.latitude_deg:.1f}"


@cache
def land() -> str:
    """In degrees east and south. Outlines that cross the date line are drawn on both sides."""
    rings = [
        ring + np.array([turn, 0])
        for _, ring in outlines()
        for turn in (-360, 0, 360)
        if ring[:, 0].min() + turn < 180 and ring[:, 0].max() + turn > -180
    ]
    return "".join("M" + "L".join(f"{x:.1f} {-y:.1f}" for x, y in ring) + "Z" for ring in rings)


def _vector(place: Station) -> tuple[float, float, float]:
    north, east = math.radians(place.latitude_deg), math.radians(place.longitude_deg)
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)


def _angle(one: Station, other: Station) -> float:
    return 2 * math.asin(min(math.dist(_vector(one), _vector(other)) / 2, 1))


def _path(start: Station, end: Station) -> str:
    turned = np.linspace(0, _angle(start, end), _PATH_POINTS)
    x, y, z = np.outer(_vector(start), np.sin(turned[::-1])) + np.outer(
        _vector(end), np.sin(turned)
    )
    east, north = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    is_new = np.abs(np.diff(east, prepend=1000)) > 180
    steps = zip(is_new.tolist(), east.tolist(), north.tolist(), strict=True)
    return "".join(f"{'M' if new else 'L'}{x:.1f} {-y:.1f}" for new, x, y in steps)
