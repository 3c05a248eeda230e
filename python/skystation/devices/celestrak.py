# SPDX-License-Identifier: GPL-3.0-or-later
"""Fills the cache of element sets from CelesTrak, by its rules."""

import fcntl
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import Failure, InputError
from ..base.files import atomic_write
from ..base.network import CELESTRAK_URL
from ..orbit.cache import cache_folder
from ..orbit.catalogue import parse_elements, read_satellites
from ..orbit.tle import parse_number
from .web_service import Unreachable, request

PAUSE_S = 2 * 3600
_NO_SUCH_SETS = "No GP data found"


@dataclass(frozen=True)
class Query:
    kind: str  # group or catnr
    value: str

    def __str__(self) -> str:
        return f"{'group' if self.kind == 'group' else 'satellite'} {self.value}"

    @property
    def path(self) -> Path:
        return cache_folder() / f"{self.kind}-{self.value}.json"

    @property
    def dead_mark(self) -> Path:
        """This file exists if the server last said that it has no such sets."""
        return self.path.with_suffix(".dead")


@dataclass(frozen=True)
class Update:
    """`sets` is None if the query was left alone, having been made within two hours."""

    query: Query
    sets: int | None
    next_allowed_s: float


def parse_group(text: str) -> Query:
    if not re.fullmatch(r"[a-z0-9][a-z0-9-]{0,50}", name := text.strip().lower()):
        raise InputError(f"{text!r} is not a CelesTrak group; try amateur, cubesat or weather")
    return Query("group", name)


def parse_catalogue_number(text: str) -> Query:
    if not (number := parse_number(text)):
        raise InputError(f"{text!r} is not a catalogue number; the ISS, for one, is 25544")
    return Query("catnr", str(number))


def update(queries: Sequence[Query] = (), server: str = CELESTRAK_URL) -> Iterator[Update]:
    """Refreshes these queries; or all that are in the cache; or else the amateur group.

    The first Failure ends it, as CelesTrak asks, and leaves the cache as it was. Unless they
    are asked for, it leaves out the numbers that a group supplies, and what was found to be dead.
    """
    if not re.fullmatch(r"https?://[!-~]+", server) or "?" in server:
        raise InputError(f"{server!r} is not a server; write it like {CELESTRAK_URL}")
    cache_folder().mkdir(parents=True, exist_ok=True)
    with (cache_folder() / ".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # or two runs at once would both ask
        wanted = dict.fromkeys(queries or _cached() or [Query("group", "amateur")])
        supplied: set[str] = set()
        for query in sorted(wanted, key=lambda one: one.kind != "group"):
            if queries or not (query.dead_mark.exists() or query.value in supplied):
                yield _update(query, server)
                if query.kind == "group":
                    with suppress(InputError, OSError):
                        supplied |= {str(one.number) for one in read_satellites(query.path)}


def _cached() -> list[Query]:
    names = sorted(path.name for path in cache_folder().iterdir())
    found = (re.fullmatch(r"(group|catnr)-([a-z0-9-]+)\.json", name) for name in names)
    return [Query(one[1], one[2]) for one in found if one]


def _update(query: Query, server: str) -> Update:
    asked = query.path.with_suffix(".asked")
    if asked.exists() and abs(time.time() - asked.stat().st_mtime) < PAUSE_S:
        return Update(query, None, asked.stat().st_mtime + PAUSE_S)
    asked.touch()
    try:
        reply = request(f"{server}?{query.kind.upper()}={query.value}&FORMAT=json")
    except Unreachable as error:
        asked.unlink()
        raise Failure(f"{query}: cannot reach {server}: {error}") from error
    except Failure as error:
        raise _failure(query, str(error)) from error
    if reply.status in (200, 404) and _NO_SUCH_SETS in (text := reply.text)[:200]:
        query.dead_mark.touch()
        raise Failure(
            f"{query}: the server has no elements for it, so it may have decayed; "
            "later updates leave it out until you ask for it again"
        )
    if reply.status != 200:
        raise _failure(query, str(reply))
    try:
        sets = parse_elements(text, "the reply")
        if not text.lstrip().startswith("["):
            raise InputError("the reply is not JSON")
        if query.kind == "catnr" and {str(one.number) for one in sets} != {query.value}:
            raise InputError("the reply is about another satellite")
    except InputError as error:
        raise _failure(query, str(error)) from error
    atomic_write(query.path, text)
    query.dead_mark.unlink(missing_ok=True)
    return Update(query, len(sets), time.time() + PAUSE_S)


def _failure(query: Query, cause: str) -> Failure:
    return Failure(
        f"{query}: {cause}; the cache is unchanged, and it may be asked again in 2 hours"
    )
