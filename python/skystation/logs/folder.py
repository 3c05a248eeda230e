# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds passes, frames and spots. Nothing here reads more of the logs than the days asked for."""

import hashlib
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from io import BufferedReader, BytesIO
from pathlib import Path
from threading import RLock

from ..base.errors import InputError
from ..base.files import user_folder
from .doubts import Doubts
from .index import Listing, Log, LogIndex
from .records import Logged, PassRecord, Record, Who, parse_lines

PASSES, COMMANDS, STATUS, PLAN = "passes.jsonl", "commands.jsonl", "status.json", "plan.json"
PENDING = "heard/pending.jsonl"  # frames whose satellite is not yet settled
ATTENDING = "attending.json"  # how far the passes under way had come, in case they are cut off
LOGGED_WITHIN_S = 600  # of being heard, so it may be in the next day's log
_WORTH_CACHING_BYTES = 1 << 19  # of a log, which take 10 ms to index
_WORTH_CACHING_SHARE = 1 / 16  # of a long log, whose whole index must be written again
_INDEX_VERSION = 2
_DAY_LOG = re.compile(r"(\d{4}-\d\d-\d\d)\.jsonl")


def day_of(time_s: float) -> str:
    return f"{datetime.fromtimestamp(min(max(time_s, 0), 1e11), UTC):%F}"


def stamp_of(stat: os.stat_result) -> str:
    return f"{stat.st_size} {stat.st_mtime_ns}"


