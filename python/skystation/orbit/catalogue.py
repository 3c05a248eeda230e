# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of element sets, and finding a satellite among them."""

import logging
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path

from ..base.errors import InputError
from ..base.text import read_text
from .elements import ElementSet
from .omm import omm_reader, parse_omm
from .targets import Satellite
from .tle import parse_number, parse_tle

log = logging.getLogger(__name__)

_MOST_NAMED = 6
_ISS = 25544  # its other modules are catalogued under the same name


def parse_elements(text: str, source: str = "the text") -> list[ElementSet]:
    """Every set in TLE or OMM text. Damaged sets among good ones are skipped with a warning."""
    text = unicodedata.normalize("NFC", text)
    reader = omm_reader(text)
    try:
        found = list(parse_omm(text, reader) if reader else parse_tle(text))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    sets = [one for one in found if isinstance(one, ElementSet)]
    faults = [one for one in found if isinstance(one, InputError)]
    if not found:
        opening = " ".join(text[:200].split())[:80]
        content = f"it begins {opening!r}" if opening else "it is empty"
        raise InputError(f"{source}: no TLE or OMM element sets; {content}")
    if not sets:
        raise InputError(f"{source}: {faults[0]}")
    for fault in faults[:_MOST_NAMED]:
        log.warning("%s: skipped %s", source, fault)
    if len(faults) > _MOST_NAMED:
        log.warning("%s: skipped %d more damaged sets", source, len(faults) - _MOST_NAMED)
    return sets


def read_satellites(*paths: str | os.PathLike[str]) -> list[Satellite]:
    """The satellites in TLE or OMM files, each with all its sets."""
    return group_by_satellite(
        one for path in paths for one in parse_elements(read_text(Path(path)), str(path))
    )


def group_by_satellite(sets: Iterable[ElementSet]) -> list[Satellite]:
    by_number = defaultdict(list)
    for one in sets:
        by_number[one.number].append(one)
    return [Satellite(history) for history in by_number.values()]


def find_satellite(satellites: Sequence[Satellite], wanted: str | int = "") -> Satellite:
    """The one with this number, designator, name or part of a name; with none, the only one."""
    wanted = str(wanted).strip()
    matches = _matches(satellites, wanted) if wanted else satellites
    if len(matches) == 1:
        return matches[0]
    if not wanted:
        raise InputError(
            f"the elements hold {len(matches)} satellites; choose one by name or number "
            f"with --sat: {_listed(matches)}"
        )
    if matches:
        raise InputError(
            f"{wanted!r} fits {len(matches)} satellites; give the whole name or the number: "
            f"{_listed(matches)}"
        )
    by_alias = {alias: one for one in satellites for alias in _aliases(one)}
    near = list(dict.fromkeys(by_alias[key] for key in get_close_matches(_key(wanted), by_alias)))
    hint = f"did you mean {_listed(near)}?" if near else f"they hold {_listed(satellites)}"
    raise InputError(f"no satellite {wanted!r} in the elements; {hint}")


def _matches(satellites: Sequence[Satellite], wanted: str) -> list[Satellite]:
    key = _key(wanted)
    number = _ISS if key == "iss" else parse_number(wanted)
    words = re.compile(rf"(?<!\w){re.escape(wanted)}(?!\w)", re.I)
    return (
        [one for one in satellites if one.number == number]
        or [one for one in satellites if _key(one.name) == key]
        or [one for one in satellites if key in _aliases(one)]
        or [one for one in satellites if words.search(one.name)]
        # Part of a name will do, but not part of a number: AO-9 is not AO-95.
        or [one for one in satellites if key[-1:].isalpha() and key in _key(one.name)]
    )


def _aliases(satellite: Satellite) -> set[str]:
    """`OSCAR 7 (AO-7)` answers to either half, and to its designator, long or short."""
    designator = satellite.sets[-1].designator
    names = satellite.name, *re.split(r"[()&]", satellite.name), designator, designator[2:]
    return set(map(_key, names)) - {""}


def _key(name: str) -> str:
    return re.sub(r"(?<=[a-z])0+(?=\d)", "", re.sub(r"[\W_]", "", name.casefold()))


def _listed(satellites: Sequence[Satellite]) -> str:
    more = ", ..." * (len(satellites) > _MOST_NAMED)
    return ", ".join(map(str, satellites[:_MOST_NAMED])) + more
