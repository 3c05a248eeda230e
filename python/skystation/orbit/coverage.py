# SPDX-License-Identifier: GPL-3.0-or-later
"""What a satellite's height is worth: the time of a pass, and the area in view.

Both take the orbit as a circle at its mean altitude.
"""

import math

from .circular import HIGHEST_KM, LOWEST_KM, CircularPass
from .earth import WGS84
from .elements import ElementSet


def overhead_pass_s(orbit: ElementSet, mask_deg: float = 0) -> float | None:
    """The time above the mask; None for an orbit so high that it has no such passes."""
    if not LOWEST_KM <= orbit.altitude_km <= HIGHEST_KM:
        return None
    return CircularPass(orbit.altitude_km, orbit.inclination_deg).duration_s(mask_deg)


def coverage_km2(orbit: ElementSet, mask_deg: float = 0) -> float:
    """The area from which the satellite stands above the mask."""
    radius_km, mask = WGS84.radius_km, math.radians(mask_deg)
    reach = math.acos(min(radius_km / orbit.semi_major_axis_km, 1) * math.cos(mask)) - mask
    return math.tau * radius_km**2 * (1 - math.cos(reach))
