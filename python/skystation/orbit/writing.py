# SPDX-License-Identifier: GPL-3.0-or-later
"""An element set as a TLE, or as an OMM in CelesTrak's JSON."""

import json
import re
from datetime import UTC, datetime
from pathlib import Path

from ..base.errors import InputError
from ..base.files import atomic_write
from ..base.text import printable
from .earth import DAY_S
from .elements import ElementSet
from .tle import ALPHA5


def write_elements(path: Path, elements: ElementSet) -> None:
    atomic_write(path, as_omm(elements) if path.suffix.lower() == ".json" else as_tle(elements))


def as_tle(one: ElementSet) -> str:
    """With a line for the name, if it has one."""
    epoch = datetime.fromtimestamp(one.epoch_s, UTC)
    if one.number >= 340_000 or epoch.year > 2056:
        raise InputError("a TLE has no room for this number or year; write a .json file instead")
    high, low = divmod(one.number, 10_000)
    number = f"{high if high < 10 else ALPHA5[high - 10]}{low:04}"
    day = 1 + (one.epoch_s - datetime(epoch.year, 1, 1, tzinfo=UTC).timestamp()) / DAY_S
    launch = re.fullmatch(r"\d\d(\d\d)-(\d{3}[A-Z]{0,3})", one.designator)
    dot = f"{max(min(one.mean_motion_dot, 0.99999999), -0.99999999): .8f}".replace("0.", ".")
    first = (
        f"1 {number}{one.classification[:1]:1} {''.join(launch.groups()) if launch else '':8} "
        f"{epoch:%y}{day:012.8f} {dot} {_power(one.mean_motion_ddot)} {_power(one.bstar)} "
        f"0 {one.set_number % 10_000:4}"
    )
    angles = one.ascending_node_deg, one.perigee_argument_deg, one.mean_anomaly_deg
    node, perigee, anomaly = (f"{round(angle, 4) % 360:8.4f}" for angle in angles)
    second = (
        f"2 {number} {one.inclination_deg:8.4f} {node} {round(one.eccentricity * 1e7):07} "
        f"{perigee} {anomaly} {one.mean_motion_rev_day:11.8f}{one.revolution % 100_000:5}"
    )
    lines = [printable(one.name)] * bool(one.name) + [_summed(first), _summed(second)]
    return "\n".join(lines) + "\n"


def as_omm(one: ElementSet) -> str:
    fields = {
        "OBJECT_NAME": one.name,
        "OBJECT_ID": one.designator,
        "EPOCH": f"{datetime.fromtimestamp(one.epoch_s, UTC):%Y-%m-%dT%H:%M:%S.%f}",
        "MEAN_MOTION": one.mean_motion_rev_day,
        "ECCENTRICITY": one.eccentricity,
        "INCLINATION": one.inclination_deg,
        "RA_OF_ASC_NODE": one.ascending_node_deg,
        "ARG_OF_PERICENTER": one.perigee_argument_deg,
        "MEAN_ANOMALY": one.mean_anomaly_deg,
        "EPHEMERIS_TYPE": 0,
        "CLASSIFICATION_TYPE": one.classification,
        "NORAD_CAT_ID": one.number,
        "ELEMENT_SET_NO": one.set_number,
        "REV_AT_EPOCH": one.revolution,
        "BSTAR": one.bstar,
        "MEAN_MOTION_DOT": one.mean_motion_dot,
        "MEAN_MOTION_DDOT": one.mean_motion_ddot,
    }
    return json.dumps([fields], indent=1) + "\n"


def _power(value: float) -> str:
    """0.84381e-5 is ` 84381-5`."""
    if abs(value) < 1e-10:
        return " 00000-0"
    digits, exponent = f"{value: .4e}".replace(".", "").split("e")
    return f"{digits}{int(exponent) + 1:+}"


def _summed(line: str) -> str:
    return line + str((line.count("-") + sum(int(c) for c in line if c.isdigit())) % 10)
