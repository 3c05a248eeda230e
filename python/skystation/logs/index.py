# SPDX-License-Identifier: GPL-3.0-or-later
"""Where each line of a log is, when it was heard, and whose it is.

Logs are not in time order, and a year of them is too long to parse for each page. An index is
extended as its log grows, and that of a long log is cached outside the station's folder.
"""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from io import BufferedReader, BytesIO
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from ..base.files import atomic_write
from .records import Logged, Who

Parser = Callable[[Iterable[bytes]], Iterator[Logged]]
Times = NDArray[np.float64]

RUN_GAP_S = 1200  # longer than a silence within a low orbit's pass, shorter than the orbit
_EARLIEST_S = 946_684_800  # 2000; a computer that has lost its clock starts in 1970
_ENTRY = np.dtype([("time_s", "f8"), ("offset", "i8"), ("who", "i4"), ("checksum", "u4")])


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
        rows, damaged, offset, line = [], self.damaged_lines, self.size_bytes, self.last_line
        for line in log:
            one = next(parse([line]), None)
            if one and not math.isnan(one.time_s):
                sender = senders.setdefault(one.who, len(senders))
                rows.append((one.time_s, offset, sender, zlib.crc32(one.text("hex").encode())))
            elif line.strip():
                damaged += 1
            offset += len(line)
        entries = np.concatenate([self.entries, np.array(rows, _ENTRY)])
        entries = entries[np.argsort(entries["time_s"], kind="stable")]
        return LogIndex(stamp, entries, tuple(senders), damaged, offset, line)

    @cached_property
    def span_s(self) -> tuple[float, float]:
        times_s = self.entries["time_s"]
        return (float(times_s[0]), float(times_s[-1])) if len(times_s) else (math.inf, -math.inf)

    def between(self, start_s: float, end_s: float) -> NDArray[Any]:
        times_s = self.entries["time_s"]
        return self.entries[times_s.searchsorted(start_s) : times_s.searchsorted(end_s, "right")]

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
            times_s = entries["time_s"][entries["who"] == number]
            breaks = np.flatnonzero(np.diff(times_s) > RUN_GAP_S) + 1
            runs += [Run(who, part) for part in np.split(times_s, breaks) if len(part)]
        return runs

    def save(self, path: Path) -> None:
        about = self.stamp, self.senders, self.damaged_lines, self.size_bytes, self.last_line.hex()
        np.savez(packed := BytesIO(), entries=self.entries, about=np.bytes_(json.dumps(about)))
        with suppress(OSError):  # it is only a cache
            path.parent.mkdir(parents=True, exist_ok=True)
            atomic_write(path, packed.getvalue())

    @classmethod
    def load(cls, path: Path) -> LogIndex:
        """An empty one, if the cache has none that can be used."""
        with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile), np.load(path) as cached:
            stamp, senders, damaged, size_bytes, last_line = json.loads(cached["about"].item())
            who = tuple(Who(*one[:-1], tuple(one[-1])) for one in senders)  # type: ignore[call-arg]
            return cls(stamp, cached["entries"], who, damaged, size_bytes, bytes.fromhex(last_line))
        return cls()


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
            self._parts.append(entries[wanted[entries["who"]]])
        entries = np.concatenate([np.empty(0, _ENTRY), *self._parts])
        order = np.argsort(entries["time_s"], kind="stable")
        self.times_s: Times = entries["time_s"][order]
        self._offsets = entries["offset"][order]
        self._log_numbers = np.repeat(range(len(logs)), [len(one) for one in self._parts])[order]

    def __len__(self) -> int:
        return len(self.times_s)

    def __iter__(self) -> Iterator[Logged]:
        return self.read(range(len(self)))

    def read(self, places: Iterable[int]) -> Iterator[Logged]:
        for number, together in groupby(places, lambda place: int(self._log_numbers[place])):
            with self._logs[number].open() as log:
                for place in together:
                    log.seek(self._offsets[place])
                    found = self._parse([log.readline()])
                    # The user may have edited the log since it was indexed.
                    yield from (one for one in found if one.time_s == self.times_s[place])

    def oldest(self, places: slice) -> list[Logged]:
        return list(self.read(range(len(self))[places]))

    def newest(self, places: slice) -> list[Logged]:
        """Those places, counted from the newest."""
        return list(self.read(range(len(self))[::-1][places]))

    def roll_call(self) -> list[Roll]:
        """The named come first, and of those the most heard."""
        rolls: dict[Who, Roll] = {}
        for log, entries in zip(self._logs, self._parts, strict=True):
            for number in np.unique(entries["who"]):
                who, times_s = (
                    log.index.senders[number],
                    entries["time_s"][entries["who"] == number],
                )
                _, heard, last_s = rolls.get(who, (who, 0, 0.0))
                rolls[who] = Roll(who, heard + len(times_s), max(last_s, float(times_s[-1])))
        return sorted(rolls.values(), key=lambda one: (not one.who.satellite, -one.heard))
