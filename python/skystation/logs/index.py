# SPDX-License-Identifier: GPL-3.0-or-later
"""Where each line of a log is, when it was heard, and whose it is.

Logs are not in time order, and a year of them is too long to parse for each page. An index is
extended as its log grows, and that of a long log is cached outside the station's folder.
"""

from __future__ import annotations

import json
import math
import struct
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from io import BufferedReader
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.files import atomic_path
from ..base.recent import Recent
from .records import Logged, Who

Parser = Callable[[Iterable[bytes]], Iterator[Logged]]
Times = NDArray[np.float64]

RUN_GAP_S = 1200  # longer than a silence within a low orbit's pass, shorter than the orbit
_EARLIEST_S = 946_684_800  # 2000; a computer that has lost its clock starts in 1970
MOST_READ = 10_000  # lines that a page may parse; a fast link's pass has a million

_FIELDS = {
    "time_s": "d",
    "offset": "q",
    "who": "i",
    "checksum": "I",
    "snr_db": "f",
    "names_file": "?",
}
_ENTRY, _ROW = np.dtype([*_FIELDS.items()]), struct.Struct("=" + "".join(_FIELDS.values()))
_SAME_FILE_S = 10  # Of the frames that add to one file, one in so long has `names_file`.
_MEASUREMENT_S = 0.2
_MOST_FILES = 256  # that are under way at once
_WORTH_MAPPING = 100_000  # entries; each map takes a file descriptor


class Run(NamedTuple):
    """What one sender was heard to say with no long silence."""

    who: Who
    times_s: Times


@dataclass(frozen=True, eq=False)
class LogIndex:
    stamp: str = ""  # changes whenever the log does
    entries: NDArray[Any] = field(default_factory=lambda: np.empty(0, _ENTRY))  # in order of time
    senders: tuple[Who, ...] = ()
    damaged_lines: int = 0
    size_bytes: int = 0
    last_line: bytes = b""

    def updated(self, log: BufferedReader, stamp: str, parse: Parser) -> LogIndex:
        """Reads only what was added, unless the log was changed in some other way."""
        log.seek(self.size_bytes - len(self.last_line))
        if self.last_line and (log.readline() != self.last_line or not log.peek(1)):
            log.seek(0)
            return LogIndex().updated(log, stamp, parse)
        senders = {who: number for number, who in enumerate(self.senders)}
        rows, named = bytearray(), Recent[object, None](_MOST_FILES)
        damaged, offset, line = self.damaged_lines, self.size_bytes, self.last_line
        for line in log:
            one = next(parse([line]), None)
            if one and not math.isnan(one.time_s):
                sender = senders.setdefault(one.who, len(senders))
                files = sender, one.time_s // _SAME_FILE_S, *one.files
                if names_file := bool(one.files) and files not in named:
                    named.use(files, lambda: None)
                checksum = zlib.crc32(one.text("hex").encode())
                rows += _ROW.pack(one.time_s, offset, sender, checksum, _snr_db(one), names_file)
            elif line.strip():
                damaged += 1
            offset += len(line)
        entries = _joined([self.entries, np.frombuffer(rows, _ENTRY)])
        if np.any(entries["time_s"][1:] < entries["time_s"][:-1]):
            entries = entries.take(np.argsort(entries["time_s"], kind="stable"))
        return LogIndex(stamp, entries, tuple(senders), damaged, offset, line)

    @cached_property
    def span_s(self) -> tuple[float, float]:
        times_s = self.entries["time_s"]
        return (float(times_s[0]), float(times_s[-1])) if len(times_s) else (math.inf, -math.inf)

    def between(self, start_s: float, end_s: float) -> NDArray[Any]:
        times_s = self.entries["time_s"]  # `searchsorted` would first copy them all.
        return self.entries[bisect_left(times_s, start_s) : bisect_right(times_s, end_s)]

    def without(self, others: Iterable[LogIndex]) -> LogIndex:
        """Less the frames that the others have too."""
        if not len(self.entries):
            return self
        keys = ["time_s", "checksum"]
        theirs = {key for other in others for key in other.between(*self.span_s)[keys].tolist()}
        is_new = [key not in theirs for key in self.entries[keys].tolist()]
        return replace(self, entries=self.entries[is_new])

    @cached_property
    def runs(self) -> list[Run]:
        entries, runs = self.between(_EARLIEST_S, math.inf), []
        for number, who in enumerate(self.senders):
            times_s = _chosen(entries["time_s"], entries["who"] == number)
            breaks = np.flatnonzero(np.diff(times_s) > RUN_GAP_S) + 1
            runs += [Run(who, part) for part in np.split(times_s, breaks) if len(part)]
        return runs

    def save(self, path: Path) -> None:
        """A line of JSON, and then the entries as they lie in memory."""
        about = self.stamp, self.senders, self.damaged_lines, self.size_bytes, self.last_line.hex()
        with suppress(OSError):  # it is only a cache
            path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_path(path) as draft, draft.open("wb") as file:
                file.write(json.dumps([len(self.entries), *about]).encode() + b"\n")
                file.write(self.entries.view(np.uint8).data)

    @classmethod
    def load(cls, path: Path) -> LogIndex:
        """An empty one, if the cache has none that can be used. A long one stays on the disk."""
        with suppress(OSError, ValueError, TypeError), path.open("rb") as file:
            count, stamp, senders, damaged, size_bytes, last_line = json.loads(file.readline())
            who = tuple(Who(*one[:-1], tuple(one[-1])) for one in senders)  # type: ignore[call-arg]
            if count < _WORTH_MAPPING:
                entries = np.frombuffer(file.read(), _ENTRY, count)
            else:
                entries = np.asarray(np.memmap(file, _ENTRY, "r", file.tell(), count))
            return cls(stamp, entries, who, damaged, size_bytes, bytes.fromhex(last_line))
        return cls()


