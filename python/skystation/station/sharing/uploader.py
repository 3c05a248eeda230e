# SPDX-License-Identifier: GPL-3.0-or-later
"""Works through the logs on a thread of its own, and notes on the disk how far it has come.

The note is written after each upload and before the next, so a crash repeats at most one. The
frames of a satellite that the server does not know yet are held, and the others go on.
"""

import json
import logging
import math
import re
from pathlib import Path
from threading import Event, Thread
from typing import Protocol, Self

from ...base.errors import InputError, describe
from ...base.files import atomic_write
from ...logs.folder import StationFolder, day_of
from ...logs.records import Logged, parse_lines
from .asking import Outage, Refusal

log = logging.getLogger(__name__)

LOOK_S = 2  # between looks at the logs
FIRST_WAIT_S, LONGEST_WAIT_S = 5, 900
MOST_REFUSALS = 4  # of one line; a time that was in the server's future has passed by then
CLOSING_S = 5  # for what is left when the station stops
_NOT_LIVE = "origin", "file", "sent"  # simulated, replayed from a recording, or our own


class Destination(Protocol):
    """The methods raise Outage, and `send` also Refusal."""

    name: str

    def wants(self, one: Logged) -> bool: ...

    def is_ready_for(self, one: Logged) -> bool: ...

    def send(self, one: Logged) -> None: ...


class Uploader:
    """A context manager. The first time, it starts at `since_s`, or else at the logs' end."""

    def __init__(self, destination: Destination, folder: Path, since_s: float | None) -> None:
        self.name, self.sent, self.fault = destination.name, 0, ""
        self._destination, self._folder, self._since_s = destination, StationFolder(folder), since_s
        self._path = folder / "shared" / f"{re.sub(r'[^a-z]+', '-', self.name.lower())}.json"
        self._refusals, self._is_noted = 0, False
        # In each day's log: the first line not dealt with, and each held satellite's first line.
        self._offsets, self._held = self._recall()
        self._closing, self._abandoned = Event(), Event()
        self._thread = Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._thread.join(CLOSING_S)
        self._abandoned.set()

    def catch_up(self) -> None:
        """Sends all that is due. Raises Outage, Refusal or OSError, and may be called again."""
        self._note()
        for satellite in list(self._held):
            self._release(satellite)
        for day, size in self._sizes().items():
            if size < self._offsets.get(day, 0):  # the user has cut it; better none than twice
                self._offsets[day], self._is_noted = size, False
            if size > self._offsets.get(day, 0):
                self._send_day(day)
        self._note()

    def _send_day(self, day: str) -> None:
        offset = self._offsets.get(day, 0)
        for line in self._folder.lines(f"heard/{day}.jsonl", offset):
            if not line.endswith(b"\n") or self._abandoned.is_set():
                return
            due = [one for one in map(Logged, parse_lines([line])) if self._is_due(one)]
            for one in due:
                satellite = one.text("number")
                if satellite in self._held or not self._destination.is_ready_for(one):
                    self._held.setdefault(satellite, {}).setdefault(day, offset)
                else:
                    self._send(one)
            offset += len(line)
            self._offsets[day], self._is_noted = offset, False
            if due:
                self._note()

    def _release(self, satellite: str) -> None:
        """Sends its held frames, if the server is now ready for them."""
        for day, offset in sorted(self._held[satellite].items()):
            for line in self._folder.lines(f"heard/{day}.jsonl", offset):
                if (offset := offset + len(line)) > self._offsets.get(day, 0):
                    break
                for one in map(Logged, parse_lines([line])):
                    if one.text("number") == satellite and self._is_due(one):
                        if self._abandoned.is_set() or not self._destination.is_ready_for(one):
                            return
                        self._send(one)
                        self._held[satellite][day], self._is_noted = offset, False
                        self._note()
        del self._held[satellite]
        self._is_noted = False

    def _is_due(self, one: Logged) -> bool:
        is_live = not any(one.keys.get(key) for key in _NOT_LIVE)
        return is_live and one.time_s >= (self._since_s or 0) and self._destination.wants(one)

    def _send(self, one: Logged) -> None:
        try:
            self._destination.send(one)
            self.sent += 1
        except Refusal as refusal:
            self._refusals += 1
            if self._refusals < MOST_REFUSALS and not refusal.is_final:
                raise
            log.warning("%s refused what was heard at %s: %s", self.name, one.text("time"), refusal)
        self._refusals = 0

    def _run(self) -> None:
        wait_s, is_last = 0.0, False
        while not is_last:
            is_last, before = self._closing.is_set(), dict(self._offsets)
            try:
                self.catch_up()
            except (Outage, Refusal, OSError) as error:
                cause = describe(error) if isinstance(error, OSError) else str(error)
                if not self.fault:
                    log.warning("%s: %s; will keep trying", self.name, cause)
                doubled_s = 2 * wait_s if self.fault and before == self._offsets else 0
                wait_s = min(max(doubled_s, FIRST_WAIT_S), LONGEST_WAIT_S)
                self.fault = cause
                if self._closing.wait(max(wait_s, getattr(error, "wait_s", 0))):
                    return
            else:
                if self.fault:
                    log.info("%s takes uploads again", self.name)
                self.fault = ""
                self._closing.wait(LOOK_S)

    def _sizes(self) -> dict[str, int]:
        return {day: one.st_size for day, one in self._folder.day_stats().items()}

    def _recall(self) -> tuple[dict[str, int], dict[str, dict[str, int]]]:
        if not self._path.exists():
            first = day_of(self._since_s or math.inf)
            return {day: size for day, size in self._sizes().items() if day < first}, {}
        try:
            note = json.loads(self._path.read_bytes())
            held = {satellite: _offsets(its) for satellite, its in note.get("held", {}).items()}
            return _offsets(note["offsets"]), held
        except (ValueError, TypeError, KeyError, AttributeError):
            raise InputError(
                f"{self._path} is damaged; remove it, and sharing starts afresh"
            ) from None

    def _note(self) -> None:
        if not self._is_noted:
            self._path.parent.mkdir(exist_ok=True)
            note = {"format": 1, "offsets": self._offsets, "held": self._held}
            atomic_write(self._path, json.dumps(note))
            self._is_noted = True


def _offsets(noted: dict[str, int]) -> dict[str, int]:
    return {day: max(int(offset), 0) for day, offset in noted.items()}
