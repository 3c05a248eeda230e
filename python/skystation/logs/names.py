# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of the satellites in a log a user means by a name."""

import re
from collections.abc import Iterable

from .records import Who


def is_exactly(who: Who, wanted: str) -> bool:
    """By its number or its whole name. `OSCAR 7 (AO-7)` also answers to either half."""
    if wanted.strip().isdecimal():
        return who.number == int(wanted)
    return _key(wanted) in {*map(_key, (who.satellite, *re.split(r"[()&]", who.satellite)))} - {""}


def meant_by(wanted: str, known: Iterable[Who]) -> set[Who]:
    """An exact name wins. Failing that, it is all that have those words in their names."""
    known = {who for who in known if who.satellite}
    words = "[\\W_]*".join(re.findall(r"\d+|[^\W\d_]+", wanted))
    within = re.compile(rf"(?<![^\W_]){words}(?![^\W_])", re.I)
    is_name = bool(words) and not wanted.strip().isdecimal()
    return (
        {who for who in known if is_name and _key(who.satellite) == _key(wanted)}
        or {who for who in known if is_exactly(who, wanted)}
        or {who for who in known if is_name and within.search(who.satellite)}
    )


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
