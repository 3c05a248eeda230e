# SPDX-License-Identifier: GPL-3.0-or-later
"""Telemetry summed up by the minute, hour and day, so that a year is charted as fast as a pass.

The sums are a cache, in SQLite, outside the station's folder. It is filled from the logs a little
at a time, the newest day first, and starts afresh if a log was changed rather than added to.
"""

import hashlib
import json
import math
import sqlite3
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from ..base.files import user_folder
from ..products.telemetry import Reading, Value
from .folder import StationFolder
from .readings import Readings
from .records import Logged, as_number, parse_lines

STEPS_S = 60, 3600, 86_400
_MOST_BINS = 12_000  # that a span may cover, before the next longer step serves it
_UNUSED_S = 7 * 86_400
_SCHEMA = """
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS logs (
        day TEXT PRIMARY KEY, read INTEGER, last_line BLOB, stamp TEXT);
    CREATE TABLE IF NOT EXISTS series (
        id INTEGER PRIMARY KEY, satellite TEXT, name TEXT, time REAL, latest TEXT,
        UNIQUE (satellite, name));
    CREATE TABLE IF NOT EXISTS bins (
        series INTEGER, step INTEGER, bin INTEGER,
        count INTEGER, low REAL, total REAL, high REAL, alarms INTEGER,
        PRIMARY KEY (series, step, bin)) WITHOUT ROWID;
"""
_ADD_SERIES = """
    INSERT INTO series (satellite, name, time, latest) VALUES (?, ?, ?, ?)
    ON CONFLICT (satellite, name) DO UPDATE SET time = excluded.time, latest = excluded.latest
    WHERE excluded.time >= time"""
_ADD_BIN = """
    INSERT INTO bins VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (series, step, bin) DO UPDATE SET
    count = count + excluded.count, low = min(low, excluded.low), total = total + excluded.total,
    high = max(high, excluded.high), alarms = alarms + excluded.alarms"""
_POINTS = """
    SELECT (avg(bin) + 0.5) * step, min(low), sum(total) / sum(count), max(high), sum(alarms) > 0
    FROM bins WHERE series = ? AND step = ? AND bin BETWEEN ? AND ? GROUP BY bin / ? ORDER BY 1"""

_Minutes = dict[tuple[str, int], list[tuple[float, Reading]]]  # by satellite and minute


class Point(NamedTuple):
    time_s: float
    low: float
    mean: float
    high: float
    has_alarm: bool


@dataclass(frozen=True)
class Series:
    """One named value of one satellite, as it was last heard."""

    id: int
    satellite: str
    name: str
    time_s: float
    value: Value
    unit: str
    alarm: str


