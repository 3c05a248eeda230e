# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands that wait for a later pass, in a log that the station and `skystation queue` share.

Each change is a line, added under a lock. A command is marked as `sending` on the disk before the
radio has it, so neither a restart nor a withdrawal at that moment can make it go twice.
"""

import fcntl
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.files import append_line
from ...base.units import format_time
from ...logs.folder import stamp_of
from ...logs.records import Logged, parse_lines
from ...orbit import Pass

QUEUE = "queue.jsonl"
MOST_WAITING = 10_000


@dataclass(frozen=True)
class Queued:
    """`state` is waiting, withdrawn, or an outcome of the log of commands."""

    satellite: str  # as the configuration names it
    number: int
    frame: bytes
    pass_start_s: float
    pass_end_s: float
    expires_s: float
    pause_s: float  # after it, in which the satellite can answer
    id: int = 0
    state: str = "waiting"
    reason: str = ""

    @classmethod
    def from_json(cls, line: Logged) -> "Queued":
        return cls(
            line.satellite,
            line.catalogue_number or 0,
            line.data,
            line.time("pass_start"),
            line.time("pass_end"),
            line.time("expires"),
            line.number("pause_s") or 0,
            int(line.number("id") or 0),
            line.text("state"),
            line.text("reason"),
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "state": self.state,
            **({"reason": self.reason} if self.reason else {}),
            "satellite": self.satellite,
            "number": self.number,
            "pass_start": format_time(self.pass_start_s),
            "pass_end": format_time(self.pass_end_s),
            "expires": format_time(self.expires_s),
            "pause_s": self.pause_s,
            "hex": self.frame.hex(),
        }

    def is_due_in(self, overpass: Pass) -> bool:
        """Whether that is the pass that was named for it, or a later one."""
        return self.number == overpass.satellite.number and self.pass_start_s < overpass.los_s

    def follows(self, other: "Queued") -> bool:
        """Whether it is later in the same sequence. New elements move a pass by a few seconds."""
        overlap = self.pass_start_s < other.pass_end_s and other.pass_start_s < self.pass_end_s
        return overlap and self.number == other.number and self.id > other.id


class CommandQueue:
    """The methods that change it raise OSError if the disk refuses, and then change nothing."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / QUEUE
        self._stamp = ""
        self._commands: dict[int, Queued] = {}

    def all(self) -> list[Queued]:
        """In the order in which they were queued."""
        with suppress(FileNotFoundError), self._path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH)
            self._read()
            return list(self._commands.values())
        return []

    def in_state(self, state: str) -> list[Queued]:
        return [one for one in self.all() if one.state == state]

    def add(self, commands: Sequence[Queued]) -> list[Queued]:
        """Gives them with their ids."""
        with self._locked():
            if len(self._waiting()) + len(commands) > MOST_WAITING:
                raise InputError(f"at most {MOST_WAITING} commands can wait; withdraw some")
            first = max(self._commands, default=0) + 1
            return self._write(replace(one, id=id) for id, one in enumerate(commands, first))

    def withdraw(self, ids: Iterable[int] | None) -> list[Queued]:
        """Withdraws all of these or none. With no ids, it withdraws every one that waits."""
        with self._locked():
            chosen = []
            for id in dict.fromkeys(ids or (one.id for one in self._waiting())):
                if not (one := self._commands.get(id)):
                    raise InputError(f"there is no command {id}; `skystation queue list` has them")
                if one.state != "waiting":
                    raise InputError(f"command {id} is {one.state} already; nothing was withdrawn")
                chosen.append(replace(one, state="withdrawn"))
            return self._write(chosen)

    def take(self, one: Queued) -> bool:
        """Marks it as `sending`, unless it has just been withdrawn."""
        with self._locked():
            if is_waiting := self._commands.get(one.id) == one:
                self._write([replace(one, state="sending")])
            return is_waiting

    def conclude(self, commands: Sequence[Queued], state: str, reason: str = "") -> list[Queued]:
        """Gives those that it changed. If they were not sent, the rest of their sequences is
        cancelled, since the end of a sequence may do harm without its beginning."""
        with self._locked():
            present = (self._commands.get(one.id) for one in commands)
            ended = {
                one.id: replace(one, state=state, reason=reason)
                for one in present
                if one and one.state in ("waiting", "sending")
            }
            failed = [] if state == "sent" else list(ended.values())
            for later in (one for one in self._waiting() if one.id not in ended):
                if cause := next(filter(later.follows, failed), None):
                    why = f"command {cause.id} before it was {state}"
                    ended[later.id] = replace(later, state="cancelled", reason=why)
            return self._write(ended.values())

    def _waiting(self) -> list[Queued]:
        return [one for one in self._commands.values() if one.state == "waiting"]

    @contextmanager
    def _locked(self) -> Iterator[None]:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("ab") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            self._read()
            yield

    def _read(self) -> None:
        if (stamp := stamp_of(self._path.stat())) == self._stamp:
            return
        self._stamp, self._commands = stamp, {}
        for line in map(Logged, parse_lines(self._path.read_bytes().splitlines())):
            one = Queued.from_json(line)
            if one.frame and one.pass_start_s < one.pass_end_s and one.expires_s > 0:
                self._commands[one.id] = one

    def _write(self, commands: Iterable[Queued]) -> list[Queued]:
        if changed := list(commands):
            lines = (json.dumps({"format": 1, **one.as_json()}) for one in changed)
            append_line(self._path, "\n".join(lines))
            self._commands |= {one.id: one for one in changed}
            self._stamp = stamp_of(self._path.stat())
        return changed
