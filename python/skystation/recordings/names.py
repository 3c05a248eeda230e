# SPDX-License-Identifier: GPL-3.0-or-later
"""Rate, frequency and time, as recording programs write them into a file's name."""

import re
from datetime import UTC, datetime, timedelta

from .model import Hints

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_NUMBER = r"(?<![a-z\d.])(\d{1,12}(?:[.,]\d{1,9})?)"
_END = r"(?![a-z])"

_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(?P<centre>\d{1,12})(?:_(?P<rate>\d{1,11})_fc)?")
_SATDUMP = re.compile(r"\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d(?:-\d{3})?_\d+sps_\d+hz")
_KIWI = re.compile(r"\d{8}t\d{6}z_(?P<centre>\d{1,12})_")
_RTL_433 = re.compile(rf"{_NUMBER}m_{_NUMBER}k{_END}")
_FREQUENCY = re.compile(rf"{_NUMBER} ?([kmg]?)hz{_END}")
_RATE = re.compile(rf"{_NUMBER} ?([km]?)sps{_END}")

_DATE = r"(?P<year>\d{4})[-_.]?(?P<month>\d\d)[-_.]?(?P<day>\d\d)"
_CLOCK = r"(?P<hour>\d\d)(?P<mark>[-_:.])?(?P<minute>\d\d)[-_:.]?(?P<second>\d\d)(?!\d)"
# SatDump and SDRangel part milliseconds as they do seconds. Figures with a unit are no fraction.
_FRACTION = r"(?:(?:[.,]|(?P=mark)(?=\d{3}(?!\d)))(?P<fraction>\d{1,9})(?![\da-y]|[.,]\d))?"
# Only ISO 8601's own T or colon tells a western zone from a serial number.
_ZONE = r"(?P<zone>(?:\+|(?(iso)-|-(?=\d\d:)))(?:0\d|1[0-4]):?(?:00|30|45)(?![\da-z]))?"
_DATED_TIME = re.compile(rf"(?<!\d){_DATE}(?:(?P<iso>t)|[_ -]){_CLOCK}{_FRACTION}{_ZONE}")
_SDRPP_TIME = re.compile(rf"(?<!\d){_CLOCK}_(?P<day>\d\d)-(?P<month>\d\d)-(?P<year>\d{{4}})(?!\d)")
_SAYS_UTC = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z]|[-+]\d\d?(?!\d))|-\d{4}z(?![a-z])")
_CLOSING_S = 60  # from a recording's last sample to the closing of its file
_WSPR_SLOT = re.compile(r"(?<!\d)(\d{6}_\d{4})(?!\d)")


def hints_from_name(file_name: str) -> Hints:
    """Reads the names that GQRX, SDR#, SDR++, HDSDR, SDRuno, SDRangel, SatDump, SatNOGS, KiwiSDR,
    rtl_433 and WSJT-X give."""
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
    return Hints(rate_hz, centre_hz, start, is_iq=True if _SATDUMP.search(name) else None)


def start_in_unsaid_zone(file_name: str, began_s: float | None) -> tuple[datetime, str] | None:
    """SDR++ writes local time or UTC, as it is set, and its names do not say which.

    `began_s` is the start by the file's own date and length. Gives the time and its zone's name,
    for such a name only.
    """
    name = file_name.lower()
    if not _SDRPP_TIME.search(name) or _SAYS_UTC.search(name) or not (local := _start(name)):
        return None
    as_utc = local.astimezone().replace(tzinfo=UTC)
    if as_utc == local or (began_s and abs(as_utc.timestamp() - began_s) < _CLOSING_S):
        return as_utc, "UTC"
    return local, "this computer's local time"


def _scaled(digits: str, prefix: str) -> float:
    return round(float(digits.replace(",", ".")) * _PREFIXES[prefix], 6)


def _largest(pattern: re.Pattern[str], name: str) -> float | None:
    return max((_scaled(*found) for found in pattern.findall(name)), default=None)


def _start(name: str) -> datetime | None:
    try:
        if match := _SDRPP_TIME.search(name):
            return _clock(match, "Z" if _SAYS_UTC.search(name) else "")
        if match := _DATED_TIME.search(name):
            fraction = timedelta(seconds=float(f"0.{match['fraction'] or 0}"))
            return _clock(match, match["zone"] or "Z") + fraction
        if match := _WSPR_SLOT.search(name):
            return datetime.strptime(match[1] + "Z", "%y%m%d_%H%M%z")
    except ValueError:
        pass  # digits that only look like a date
    return None


def _clock(match: re.Match[str], zone: str) -> datetime:
    """With no zone, by the computer's."""
    if not "1970" <= match["year"] < "2200":
        raise ValueError(match["year"])
    text = "{year}-{month}-{day}T{hour}:{minute}:{second}".format_map(match)
    return datetime.fromisoformat(text + zone).astimezone(UTC)
