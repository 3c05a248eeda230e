# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's folder for the web page to show: some days of history, then what happens now."""

import json
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...base.units import format_time
from ...logs.folder import PASSES, day_of
from ...orbit import Pass
from ...orbit.earth import DAY_S
from ...results.heard import Heard
from ...station.service.bulletin import Bulletin, Health
from ...wspr.bands import SLOT_S
from .demo_sky import DIAL_HZ, ORIGIN, STATION, Craft, Flight, invent_crafts, schedule, spots

TRACED_S = DAY_S / 3  # older passes get no waterfall, which would take long to make
LONGEST_RUN_S = 3 * DAY_S


class DemoStation:
    """`advance` brings an empty folder up to a time. All that it logs is marked as simulated."""

    def __init__(self, folder: Path, now_s: float, history_days: float = 5) -> None:
        (folder / "heard").mkdir()
        self._folder, self._began_s = folder, now_s
        self._bulletin = Bulletin(folder, "N0CALL", STATION, **ORIGIN)
        self._done_s = now_s - history_days * DAY_S
        self._coming = schedule(invent_crafts(now_s), self._done_s, now_s + LONGEST_RUN_S)
        self._planned = self._coming[:0]
        self._flight: Flight | None = None
        self._second = self._heard = 0

    def advance(self, now_s: float) -> None:
        while self._flight or (self._coming and self._coming[0][1].aos_s <= now_s):
            if not self._flight:
                self._begin(*self._coming.pop(0))
            elif not self._fly(self._flight, now_s):
                break
        ahead = [one for one in self._coming if one[1].aos_s < now_s + DAY_S]
        if ahead != self._planned:
            self._planned = ahead
            self._bulletin.post_plan(
                [
                    (_record(craft, one) | {"lost_to": rival}, craft.satellite)
                    for craft, one, rival in ahead
                ]
            )
        self._post(now_s)

    def _begin(self, craft: Craft, overpass: Pass, lost_to: str) -> None:
        if not lost_to:
            self._listen_to_wspr(overpass.aos_s)
            self._flight, self._second, self._heard = Flight(craft, overpass), 0, 0

    def _fly(self, flight: Flight, now_s: float) -> bool:
        """Whether the pass is over."""
        keys, first = self._keys(flight), self._second
        self._second = int(flight.times_s.searchsorted(now_s))
        seconds = range(first, self._second)
        self._heard += self._log(filter(None, map(flight.frame, seconds)))
        is_traced = flight.overpass.aos_s > self._began_s - TRACED_S
        for second in seconds if is_traced else seconds[:1]:
            health = Health(rotator=flight.rotator(second) if is_traced else None)
            if second % 5 == 0:
                entry = keys, flight.craft.satellite
                self._bulletin.trace(flight.times_s[second], [entry], health)
            if is_traced:
                self._bulletin.add_spectrum(keys, flight.spectrum(second))
        if self._second < len(flight.times_s):
            return False
        self._add(PASSES, [self._keys(flight)])
        self._flight, self._done_s = None, flight.overpass.los_s
        return True

    def _keys(self, flight: Flight) -> dict[str, Any]:
        has_trouble = self._second == len(flight.times_s) and int(flight.overpass.aos_s) % 17 == 0
        return _record(flight.craft, flight.overpass) | {
            "heard": self._heard,
            "listened_s": self._second,
            "problems": ["the rotator stopped answering"] * has_trouble,
        }

    def _listen_to_wspr(self, until_s: float) -> None:
        first_s = int(max(self._done_s, self._began_s - DAY_S) // SLOT_S + 1) * SLOT_S
        if slots_s := range(first_s, int(until_s) - SLOT_S, SLOT_S):
            heard = self._log(spot for slot_s in slots_s for spot in spots(slot_s))
            start, end = format_time(first_s), format_time(slots_s[-1] + SLOT_S)
            keys = {"start": start, "end": end, "freq_hz": DIAL_HZ, "heard": heard}
            self._add(PASSES, [keys | {"listened_s": SLOT_S * len(slots_s)}])

    def _post(self, now_s: float) -> None:
        parts: dict[str, object] = {"free_gb": shutil.disk_usage(self._folder).free / 1e9}
        active = []
        if flight := self._flight:
            azimuth_deg, elevation_deg = flight.rotator(min(self._second, len(flight.times_s) - 1))
            parts["rotator"] = {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg}
            parts["radio"] = {"level_dbfs": -42}
            active = [(self._keys(flight), flight.craft.satellite)]
        self._bulletin.post(now_s, active, Health(parts))

    def _log(self, heard: Iterable[Heard]) -> int:
        days: dict[str, list[dict[str, Any]]] = {}
        for one in heard:
            days.setdefault(day_of(one.time_s or 0), []).append(one.as_json())
        for day, records in days.items():
            self._add(f"heard/{day}.jsonl", records)
        return sum(map(len, days.values()))

    def _add(self, name: str, records: Iterable[dict[str, Any]]) -> None:
        with (self._folder / name).open("a") as file:
            file.writelines(json.dumps({"format": 1, **ORIGIN, **one}) + "\n" for one in records)


def _record(craft: Craft, overpass: Pass) -> dict[str, Any]:
    return {
        "satellite": craft.satellite.name,
        "number": craft.satellite.number,
        "start": format_time(overpass.aos_s),
        "end": format_time(overpass.los_s),
        "freq_hz": craft.frequency_hz,
        "max_elevation_deg": round(overpass.max_elevation_deg, 1),
    }