def _snr_db(one: Logged) -> float:
    snr_db = one.number("snr_db")
    return snr_db if snr_db is not None and abs(snr_db) < 1e6 else math.nan


def _joined(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """A lone part is not copied. Others are joined as bytes, which is faster than by field."""
    parts = [one for one in parts if len(one)] or [np.empty(0, _ENTRY)]
    if len(parts) == 1:
        return parts[0]
    return np.concatenate([one.view(np.uint8) for one in parts]).view(_ENTRY)


def _chosen(items: NDArray[Any], is_chosen: NDArray[np.bool_]) -> NDArray[Any]:
    """They are not copied if all are chosen, as is usual on a fast link."""
    return items if is_chosen.all() else items.compress(is_chosen)


class Log(NamedTuple):
    index: LogIndex  # type: ignore[assignment]
    open: Callable[[], BufferedReader]


class Roll(NamedTuple):
    """How much one sender was heard."""

    who: Who
    heard: int
    last_s: float


class Listing:
    """Frames and spots in order of time. A line is read from its log only when it is asked for."""

    def __init__(
        self,
        logs: Sequence[Log],
        parse: Parser,
        span_s: tuple[float, float] = (-math.inf, math.inf),
        is_wanted: Callable[[Who], bool] = lambda _: True,
    ) -> None:
        self._logs, self._parse = logs, parse
        self._parts = []
        for log in logs:
            entries = log.index.between(*span_s)
            wanted = np.array([is_wanted(who) for who in log.index.senders], bool)
            self._parts.append(
                entries if wanted.all() else _chosen(entries, wanted[entries["who"]])
            )
        entries = _joined(self._parts)
        log_numbers = np.arange(len(logs), dtype=np.uint32).repeat([*map(len, self._parts)])
        if np.any(entries["time_s"][1:] < entries["time_s"][:-1]):
            order = np.argsort(entries["time_s"], kind="stable")
            entries, log_numbers = entries.take(order), log_numbers[order]
        self._entries, self._log_numbers = entries, log_numbers
        self.times_s: Times = entries["time_s"]
        self.snrs_db: NDArray[np.float32] = entries["snr_db"]  # NaN where none was logged

    def __len__(self) -> int:
        return len(self.times_s)

    def __iter__(self) -> Iterator[Logged]:
        return self.read(range(len(self)))

    def read(self, places: Iterable[int]) -> Iterator[Logged]:
        for number, together in groupby(places, lambda place: int(self._log_numbers[place])):
            with self._logs[number].open() as log:
                for place in together:
                    log.seek(self._entries["offset"][place])
                    found = self._parse([log.readline()])
                    # The user may have edited the log since it was indexed.
                    yield from (one for one in found if one.time_s == self.times_s[place])

    def oldest(self, places: slice) -> list[Logged]:
        return list(self.read(range(len(self))[places]))

    def newest(self, places: slice) -> list[Logged]:
        """Those places, counted from the newest."""
        return list(self.read(range(len(self))[::-1][places]))

    def sample(self, count: int) -> list[Logged]:
        """At most so many, evenly spread."""
        return self.oldest(slice(None, None, max(math.ceil(len(self) / count), 1)))

    def measurements(self) -> Iterator[Logged]:
        """Each sender's first in each moment, as a fast link's others only repeat its Doppler."""
        senders = self._entries["who"]
        keys = self.times_s // _MEASUREMENT_S * (senders.max(initial=0) + 1) + senders
        return self.read(np.sort(np.unique(keys, return_index=True)[1]))

    def naming_files(self) -> Iterator[Logged]:
        """Enough of them to name every picture, download and clip that any of them does."""
        return self.read(np.flatnonzero(self._entries["names_file"]))

    def roll_call(self) -> list[Roll]:
        """The named come first, and of those the most heard."""
        rolls: dict[Who, Roll] = {}
        for log, entries in zip(self._logs, self._parts, strict=True):
            for number in np.flatnonzero(np.bincount(entries["who"])):
                who = log.index.senders[number]
                times_s = _chosen(entries["time_s"], entries["who"] == number)
                _, heard, last_s = rolls.get(who, (who, 0, 0.0))
                rolls[who] = Roll(who, heard + len(times_s), max(last_s, float(times_s[-1])))
        return sorted(rolls.values(), key=lambda one: (not one.who.satellite, -one.heard))
