# SPDX-License-Identifier: GPL-3.0-or-later
"""Fills the cache of satellites and transmitters from SatNOGS DB."""

import fcntl
import json
import re
import time

from ..base.errors import Failure, InputError
from ..base.files import atomic_write
from ..satellites.listing import Listing
from ..satellites.satnogs import cache_file, cache_text, parse_listings
from .celestrak import PAUSE_S
from .web_service import Unreachable, request


def update(server: str) -> tuple[list[Listing] | None, float]:
    """The new listings, or None within two hours of the last request; and when to ask again.

    A Failure leaves the cache as it was.
    """
    if not re.fullmatch(r"https?://[!-~]+", server) or "?" in server:
        raise InputError(f"{server!r} is not a server; write it like https://db.satnogs.org")
    asked = cache_file().with_suffix(".asked")
    asked.parent.mkdir(parents=True, exist_ok=True)
    with (asked.parent / ".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # or two runs at once would both ask
        is_recent = asked.exists() and abs(time.time() - asked.stat().st_mtime) < PAUSE_S
        if is_recent and cache_file().exists():
            return None, asked.stat().st_mtime + PAUSE_S
        listings = _fetch(server.rstrip("/").removesuffix("/api"))
        asked.touch()
        return listings, time.time() + PAUSE_S


def _fetch(server: str) -> list[Listing]:
    try:
        replies = [
            _ask(f"{server}/api/{what}/?format=json") for what in ("satellites", "transmitters")
        ]
        listings = parse_listings(*replies)
    except Unreachable as error:
        raise Failure(f"cannot reach {server}: {error}") from error
    except (json.JSONDecodeError, RecursionError) as error:
        raise _failure(server, "the reply is not JSON") from error
    except (Failure, InputError) as error:
        raise _failure(server, str(error)) from error
    atomic_write(cache_file(), cache_text(*replies))
    return listings


def _ask(url: str) -> object:
    if (reply := request(url)).status != 200:
        raise Failure(str(reply))
    return json.loads(reply.text)


def _failure(server: str, cause: str) -> Failure:
    return Failure(f"{server}: {cause}; the cache is unchanged")