class Trends:
    """Threads may share it. Repaired frames are left out, since one of them may be wrong."""

    def __init__(self, folder: StationFolder, readings: Readings, is_kept: bool = True) -> None:
        self._folder, self._readings = folder, readings
        self._lock = Lock()
        self._database = _connect(_cache_path(folder, readings) if is_kept else None)

    def catch_up(self, budget_s: float = math.inf) -> float:
        """Reads on in the logs for about this much CPU time, and gives the share now summed."""
        with self._lock:
            try:
                return self._catch_up(budget_s)
            except sqlite3.DatabaseError:  # the disk is full, say
                self._database = _connect(None)
                return self._catch_up(budget_s)

    def series(self) -> list[Series]:
        with self._lock:
            rows = self._database.execute("SELECT * FROM series ORDER BY id").fetchall()
        return [
            Series(id, json.loads(satellite), json.loads(name), time_s, *json.loads(latest))
            for id, satellite, name, time_s, latest in rows
        ]

    def first_s(self, series: Series, start_s: float) -> float:
        """The first minute from `start_s` that has a value; infinite if none has."""
        query = "SELECT min(bin) FROM bins WHERE series = ? AND step = 60 AND bin >= ?"
        with self._lock:
            first = self._database.execute(query, (series.id, start_s // 60)).fetchone()[0]
        return math.inf if first is None else 60 * first

    def points(self, series: Series, start_s: float, end_s: float, count: int) -> list[Point]:
        """At most about `count` of them."""
        span_s = end_s - start_s
        step_s = next((one for one in STEPS_S if span_s / one <= _MOST_BINS), STEPS_S[-1])
        together = max(math.ceil(span_s / step_s / count), 1)
        values = series.id, step_s, start_s // step_s, end_s // step_s, together
        with self._lock:
            return list(map(Point._make, self._database.execute(_POINTS, values)))

    def _catch_up(self, budget_s: float) -> float:
        with self._database as database:
            database.execute("BEGIN IMMEDIATE")  # a report may be at it too
            stats = self._folder.day_stats()
            stamps = {day: f"{one.st_size} {one.st_mtime_ns}" for day, one in stats.items()}
            known = {row[0]: row[1:] for row in database.execute("SELECT * FROM logs")}
            if any(
                stamp != stamps.get(day) and not self._still_has(day, read, last_line)
                for day, (read, last_line, stamp) in known.items()
            ):
                for table in "logs", "series", "bins":
                    database.execute(f"DELETE FROM {table}")
                known = {}
            left, deadline_s = 0, math.inf
            for day in reversed(stats):
                read, last_line, stamp = known.get(day, (0, b"", ""))
                if stamp != stamps[day] and time.thread_time() < deadline_s:
                    deadline_s = min(deadline_s, time.thread_time() + budget_s)
                    read, last_line, is_done = self._read(day, read, last_line, deadline_s)
                    stamp = stamps[day] if is_done else ""
                    database.execute(
                        "REPLACE INTO logs VALUES (?, ?, ?, ?)", (day, read, last_line, stamp)
                    )
                left += 0 if stamp == stamps[day] else max(stats[day].st_size - read, 1)
        return 1 - left / max(sum(one.st_size for one in stats.values()), left, 1)

    def _still_has(self, day: str, read: int, last_line: bytes) -> bool:
        lines = self._folder.lines(f"heard/{day}.jsonl", read - len(last_line))
        return not last_line or next(lines, None) == last_line

    def _read(
        self, day: str, read: int, last_line: bytes, deadline_s: float
    ) -> tuple[int, bytes, bool]:
        is_done = True

        def whole_lines() -> Iterator[bytes]:
            nonlocal read, last_line, is_done
            for line in self._folder.lines(f"heard/{day}.jsonl", read):
                if not line.endswith(b"\n"):  # the station is writing it
                    return
                read, last_line = read + len(line), line
                if b'"hex"' in line:
                    yield line
                if time.thread_time() > deadline_s:
                    is_done = False
                    return

        minutes: _Minutes = defaultdict(list)
        for frame in map(Logged, parse_lines(whole_lines())):
            reading = self._readings.of(frame)
            if isinstance(reading, Reading) and frame.check != "repaired" and frame.time_s >= 0:
                if len(minutes) > 50:  # a day of frames need not all be in memory
                    self._add(minutes)
                minutes[frame.satellite, int(frame.time_s // 60)].append((frame.time_s, reading))
        self._add(minutes)
        return read, last_line, is_done

    def _add(self, minutes: _Minutes) -> None:
        """And empties `minutes`."""
        latest: dict[tuple[str, str], tuple[float, Reading]] = {}
        sums = []
        for (satellite, minute), heard in minutes.items():
            for name in {name: 0 for _, reading in heard for name in reading.values}:
                own = [pair for pair in heard if name in pair[1].values]
                latest[satellite, name] = own[-1]
                found = (as_number(reading.values[name]) for _, reading in own)
                if values := [one for one in found if one is not None]:
                    alarms = sum(name in reading.alarms for _, reading in own)
                    figures = len(values), min(values), sum(values), max(values), alarms
                    sums.append(((satellite, name), 60 * minute, figures))
        ids = {}
        for (satellite, name), (time_s, reading) in latest.items():
            notes = (str(part.get(name, "")) for part in (reading.units, reading.alarms))
            key = json.dumps(satellite), json.dumps(name)  # SQLite refuses some strings
            last = json.dumps([reading.values[name], *notes])
            self._database.execute(_ADD_SERIES, (*key, time_s, last))
            query = "SELECT id FROM series WHERE satellite = ? AND name = ?"
            ids[satellite, name] = self._database.execute(query, key).fetchone()[0]
        rows = (
            (ids[series], step_s, time_s // step_s, *figures)
            for series, time_s, figures in sums
            for step_s in STEPS_S
        )
        self._database.executemany(_ADD_BIN, rows)
        minutes.clear()


def _cache_path(folder: StationFolder, readings: Readings) -> Path:
    """Sums for the same folder by a layout that has gone out of use are removed."""
    place, how = (
        hashlib.sha256(ascii(part).encode()).hexdigest()[:12]
        for part in (str(folder.path), readings.fingerprint + _SCHEMA)
    )
    path = user_folder("cache") / "trends" / f"{place}-{how}.sqlite"
    stale_s = time.time() - _UNUSED_S
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        for other in path.parent.glob(f"{place}-*"):
            if not other.name.startswith(path.name) and other.stat().st_mtime < stale_s:
                other.unlink()
    return path


def _connect(path: Path | None) -> sqlite3.Connection:
    """In memory, if the file cannot be used."""
    try:
        database = sqlite3.connect(
            path or ":memory:", timeout=60, isolation_level=None, check_same_thread=False
        )
        database.executescript(_SCHEMA)
    except sqlite3.DatabaseError:
        if not path:
            raise
        with suppress(OSError):
            path.unlink()
        return _connect(None)
    return database
