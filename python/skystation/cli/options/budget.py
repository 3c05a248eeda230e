# SPDX-License-Identifier: GPL-3.0-or-later
"""What the budgets and the Doppler study share."""

import math
import re

from ...base.errors import InputError
from ...orbit.circular import HIGHEST_KM, LOWEST_KM, CircularPass
from .common import Number, Parsed, option_group, setting

_POWER = re.compile(r"([-+]?\d{1,9}(?:[.,]\d+)?)\s*(dbm|dbw|mw|kw|w)")
_UNIT_DBM = {"dbm": 0, "dbw": 30, "mw": 0, "w": 30, "kw": 60}


def parse_power_dbm(text: str) -> float:
    if found := _POWER.fullmatch(text.strip().lower()):
        value, unit = float(found[1].replace(",", ".")), found[2]
        if unit.startswith("db") and abs(value) < 200:
            return value + _UNIT_DBM[unit]
        if not unit.startswith("db") and value > 0:
            return 10 * math.log10(value) + _UNIT_DBM[unit]
    raise InputError(f"{text!r} is not a power; write it with its unit, like 3W, 500mW or 34.8dBm")


POWER = Parsed("power", parse_power_dbm)
GAIN = Number(-100, 100)
LOSS = Number(0, 200)


circular_pass_options = option_group(
    "circular",
    CircularPass,
    setting("--altitude", "altitude_km", Number(LOWEST_KM, HIGHEST_KM), 700, "Of the orbit, km."),
    setting("--inclination", "inclination_deg", Number(0, 180), 53, "Of the orbit, degrees."),
    setting("--max-elevation", "max_elevation_deg", Number(0, 90), 90, "Of the pass, degrees."),
)
