# SPDX-License-Identifier: GPL-3.0-or-later
"""Rate, frequency and time, as recording programs write them into a file's name."""

import re
from datetime import UTC, datetime

from .model import Hints

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_NUMBER = r"(?<![a-z\d.])(\d{1,12}(?:[.,]\d{1,9})?)"
_END = r"(?![a-z])"

_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(?P<centre>\d{1,12})(?:_(?P<rate>\d{1,11})_fc)?")
_KIWI = re.compile(r"\d{8}t\d{6}z_(?P<centre>\d{1,12})_")
_RTL_433 = re.compile(rf"{_NUMBER}m_{_NUMBER}k{_END}")
_FREQUENCY = re.compile(rf"{_NUMBER}([kmg]?)hz{_END}")
_RATE = re.compile(rf"{_NUMBER}([km]?)sps{_END}")

_DATE = r"(?P<year>\d{4})[-_]?(?P<month>\d\d)[-_]?(?P<day>\d\d)"
_CLOCK = r"(?P<hour>\d\d)[-_:]?(?P<minute>\d\d)[-_:]?(?P<second>\d\d)"
_UTC_TIME = re.compile(rf"(?<!\d){_DATE}[t_ -]{_CLOCK}(?!\d)")
_SDRPP_TIME = re.compile(rf"(?<!\d){_CLOCK}_(?P<day>\d\d)-(?P<month>\d\d)-(?P<year>\d{{4}})(?!\d)")
_WSPR_SLOT = re.compile(r"(?<!\d)(\d{6}_\d{4})(?!\d)")


def hints_from_name(file_name: str) -> Hints:
    """Reads the names that GQRX, SDR#, SDR++, HDSDR, SDRuno, SatDump, SatNOGS, KiwiSDR, rtl_433
    and WSJT-X give."""
    name = file_name.lower()
    start = _start(name)
    if match := _GQRX.search(name):
        if not match["rate"]:
            return Hints(centre_hz=float(match["centre"]), start=start)
        return Hints(float(match["rate"]), float(match["centre"]), start, sample_format="cf32")
    if match := _KIWI.search(name):
        return Hints(centre_hz=float(match["centre"]), start=start)
    if match := _RTL_433.search(name):
        return Hints(_scaled(match[2], "k"), _scaled(match[1], "m"), start)
    rate_hz = _largest(_RATE, name)
    centre_hz = _largest(_FREQUENCY, name)
    # In a name like "beacon_48kHz.wav" the figure is more likely a rate or a bandwidth.
    if centre_hz is not None and centre_hz < 1e6 and start is None and rate_hz is None:
        centre_hz = None
    return Hints(rate_hz, centre_hz, start)


def _scaled(digits: str, prefix: str) -> float:
    return round(float(digits.replace(",", ".")) * _PREFIXES[prefix], 6)


def _largest(pattern: re.Pattern[str], name: str) -> float | None:
    return max((_scaled(*found) for found in pattern.findall(name)), default=None)


def _start(name: str) -> datetime | None:
    try:
        if match := _SDRPP_TIME.search(name):
            return _wall_clock(match).astimezone(UTC)  # SDR++ writes the computer's local time
        if match := _UTC_TIME.search(name):
            return _wall_clock(match).replace(tzinfo=UTC)
        if match := _WSPR_SLOT.search(name):
            return datetime.strptime(match[1] + "Z", "%y%m%d_%H%M%z")
    except ValueError:
        pass  # digits that only look like a date
    return None


def _wall_clock(match: re.Match[str]) -> datetime:
    if not "1970" <= match["year"] < "2200":
        raise ValueError(match["year"])
    return datetime.fromisoformat("{year}-{month}-{day}T{hour}:{minute}:{second}".format_map(match))
