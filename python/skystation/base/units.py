# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers, frequencies and times as users write them."""

import math
import re
from datetime import UTC, datetime, timedelta

from .errors import InputError

LIGHT_KM_S = 299_792.458

_EXPONENTS = {"": 0, "k": 3, "m": 6, "g": 9}
_HZ = re.compile(r"([-+]?(?:\d+[.,]?\d*|\.\d+))(?:e([-+]?\d{1,3}))?\s*([kmg]?)(?:hz|s/s|sps)?")


def parse_decimal(text: str, what: str = "the value") -> float:
    """A finite number, with a decimal point or comma."""
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{what} is {text[:40]!r}, which is not a number")
    return value


def parse_hz(text: str) -> float:
    """A frequency or rate such as `437.325e6`, `437.325M` or `437,325 MHz`."""
    found = _HZ.fullmatch(text.strip().lower())
    if not found:
        raise InputError(f"{text!r} is not a frequency or rate; write it like 437.325M or 48000")
    digits, exponent, prefix = found.groups()
    if re.search(r",\d{3}$", digits) and not (prefix or exponent):
        raise InputError(f"the comma in {text!r} is ambiguous; leave it out or write a point")
    value = float(f"{digits.replace(',', '.')}e{int(exponent or 0) + _EXPONENTS[prefix]}")
    if abs(value) > 1e15:
        raise InputError(f"{text!r} is too large for a frequency or rate")
    return value


def format_hz(frequency_hz: float) -> str:
    """Such as `437.325 MHz`."""
    for prefix, size in ("G", 1e9), ("M", 1e6), ("k", 1e3):
        if abs(frequency_hz) >= size:
            return f"{frequency_hz / size:.10g} {prefix}Hz"
    return f"{frequency_hz:.10g} Hz"


def parse_time(text: str) -> datetime:
    """An ISO 8601 time, which is UTC unless it carries an offset, or `now`."""
    cleaned = text.strip().upper().removesuffix("UTC").strip()
    if cleaned == "NOW":
        return datetime.now(UTC)
    try:
        time = datetime.fromisoformat(cleaned)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError(f"{text!r} is not a time; write it like 2026-03-01T12:00:00Z") from None


def format_time(time: datetime | float) -> str:
    """UTC ending in Z, to the millisecond unless the second is whole. A number is Unix seconds."""
    if not isinstance(time, datetime):
        time = datetime.fromtimestamp(time, UTC)
    rounded = time.astimezone(UTC).replace(tzinfo=None) + timedelta(microseconds=500)
    return rounded.isoformat(timespec="milliseconds").removesuffix(".000") + "Z"