class StationFolder:
    """Threads may share it. If it `is_confined`, links that lead out of it are taken as missing."""

    def __init__(self, path: Path, is_confined: bool = False, is_cached: bool = True) -> None:
        if not path.is_dir():
            raise InputError(f"{path}: no such folder; name the station's `storage.folder`")
        if not any((path / name).exists() for name in ("heard", PASSES)):
            raise InputError(f"{path} is not a station's folder: it has no heard/ or {PASSES}")
        self.path, self._is_confined, self.is_cached = path.resolve(), is_confined, is_cached
        self.cache_name = hashlib.sha256(bytes(self.path)).hexdigest()[:12]
        self._passes = "", list[PassRecord](), 0  # the log's stamp, records and damaged lines
        self._doubts = "", Doubts()
        self._indexes: dict[str, LogIndex] = {}
        self._cached_bytes: dict[str, int] = {}  # how much of each day's log the cache covers
        self._pending = LogIndex(), b""
        self._lock = RLock()

    def file(self, name: str) -> Path | None:
        with suppress(OSError, ValueError, RuntimeError):
            found = (self.path / name).resolve()
            if found.is_file() and (found.is_relative_to(self.path) or not self._is_confined):
                return found
        return None

    def names_in(self, subfolder: str) -> set[str]:
        with suppress(OSError):
            return {one.name for one in os.scandir(self.path / subfolder)}
        return set()

    def stamp(self, name: str) -> str:
        """Changes whenever the file does, and is empty if there is none."""
        with suppress(OSError):
            return stamp_of((self.path / name).stat())
        return ""

    def lines(self, name: str, offset: int = 0) -> Iterator[bytes]:
        with self._open(name) as file:
            file.seek(offset)
            yield from file

    def document(self, name: str) -> Record:
        return Record(next(parse_lines(self.lines(name)), {}))

    def days(self) -> list[str]:
        """Those that have a log, in order."""
        return sorted(self._day_logs())

    def day_stats(self) -> dict[str, os.stat_result]:
        return {day: entry.stat() for day, entry in sorted(self._day_logs().items())}

    def days_of(self, start_s: float, end_s: float) -> list[str]:
        """Those whose logs may hold what was heard in the span, or are known to."""
        first, last = day_of(start_s), day_of(end_s + LOGGED_WITHIN_S)
        spans_s = {day: index.span_s for day, index in self._indexes.copy().items()}
        known = {day for day, (low, high) in spans_s.items() if low <= end_s and start_s <= high}
        return [day for day in self.days() if first <= day <= last or day in known]

    def passes(self) -> list[PassRecord]:
        """The lines of the log of passes. `History` makes whole passes of them."""
        with self._lock:
            if (stamp := self.stamp(PASSES)) != self._passes[0]:
                lines = [line for line in self.lines(PASSES) if line.strip()]
                found = map(PassRecord, parse_lines(lines))
                records = [one for one in found if not math.isnan(one.start_s)]
                self._passes = stamp, records, len(lines) - len(records)
            return self._passes[1]

    def damaged_lines(self, days: Iterable[str]) -> dict[str, int]:
        """How many were skipped in each log that has any, of passes and of those days."""
        self.passes()
        counts = {PASSES: self._passes[2], PENDING: self.pending().index.damaged_lines}
        counts |= {f"heard/{day}.jsonl": self.index(day).damaged_lines for day in days}
        return {name: count for name, count in counts.items() if count}

    def doubts(self) -> Doubts:
        with self._lock:
            if (stamp := self.stamp(COMMANDS)) != self._doubts[0]:
                self._doubts = stamp, Doubts(map(Logged, parse_lines(self.lines(COMMANDS))))
            return self._doubts[1]

    def parser(self) -> Callable[[Iterable[bytes]], Iterator[Logged]]:
        """Turns the lines of a day's log into frames and spots."""
        reviewed = self.doubts().reviewed
        return lambda lines: (reviewed(Logged(keys)) for keys in parse_lines(lines))

    def index(self, day: str) -> LogIndex:
        name = f"heard/{day}.jsonl"
        with self._lock:
            stamp = self.stamp(name)
            if not (known := self._indexes.get(day)):
                known = LogIndex.load(self._cache_path(day))
                self._cached_bytes[day] = known.size_bytes
            if known.stamp != stamp:
                with self._open(name) as log:
                    known = self._cached(day, known.updated(log, stamp, self.parser()))
            self._indexes[day] = known
            return known

    def pending(self) -> Log:
        """The frames that wait for their verdict. The station may replace that file at any time."""
        with self._lock:
            index, before = self._pending
            if (stamp := self.stamp(PENDING)) != index.stamp:
                with self._open(PENDING) as log:
                    content = log.read()
                index = index if content.startswith(before) else LogIndex()
                self._pending = index.updated(_in_memory(content), stamp, self.parser()), content
            index, content = self._pending
        if len(index.entries):  # a kill may have come between settling a frame and unlisting it
            index = index.without(map(self.index, self.days_of(*index.span_s)))
        return Log(index, partial(_in_memory, content))

    def heard(
        self,
        start_s: float = -math.inf,
        end_s: float = math.inf,
        is_wanted: Callable[[Who], bool] = lambda _: True,
    ) -> Listing:
        logs = [self.pending()]  # first, so that a frame being settled is in one or the other
        for day in self.days_of(start_s, end_s):
            logs.append(Log(self.index(day), partial(self._open, f"heard/{day}.jsonl")))
        logs[0] = logs[0]._replace(index=logs[0].index.without(log.index for log in logs[1:]))
        return Listing(logs, self.parser(), (start_s, end_s), is_wanted)

    def _cached(self, day: str, index: LogIndex) -> LogIndex:
        """Saves it if enough is new, and gives the saved one, which takes less memory."""
        least_bytes = max(_WORTH_CACHING_BYTES, _WORTH_CACHING_SHARE * index.size_bytes)
        if not self.is_cached or abs(index.size_bytes - self._cached_bytes[day]) <= least_bytes:
            return index
        self._cached_bytes[day] = index.size_bytes
        index.save(self._cache_path(day))
        saved = LogIndex.load(self._cache_path(day))
        return saved if saved.stamp == index.stamp else index

    def _open(self, name: str) -> BufferedReader:
        """A file that is missing is empty."""
        with suppress(FileNotFoundError):
            if path := self.file(name):
                return path.open("rb")
        return _in_memory(b"")

    def _day_logs(self) -> dict[str, os.DirEntry[str]]:
        with suppress(FileNotFoundError), os.scandir(self.path / "heard") as entries:
            named = ((_DAY_LOG.fullmatch(one.name), one) for one in entries)
            return {found[1]: one for found, one in named if found and one.is_file()}
        return {}

    def _cache_path(self, day: str) -> Path:
        return user_folder("cache") / "logs" / self.cache_name / f"{day}.v{_INDEX_VERSION}.index"


def _in_memory(content: bytes) -> BufferedReader:
    return BufferedReader(BytesIO(content))
