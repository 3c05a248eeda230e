# SPDX-License-Identifier: GPL-3.0-or-later
"""Latitudes and longitudes as people write them."""

import re

from ..base.errors import InputError
from ..base.units import parse_decimal

_ANGLE = re.compile(
    r"([NSEW]?) ?([-+]?[\d.,]+(?:E-?\d+)?) ?"
    r"(?:[°º] ?(?:([\d.,]+) ?['′’] ?(?:([\d.,]+) ?(?:[\"″”]|''))?)?)? ?([NSEW]?)"
)


def parse_latitude(text: str) -> float:
    """Such as `-6.37`, `6.37S` or `6°22'12"S`."""
    return _parse_angle(text, "latitude", "NS")


def parse_longitude(text: str) -> float:
    """Such as `-83`, `83W` or `83°00'W`."""
    return _parse_angle(text, "longitude", "EW")


def _parse_angle(text: str, what: str, sides: str) -> float:
    found = _ANGLE.fullmatch(" ".join(text.upper().replace("−", "-").split()))
    if not found:
        raise InputError(f"{text[:40]!r} is not a {what}; write it like -6.37 or 6.37{sides[1]}")
    before, degrees, minutes, seconds, after = found.groups("")
    side = before + after
    if side not in ("", *sides):
        raise InputError(f"the {what} {text!r} must be {' or '.join(sides)}; latitude comes first")
    if side and degrees.startswith("-"):
        raise InputError(f"the {what} {text!r} has both a minus and {side}; keep one")
    parts = [abs(parse_decimal(part or "0", f"the {what}")) for part in (degrees, minutes, seconds)]
    if max(parts[1:]) >= 60:
        raise InputError(f"the {what} {text!r} has 60 or more minutes or seconds")
    size = parts[0] + parts[1] / 60 + parts[2] / 3600
    return -size if degrees.startswith("-") or side == sides[1] else size
