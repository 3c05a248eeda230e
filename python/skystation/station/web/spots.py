# SPDX-License-Identifier: GPL-3.0-or-later
"""What the page shows of a day's WSPR spots."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...base.errors import InputError
from ...logs.records import Logged
from ...orbit.observers import Station, parse_station
from ...orbit.outlines import outlines
from .charts import Axis, Chart, clock

_EARTH_KM = 6371
_MOST_PATHS = 150
_PATH_POINTS = 24


@dataclass(frozen=True)
class Sender:
    call_sign: str
    locator: str
    place: Station | None
    distance_km: float | None
    spots: int
    best: Logged
    last_s: float


class SpotsView:
    def __init__(self, spots: Sequence[Logged], here: Station | None) -> None:
        self.spots, self.here = spots, here
        by_call: dict[str, list[Logged]] = {}
        for one in spots:
            by_call.setdefault(one.text("call_sign") or one.text("message"), []).append(one)
        senders = [self._sender(call, own) for call, own in by_call.items()]
        self.senders = sorted(senders, key=lambda one: (-(one.distance_km or 0), -one.spots))

    def _sender(self, call: str, own: Sequence[Logged]) -> Sender:
        locator = next((found for one in own[::-1] if (found := one.text("locator"))), "")
        try:
            place = parse_station(locator) if locator else None
        except InputError:
            place = None
        km = _EARTH_KM * _angle(self.here, place) if self.here and place else None
        best = max(own, key=lambda one: one.number("snr_db") or 0)
        return Sender(call, locator, place, km, len(own), best, own[-1].time_s)

    def hourly(self) -> Chart:
        day_s = self.spots[len(self.spots) // 2].time_s // 86_400 * 86_400
        counts = Counter(one.time_s // 3600 * 3600 for one in self.spots if one.time_s >= day_s)
        y = Axis.between(0, 1.1 * max([*counts.values(), 5]))
        chart = Chart(Axis.of_time(day_s, day_s + 86_399), y, "Spots an hour")
        chart.bars("s0", ((t + 400, t + 3200, 0, count) for t, count in counts.items()))
        tops = [(t + 1800, count) for t, count in counts.items()]
        chart.explain(tops, lambda t, count: f"{count} spots from {clock(t - 1800)}")
        return chart

    def dots(self) -> str:
        return "".join(f"M{map_place(one.place)}h0" for one in self.senders if one.place)

    def paths(self) -> str:
        """Great circles to the furthest senders."""
        places = dict.fromkeys(one.place for one in self.senders if one.place)
        here = self.here
        return "".join(_path(here, one) for one in list(places)[:_MOST_PATHS]) if here else ""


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
