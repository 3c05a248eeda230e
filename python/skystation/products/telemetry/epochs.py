# SPDX-License-Identifier: GPL-3.0-or-later
"""The instants from which satellites count their time."""

from ...base.errors import InputError
from ...base.units import format_time, parse_time

# In Unix seconds. GPS time and TAI have no leap seconds, so they are 18 and 37 s ahead of UTC, as
# they have been since 2017.
_NAMED_S = {"unix": 0, "gps": 315_964_800 - 18, "tai": -378_691_200 - 37}


def parse_epoch_s(written: str) -> float:
    if written.lower() in _NAMED_S:
        return _NAMED_S[written.lower()]
    if written[:1].isdigit():
        return parse_time(written).timestamp()
    raise InputError(f"{written[:40]!r} is no epoch; use unix, gps, tai or a date like 2000-01-01")


def time_after(epoch_s: float, elapsed_s: float) -> str | None:
    """None if no calendar has it, as when a clock was never set."""
    try:
        return format_time(epoch_s + elapsed_s)
    except (OverflowError, ValueError, OSError):
        return None
