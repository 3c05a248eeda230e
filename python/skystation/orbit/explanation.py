# SPDX-License-Identifier: GPL-3.0-or-later
"""An element set, field by field."""

from typing import NamedTuple

from ..base.units import format_time
from .elements import ElementSet


class Field(NamedTuple):
    key: str
    value: str | float
    place: str  # the line and columns of a TLE; empty for what is worked out
    meaning: str


_FIELDS = (
    ("name", "0", "Optional, on a line of its own"),
    ("number", "1: 3-7", "In the catalogue; a TLE writes 100000 as A0000"),
    ("classification", "1: 8", "U is unclassified"),
    ("designator", "1: 10-17", "Year of launch, launch of that year, and piece"),
    ("epoch", "1: 19-32", "When the elements hold; a TLE gives the year and its day"),
    ("mean_motion_dot", "1: 34-43", "Half the mean motion's rate of change, rev/day²"),
    ("mean_motion_ddot", "1: 45-52", "A sixth of its second derivative, rev/day³"),
    ("bstar", "1: 54-61", "Drag, per Earth radius; a TLE writes 0.12345e-4 as 12345-4"),
    ("set_number", "1: 65-68", "Counts the sets issued; column 69 is a checksum"),
    ("inclination_deg", "2: 9-16", "Tilt of the orbit to the equator; over 90 runs westward"),
    ("ascending_node_deg", "2: 18-25", "Where it crosses the equator northward, from the equinox"),
    ("eccentricity", "2: 27-33", "0 is a circle; a TLE leaves out the leading 0."),
    ("perigee_argument_deg", "2: 35-42", "From that crossing to the lowest point"),
    ("mean_anomaly_deg", "2: 44-51", "Time since the lowest point, as a share of 360"),
    ("mean_motion_rev_day", "2: 53-63", "Orbits a day"),
    ("revolution", "2: 64-68", "Orbits since launch; a TLE keeps five digits"),
    ("period_s", "", "One day over the mean motion"),
    ("semi_major_axis_km", "", "By Kepler's third law: the cube root of μ (period / 2π)²"),
    ("altitude_km", "", "The semi-major axis less the equator's radius, 6378.137 km"),
    ("perigee_km", "", "The lowest height"),
    ("apogee_km", "", "The greatest height"),
    ("speed_km_s", "", "The square root of μ over the semi-major axis"),
)


def explain(elements: ElementSet) -> list[Field]:
    def value(key: str, place: str) -> str | float:
        if key == "epoch":
            return format_time(elements.epoch_s)
        return getattr(elements, key) if place else round(getattr(elements, key), 4)

    return [Field(key, value(key, place), place, meaning) for key, place, meaning in _FIELDS]
