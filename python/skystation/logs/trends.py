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
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import groupby, islice
from pathlib import Path
from threading import Lock
from typing import Any

from ..base.files import user_folder
from .folder import StationFolder, stamp_of
from .index import Listing
from .readings import Readings
from .records import Logged
from .series import Point, Sample, Series, Summary, numbers_in, samples_of

STEPS_S = 60, 3600, 86_400
_MOST_BINS = 12_000  # that a span may cover, before the next longer step serves it
_BATCH_LINES = 500
_UNUSED_S = 7 * 86_400
_BIN_COLUMNS = """(
    series INTEGER, step INTEGER, bin INTEGER, count INTEGER, low REAL, total REAL, high REAL,
    alarms INTEGER, lowest_alarm REAL, highest_alarm REAL, time REAL, latest TEXT,
    PRIMARY KEY (series, step, bin)) WITHOUT ROWID"""
_SCHEMA = f"""
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    PRAGMA temp_store = MEMORY;
    CREATE TABLE IF NOT EXISTS logs (
        day TEXT PRIMARY KEY, read INTEGER, last_line BLOB, stamp TEXT);
    CREATE TABLE IF NOT EXISTS series (id INTEGER PRIMARY KEY, label TEXT UNIQUE);
    CREATE TABLE IF NOT EXISTS bins {_BIN_COLUMNS};
    CREATE TEMP TABLE pending {_BIN_COLUMNS};
    CREATE TEMP VIEW all_bins AS SELECT * FROM bins UNION ALL SELECT * FROM pending;
"""


def _either(function: str, column: str) -> str:
    """SQL's min and max of two values are null if one is."""
    return (
        f"{column} = coalesce({function}({column}, excluded.{column}), {column}, excluded.{column})"
    )


_ADD_BIN = f"""
    INSERT INTO {{}} VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
    ON CONFLICT (series, step, bin) DO UPDATE SET
    count = count + excluded.count, total = total + excluded.total,
    alarms = alarms + excluded.alarms, {_either("min", "low")}, {_either("max", "high")},
    {_either("min", "lowest_alarm")}, {_either("max", "highest_alarm")},
    latest = iif(excluded.time >= time, excluded.latest, latest), {_either("max", "time")}"""
_WITHIN = "FROM all_bins WHERE series = ? AND step = ? AND bin >= ? AND bin < ?"
_POINTS = f"""
    SELECT (avg(bin) + 0.5) * step, min(low), sum(total) / sum(count), max(high),
    min(lowest_alarm), max(highest_alarm) {_WITHIN} AND count > 0 GROUP BY bin / ? ORDER BY 1"""
_SUMS = f"SELECT sum(count), min(low), max(high), sum(alarms) {_WITHIN}"
_LATEST = f"SELECT max(time), latest {_WITHIN}"


