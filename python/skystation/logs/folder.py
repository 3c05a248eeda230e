# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds passes, frames and spots. Nothing here reads more of the logs than the days asked for."""

import math
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from threading import Lock

from ..base.errors import InputError
from .records import Logged, PassRecord, Record, parse_lines

PASSES, STATUS, PLAN = "passes.jsonl", "status.json", "plan.json"
PENDING = "heard/pending.jsonl"  # frames whose satellite is not yet settled
ATTENDING = "attending.json"  # how far the passes under way had come, in case they are cut off
EARLY_S, LATE_S = 15, 35  # the radio starts before a pass, and may overrun it
LOGGED_WITHIN_S = 600  # of being heard, so it may be in the next day's log
_TAIL_BYTES = 1 << 19
_DAY_LOG = re.compile(r"(\d{4}-\d\d-\d\d)\.jsonl")


def day_of(time_s: float) -> str:
    return f"{datetime.fromtimestamp(min(max(time_s, 0), 1e11), UTC):%F}"


class StationFolder:
    """If it `is_confined`, links that lead out of the folder are taken as missing."""

    def __init__(self, path: Path, is_confined: bool = False) -> None:
        if not path.is_dir():
            raise InputError(f"{path}: no such folder; name the station's `storage.folder`")
        if not any((path / name).exists() for name in ("heard", PASSES)):
            raise InputError(f"{path} is not a station's folder: it has no heard/ or {PASSES}")
        self.path, self._is_confined = path.resolve(), is_confined
        self._passes: dict[str, PassRecord] = {}
        self._passes_read = b""  # the last line, and all before it by its offset
        self._passes_offset = 0
        self._lock = Lock()

    def file(self, name: str) -> Path | None:
        with suppress(OSError, ValueError, RuntimeError):
            found = (self.path / name).resolve()
            if found.is_file() and (found.is_relative_to(self.path) or not self._is_confined):
                return found
        return None

    def lines(self, name: str, offset: int = 0) -> Iterator[bytes]:
        if path := self.file(name):
            with suppress(FileNotFoundError), path.open("rb") as file:
                file.seek(offset)
                yield from file

    def document(self, name: str) -> Record:
        return Record(next(parse_lines(self.lines(name)), {}))

    def days(self) -> list[str]:
        """Those that have a log, in order."""
        return sorted(self._day_logs())

    def day_stats(self) -> dict[str, os.stat_result]:
        return {day: entry.stat() for day, entry in sorted(self._day_logs().items())}

    def _day_logs(self) -> dict[str, os.DirEntry[str]]:
        with suppress(FileNotFoundError), os.scandir(self.path / "heard") as entries:
            named = ((_DAY_LOG.fullmatch(one.name), one) for one in entries)
            return {found[1]: one for found, one in named if found and one.is_file()}
        return {}

    def passes(self) -> list[PassRecord]:
        """In order of time. Only the lines that are new since the last call are read."""
        with self._lock:
            lines = self.lines(PASSES, self._passes_offset - len(self._passes_read))
            if self._passes_read and next(lines, None) != self._passes_read:  # it was edited
                self._passes, self._passes_offset, self._passes_read = {}, 0, b""
                lines = self.lines(PASSES)
            for line in lines:
                for one in map(PassRecord, parse_lines([line])):
                    if not math.isnan(one.start_s):
                        earlier = self._passes.get(one.id)
                        self._passes[one.id] = earlier.joined(one) if earlier else one
                self._passes_offset, self._passes_read = self._passes_offset + len(line), line
            return sorted(self._passes.values(), key=lambda one: one.start_s)

    def day_lines(self, day: str) -> Iterator[bytes]:
        return self.lines(f"heard/{day}.jsonl")

    def heard(self, start_s: float = -math.inf, end_s: float = math.inf) -> Iterator[Logged]:
        first, last = day_of(start_s), day_of(end_s + LOGGED_WITHIN_S)
        lines: Iterable[bytes] = (
            line for day in self.days() if first <= day <= last for line in self.day_lines(day)
        )
        if end_s - start_s < 7200:
            lines = filter(_minutes(start_s, end_s).search, lines)
        return (one for one in map(Logged, parse_lines(lines)) if start_s <= one.time_s <= end_s)

    def heard_in(self, one: PassRecord) -> list[Logged]:
        found = self.heard(one.start_s - EARLY_S, one.end_s + LATE_S)
        return [heard for heard in found if heard.catalogue_number == one.catalogue_number]

    def latest(self, count: int) -> list[Logged]:
        """The newest first."""
        found: list[Logged] = []
        for day in reversed(self.days()):
            if len(found) < count and (path := self.file(name := f"heard/{day}.jsonl")):
                tail = list(self.lines(name, max(path.stat().st_size - _TAIL_BYTES, 0)))
                heard = map(Logged, parse_lines(tail[: -2 * count : -1]))
                found += [one for one in heard if not math.isnan(one.time_s)]
        return found[:count]


def _minutes(start_s: float, end_s: float) -> re.Pattern[bytes]:
    """Picks out a short span's lines, many times faster than parsing them all."""
    minutes = range(int(start_s // 60), int(end_s // 60) + 1)
    clocks = "|".join(f"{minute // 60 % 24:02}:{minute % 60:02}" for minute in minutes)
    return re.compile(f"T(?:{clocks}):".encode())
