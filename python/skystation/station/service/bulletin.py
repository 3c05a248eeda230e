# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the web page what the station is doing, through files in its folder.

They are only for show: nothing here waits for the disk, or fails if the disk refuses.
"""

import json
import math
import os
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.units import format_time
from ...logs.folder import PLAN, STATUS
from ...logs.records import PassRecord
from ...logs.status import process_space
from ...logs.trace import Spectrum, TraceWriter, step_s, track_times_s
from ...orbit import Satellite, Station, look
from ...orbit.earth import local_axes

BUSY_S, IDLE_S = 1, 10  # between writes of the status

Entry = tuple[Mapping[str, Any], Satellite | None]  # a pass's record so far; no satellite for WSPR


@dataclass(frozen=True)
class Health:
    parts: Mapping[str, object] = field(default_factory=dict)  # keys of the status
    rotator: tuple[float, float] | None = None  # azimuth and elevation
    has_room: bool = True  # for traces


class Bulletin:
    def __init__(
        self, folder: Path, callsign: str | None, station: Station | None, **more: object
    ) -> None:
        self._folder, self._station = folder, station
        self._about = {"format": 1, "callsign": callsign, **more}
        if station:
            self._about["latitude_deg"] = round(station.latitude_deg, 4)
            self._about["longitude_deg"] = round(station.longitude_deg, 4)
        self._posted_s, self._was_busy, self._has_room = -math.inf, False, True
        self._listened_s, self._sampled_s = 0.0, 0.0  # so far, and when that last grew
        self._traced_s: dict[str, float] = {}  # when each pass under way last got a step

    def post_plan(self, entries: Sequence[Entry]) -> None:
        passes = [
            {**keys, "track": self._track(PassRecord({**keys}), one)} for keys, one in entries
        ]
        self._write(PLAN, {"format": 1, "passes": sorted(passes, key=lambda one: one["start"])})

    def is_due(self, now_s: float, is_busy: bool) -> bool:
        interval_s = BUSY_S if is_busy or self._was_busy else IDLE_S
        return not 0 <= now_s - self._posted_s < interval_s

    def post(self, now_s: float, active: Sequence[Entry], health: Health) -> None:
        self._posted_s, self._was_busy = now_s, bool(active)
        self.trace(now_s, active, health)
        status = {
            **self._about,
            "running": True,
            "process_id": os.getpid(),
            "process_space": process_space(),
            "time": format_time(now_s),
            "written": format_time(time.time()),
            "active": [{**keys, **self._sighting(keys, one, now_s)} for keys, one in active],
            **health.parts,
        }
        if isinstance(radio := status.get("radio"), dict):
            status["radio"] = {**radio, "silent_s": self._silent_s(now_s, active)}
        self._write(STATUS, status)

    def trace(self, now_s: float, active: Sequence[Entry], health: Health) -> None:
        before, self._traced_s, self._has_room = self._traced_s, {}, health.has_room
        for keys, satellite in active if health.has_room else ():
            one = PassRecord({**keys})
            writer, traced_s = TraceWriter(self._folder, one), before.get(one.id, -math.inf)
            with suppress(OSError):
                if satellite and one.id not in before:
                    writer.add_track(self._track(one, satellite))
                is_due = now_s - traced_s >= step_s(one.end_s - one.start_s) - 0.01
                if satellite and health.rotator and is_due and one.start_s <= now_s <= one.end_s:
                    seen = self._sighting(keys, satellite, now_s)
                    aim = seen.get("azimuth_deg", 0), seen.get("elevation_deg", 0)
                    writer.add_rotator(now_s, health.rotator, _apart_deg(health.rotator, aim))
                    traced_s = now_s
            self._traced_s[one.id] = traced_s

    def add_spectrum(self, keys: Mapping[str, Any], row: Spectrum) -> None:
        one = PassRecord({**keys})
        if self._has_room and one.start_s - 1 <= row.time_s <= one.end_s + 1:
            with suppress(OSError):
                TraceWriter(self._folder, one).add_spectrum(row)

    def close(self) -> None:
        self._write(STATUS, {**self._about, "running": False, "written": format_time(time.time())})

    def _silent_s(self, now_s: float, active: Sequence[Entry]) -> float:
        """A radio that hangs reports no fault. Only its samples stop."""
        listened_s = max((keys.get("listened_s", 0) for keys, _ in active), default=0)
        if listened_s != self._listened_s or not active:
            self._listened_s, self._sampled_s = listened_s, now_s
        return round(now_s - self._sampled_s, 1)

    def _track(self, one: PassRecord, satellite: Satellite | None) -> list[list[float]]:
        if satellite and self._station:
            with suppress(InputError):  # it has decayed
                seen = look(satellite, self._station, track_times_s(one))
                return np.round([seen.azimuth_deg, seen.elevation_deg], 1).T.tolist()
        return []

    def _sighting(
        self, keys: Mapping[str, Any], satellite: Satellite | None, now_s: float
    ) -> dict[str, float]:
        if satellite and self._station:
            with suppress(InputError):
                columns = look(satellite, self._station, now_s).columns(keys["freq_hz"])
                names = "azimuth_deg", "elevation_deg", "range_km", "doppler_hz"
                return {name: round(float(columns[name][0]), 2) for name in names}
        return {}

    def _write(self, name: str, keys: Mapping[str, object]) -> None:
        with suppress(OSError):
            (draft := self._folder / f".{name}").write_text(json.dumps(keys) + "\n")
            draft.replace(self._folder / name)


def _apart_deg(one: tuple[float, float], other: tuple[float, float]) -> float:
    ups = local_axes([one[1], other[1]], [one[0], other[0]])[:, 2]
    return math.degrees(math.acos(min(ups[0] @ ups[1], 1)))
