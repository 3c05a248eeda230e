# SPDX-License-Identifier: GPL-3.0-or-later
"""Local time, for those who ask for it."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from difflib import get_close_matches

import click

from ...base.errors import InputError
from .common import Parsed


def parse_zone(text: str) -> tzinfo:
    """`local`, an offset such as `+7` or `UTC-03:30`, or a name such as `Asia/Jakarta`."""
    cleaned = text.strip().lower().replace("−", "-")
    if cleaned == "local":
        from dateutil.tz import tzlocal

        return tzlocal()
    if cleaned in ("utc", "z"):
        return UTC
    if found := re.fullmatch(r"(?:utc|gmt)?([-+]?)(1[0-4]|0?\d)(?::?([0-5]\d))?", cleaned):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset)
    import zoneinfo

    names = {name.lower(): name for name in zoneinfo.available_timezones()}
    if cleaned in names:
        return zoneinfo.ZoneInfo(names[cleaned])
    near = [key for key in names if key.endswith(f"/{cleaned}")] or get_close_matches(
        cleaned, names
    )
    hint = f"did you mean {names[near[0]]}?" if near else "write it like Asia/Jakarta, +7 or local"
    raise InputError(f"{text!r} is not a time zone; {hint}")


def zone_label(zone: tzinfo | None) -> str:
    return "local" if type(zone).__name__ == "tzlocal" else str(zone or UTC)


def format_clock(time_s: float, zone: tzinfo | None, same_day_as_s: float | None = None) -> str:
    """To the second, and without the date if that is within 12 hours of `same_day_as_s`."""
    is_near = same_day_as_s is not None and abs(time_s - same_day_as_s) < 12 * 3600
    return datetime.fromtimestamp(round(time_s), zone or UTC).strftime("%T" if is_near else "%F %T")


zone_option = click.option(
    "--timezone",
    "zone",
    type=Parsed("zone", parse_zone),
    help="Show local time: `local`, an offset like +7, or a name like Asia/Jakarta.",
)