class Trends:
    """Threads may share it. A span is taken in whole minutes."""

    def __init__(self, folder: StationFolder, readings: Readings) -> None:
        self._folder, self._readings = folder, readings
        self._lock = Lock()
        self._open(folder.is_cached)

    def catch_up(self, budget_s: float = math.inf) -> float:
        """Reads on in the logs for about this much CPU time, and gives the share now summed."""
        with self._lock:
            if self._fingerprint != self._readings.fingerprint:
                self._database.close()
                self._open(self._folder.is_cached)
            try:
                return self._catch_up(budget_s)
            except sqlite3.DatabaseError:  # the disk is full, say
                self._open(is_cached=False)
                return self._catch_up(budget_s)

    def series(self) -> list[Series]:
        with self._lock:
            return list(self._ids)

    def summary(self, series: Series, start_s: float, end_s: float) -> Summary | None:
        """None, if it was not heard in the span."""
        parts = [
            (part, sums)
            for part in _cover(start_s, end_s, STEPS_S)
            for sums in self._ask(_SUMS, series, *part)
            if sums[0] is not None
        ]
        if not parts:
            return None
        _, lows, highs, alarms = zip(*(sums for _, sums in parts), strict=True)
        low = min((one for one in lows if one is not None), default=None)
        high = max((one for one in highs if one is not None), default=None)
        for time_s, latest in self._ask(_LATEST, series, *parts[-1][0]):
            return Summary(series, Sample(time_s, *json.loads(latest)), low, high, sum(alarms))
        return None

    def first_s(self, series: Series, start_s: float) -> float:
        """The first minute from `start_s` that has a value; infinite if none has."""
        query = f"SELECT bin {_WITHIN} ORDER BY bin LIMIT 1"
        return next(
            (60 * row[0] for row in self._ask(query, series, 60, start_s // 60, math.inf)), math.inf
        )

    def last_s(self, series: Series, end_s: float) -> float:
        """When the last value up to that minute was heard; minus infinity if none was."""
        query = f"SELECT time, bin {_WITHIN} ORDER BY bin DESC LIMIT 2"
        return max(
            (row[0] for row in self._ask(query, series, 60, 0, end_s / 60)), default=-math.inf
        )

    def points(self, series: Series, start_s: float, end_s: float, count: int) -> list[Point]:
        """At most about `count` of them."""
        span_s = end_s - start_s
        longest_s = next((one for one in STEPS_S if span_s / one <= _MOST_BINS), STEPS_S[-1])
        return [
            Point(time_s, low, mean, high, tuple({*alarmed} - {None}))
            for step_s, *bins in _cover(start_s, end_s, [s for s in STEPS_S if s <= longest_s])
            for time_s, low, mean, high, *alarmed in self._ask(
                _POINTS, series, step_s, *bins, max(math.ceil(span_s / step_s / count), 1)
            )
        ]

    def _ask(self, query: str, series: Series, *values: float) -> list[Any]:
        with self._lock:
            return self._database.execute(query, (self._ids.get(series), *values)).fetchall()

    def _open(self, is_cached: bool) -> None:
        self._fingerprint, self._pending_stamp = self._readings.fingerprint, ""
        self._database = _connect(
            _cache_path(self._folder, self._fingerprint) if is_cached else None
        )
        self._ids: dict[Series, int] = {}

    def _catch_up(self, budget_s: float) -> float:
        pending = self._folder.pending()
        with self._database as database:
            database.execute("BEGIN IMMEDIATE")  # a report may be at it too
            rows = database.execute("SELECT label, id FROM series ORDER BY id")
            self._ids = {Series(*json.loads(label)): id for label, id in rows}
            stats = self._folder.day_stats()
            stamps = {day: stamp_of(one) for day, one in stats.items()}
            known = {row[0]: row[1:] for row in database.execute("SELECT * FROM logs")}
            if any(
                stamp != stamps.get(day) and not self._has_only_grown(day, stamp, read, last_line)
                for day, (read, last_line, stamp) in known.items()
            ):
                for table in "logs", "bins":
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
            # Frames that wait for their verdict may yet lose their name, so they are never cached.
            if (
                stamp := f"{pending.index.stamp} {len(pending.index.entries)}"
            ) != self._pending_stamp:
                database.execute("DELETE FROM pending")
                self._add("pending", Listing([pending], self._folder.parser()))
                self._pending_stamp = stamp
        return 1 - left / max(sum(one.st_size for one in stats.values()), left, 1)

    def _has_only_grown(self, day: str, stamp: str, read: int, last_line: bytes) -> bool:
        name = f"heard/{day}.jsonl"
        has_same_size = stamp.split()[:1] == self._folder.stamp(name).split()[:1]
        lines = self._folder.lines(name, read - len(last_line))
        return not has_same_size and (not last_line or next(lines, None) == last_line)

    def _read(
        self, day: str, read: int, last_line: bytes, deadline_s: float
    ) -> tuple[int, bytes, bool]:
        lines, parse = self._folder.lines(f"heard/{day}.jsonl", read), self._folder.parser()
        whole_lines = (line for line in lines if line.endswith(b"\n"))  # the last may be unfinished
        while batch := list(islice(whole_lines, _BATCH_LINES)):
            read, last_line = read + sum(map(len, batch)), batch[-1]
            self._add("bins", parse(line for line in batch if b'"hex"' in line))
            if time.thread_time() > deadline_s:
                return read, last_line, len(batch) < _BATCH_LINES
        return read, last_line, True

    def _add(self, table: str, frames: Iterable[Logged]) -> None:
        rows = []
        for series, samples in samples_of(frames, self._readings).items():
            if series not in self._ids:
                label = json.dumps(series)  # SQLite refuses some strings
                added = self._database.execute("INSERT INTO series (label) VALUES (?)", (label,))
                self._ids[series] = added.lastrowid or 0
            for minute, together in groupby(samples, lambda one: int(one.time_s // 60)):
                figures = _figures(list(together))
                rows += [(self._ids[series], s, 60 * minute // s, *figures) for s in STEPS_S]
        self._database.executemany(_ADD_BIN.format(table), rows)


def _figures(samples: Sequence[Sample]) -> tuple[object, ...]:
    """A bin's columns from `count` on."""
    numbers, alarms = numbers_in(samples), [one for one in samples if one.alarm]
    alarmed, latest = numbers_in(alarms), max(reversed(samples), key=lambda one: one.time_s)
    return (
        *(len(numbers), min(numbers, default=None), sum(numbers), max(numbers, default=None)),
        *(len(alarms), min(alarmed, default=None), max(alarmed, default=None)),
        *(latest.time_s, json.dumps(latest[1:])),
    )


def _cover(start_s: float, end_s: float, steps_s: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """A step with its first bin and the one after its last: the longest that fit, in order."""
    *shorter_s, step_s = steps_s
    if not shorter_s:
        if start_s < end_s:
            yield step_s, math.floor(start_s / step_s), math.ceil(end_s / step_s)
    elif (first := math.ceil(start_s / step_s)) < (last := math.floor(end_s / step_s)):
        yield from _cover(start_s, first * step_s, shorter_s)
        yield step_s, first, last
        yield from _cover(last * step_s, end_s, shorter_s)
    else:
        yield from _cover(start_s, end_s, shorter_s)


def _cache_path(folder: StationFolder, fingerprint: str) -> Path:
    """Sums for the same folder by a layout that has gone out of use are removed."""
    place, how = (
        folder.cache_name,
        hashlib.sha256(ascii(fingerprint + _SCHEMA).encode()).hexdigest()[:12],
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
