# SPDX-License-Identifier: GPL-3.0-or-later
"""Two-line element sets, with or without names, also when their columns have been lost."""

import calendar
import re
from collections.abc import Iterator

from ..base.errors import InputError
from .earth import DAY_S
from .elements import ElementSet, check_theory

ALPHA5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_LONGEST_LINE = 200
_NUMBER = r"([A-HJ-NP-Z]\d{4}|\d{1,9})"
_POWER = r"([-+]?\d{1,6}[-+ ]\d{1,2}|0)"
_ANGLE = r"(\d{0,3}\.\d+|\d{1,3})"
_START = re.compile(rf"([12]) {_NUMBER}[A-Z]? .*\d.*\..*\d", re.ASCII)
_FIRST = re.compile(
    rf"1 {_NUMBER} ?([A-Z]?) (?:(\d{{5}} ?[A-Z]{{0,3}}|[A-Z\d]{{1,8}}) )??"
    rf"(\d{{0,2}} ?\d{{1,3}}\.\d+) ([-+]?\d?\.\d+|0) {_POWER} {_POWER} (?:(\d) )?(\d{{0,4}}) ?\d",
    re.ASCII,
)
_SECOND = re.compile(
    rf"2 {_NUMBER} {_ANGLE} {_ANGLE} (\d{{1,7}}) {_ANGLE} {_ANGLE} "
    r"(\d{1,2}\.\d{1,8}+) ?(\d{0,5}) ?\d",
    re.ASCII,
)
_PASTED = str.maketrans(
    {"−": "-", "–": "-", "‑": "-", '"': " ", ";": " ", "\u200b": "", "\u00ad": ""}
)


def parse_tle(text: str) -> Iterator[ElementSet | InputError]:
    """Each set in the text, or what is wrong with it."""
    name, first, first_at = "", "", 0
    for at, raw in enumerate(text.split("\n"), 1):
        line = _tidy(raw[:_LONGEST_LINE])
        if not line or line.startswith("#"):
            continue
        start = _START.match(line)
        if start and start[1] == "2":
            yield _pair(name, first, line, first_at, at)
            name = first = ""
            continue
        if first:
            yield _unpaired(first_at)
            name = first = ""
        if start:
            first, first_at = line, at
        else:
            name = " ".join(raw[:_LONGEST_LINE].split()).strip('",; ').removeprefix("0 ")
    if first:
        yield _unpaired(first_at)


def parse_number(text: str) -> int | None:
    """A catalogue number in digits or Alpha-5, in which A0000 is 100000."""
    if not re.fullmatch(_NUMBER, text := text.strip().upper(), re.ASCII):
        return None
    return int(text) if text.isdigit() else (ALPHA5.index(text[0]) + 10) * 10_000 + int(text[1:])


def _tidy(raw: str) -> str:
    line = raw if raw.isascii() and '"' not in raw and ";" not in raw else raw.translate(_PASTED)
    # Beside decimal points a comma parts a spreadsheet's cells; without them it is one.
    line = line.strip(", \t").replace(",", " " if "." in line else ".")
    return " ".join(line.upper().split())


def _unpaired(at: int) -> InputError:
    return InputError(f"line {at}: the set's second line is missing or cut short")


def _pair(name: str, first: str, second: str, first_at: int, at: int) -> ElementSet | InputError:
    if not first:
        return InputError(f"line {at}: the set's first line is missing or cut short")
    blamed = first_at
    try:
        head = _fields(_FIRST, first)
        blamed = at
        return _element_set(name, head, _fields(_SECOND, second))
    except InputError as error:
        return InputError(f"line {blamed}{f' ({name})' if name else ''}: {error}")


def _fields(layout: re.Pattern[str], line: str) -> tuple[str, ...]:
    found = layout.fullmatch(line)
    if not found:
        raise InputError("a field of the element set is missing or damaged; copy the set again")
    body = line[:-1]
    total = body.count("-") + sum(digit * body.count(str(digit)) for digit in range(1, 10))
    if total % 10 != int(line[-1]):
        raise InputError(
            f"the checksum is {line[-1]} but the line adds up to {total % 10}; copy the set again"
        )
    return found.groups("")


def _element_set(name: str, first: tuple[str, ...], second: tuple[str, ...]) -> ElementSet:
    number, classification, launch, epoch, dot, ddot, bstar, theory, set_number = first
    again, inclination, node, eccentricity, perigee, anomaly, motion, revolution = second
    if parse_number(number) != parse_number(again):
        raise InputError(f"the lines are of two satellites, {number} and {again}")
    year, day = _year_and_day(epoch)
    if not 0 <= day < 368:
        raise InputError(f"the epoch is on day {day} of the year")
    check_theory(theory)
    launch = launch.replace(" ", "")
    return ElementSet(
        number=parse_number(number) or 0,
        epoch_s=calendar.timegm((year, 1, 1, 0, 0, 0)) + (day - 1) * DAY_S,
        mean_motion_rev_day=float(motion),
        eccentricity=int(eccentricity) / 1e7,
        inclination_deg=float(inclination),
        ascending_node_deg=float(node),
        perigee_argument_deg=float(perigee),
        mean_anomaly_deg=float(anomaly),
        bstar=_power(bstar),
        mean_motion_dot=float(dot),
        mean_motion_ddot=_power(ddot),
        name=name,
        designator=f"{_year(launch[:2])}-{launch[2:]}" if launch[:5].isdigit() else launch,
        classification=classification or "U",
        set_number=int(set_number or 0),
        revolution=int(revolution or 0),
    )


def _year_and_day(epoch: str) -> tuple[int, float]:
    """A spreadsheet drops the year's leading zeros, and old sets have spaces for the day's."""
    whole, _, fraction = epoch.partition(".")
    year, day = whole.split() if " " in whole.strip() else (whole.zfill(5)[:2], whole[-3:])
    return _year(year), float(f"{day}.{fraction}")


def _year(digits: str) -> int:
    return int(digits) + (1900 if int(digits) >= 57 else 2000)


def _power(field: str) -> float:
    """`84381-5` is 0.84381e-5."""
    found = re.fullmatch(r"([-+]?)(\d+)([-+ ]\d+)", field)
    return float(f"{found[1]}.{found[2].zfill(5)}e{int(found[3])}") if found else 0.0
