# SPDX-License-Identifier: GPL-3.0-or-later
"""Planning how a rotator follows a whole pass, within its limits and its speed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.errors import InputError
from .earth import Floats

_OVER_THE_TOP_DEG = 45  # above this elevation, such a plan stops following in azimuth
_AS_GOOD_DEG = 0.05  # of mean error
_SAME_SIDE_DEG = 90
_LATE_DEG = 45  # the error counted while the rotator is still on its way


class Pose(NamedTuple):
    """A rotator's own angles: the azimuth may pass 360, and the elevation 90."""

    azimuth_deg: float
    elevation_deg: float

    def angle_to_deg(self, other: "Pose") -> float:
        """Between the two directions in which the antenna would look."""
        turn = math.radians(self.azimuth_deg - other.azimuth_deg)
        mine, theirs = math.radians(self.elevation_deg), math.radians(other.elevation_deg)
        level = math.cos(mine) * math.cos(theirs) * math.cos(turn)
        return math.degrees(math.acos(_within(level + math.sin(mine) * math.sin(theirs), 1)))


class SkyPath(NamedTuple):
    times_s: Floats
    azimuth_deg: Floats
    elevation_deg: Floats

    def check(self) -> None:
        if not (len(self.times_s) and np.isfinite(self).all() and all(np.diff(self.times_s) > 0)):
            raise InputError("a pass needs finite angles at rising times")


@dataclass(frozen=True)
class Limits:
    min_azimuth_deg: float
    max_azimuth_deg: float
    min_elevation_deg: float
    max_elevation_deg: float

    def __post_init__(self) -> None:
        if not (
            -1080 <= self.min_azimuth_deg <= self.max_azimuth_deg <= 1080
            and -180 <= self.min_elevation_deg <= self.max_elevation_deg <= 360
        ):
            raise InputError(f"a rotator cannot have the limits {self}")

    def __str__(self) -> str:
        return (
            f"{self.min_azimuth_deg:g}° to {self.max_azimuth_deg:g}° in azimuth and "
            f"{self.min_elevation_deg:g}° to {self.max_elevation_deg:g}° in elevation"
        )

    def less(self, offset: Pose) -> "Limits":
        azimuths = (end - offset[0] for end in (self.min_azimuth_deg, self.max_azimuth_deg))
        elevations = (end - offset[1] for end in (self.min_elevation_deg, self.max_elevation_deg))
        return Limits(*azimuths, *elevations)

    def nearest(self, pose: Pose) -> Pose:
        return Pose(
            min(max(pose.azimuth_deg, self.min_azimuth_deg), self.max_azimuth_deg),
            min(max(pose.elevation_deg, self.min_elevation_deg), self.max_elevation_deg),
        )


@dataclass(frozen=True, eq=False)
class Plan:
    """The rotator's angles through a pass, and by how much they miss the satellite."""

    style: str  # direct, flipped or over the top
    times_s: Floats
    azimuth_deg: Floats
    elevation_deg: Floats
    error_deg: Floats

    def pose(self, time_s: float) -> Pose:
        """Before the pass this is where it starts."""
        axes = self.azimuth_deg, self.elevation_deg
        return Pose(*(float(np.interp(time_s, self.times_s, axis)) for axis in axes))


def plan_rotation(
    path: SkyPath,
    limits: Limits,
    speed_deg_s: float,
    present: Pose,
    now_s: float = -math.inf,
    is_following: bool = False,
) -> Plan:
    """The way through the path that misses least. No way unwinds: each waits at an end stop.

    The rotator is at `present` at `now_s`. If it `is_following` already, it keeps to its side.
    """
    path.check()
    plans = [
        _plan(style, azimuth_deg + turn_deg, path, limits, speed_deg_s)
        for style, azimuth_deg in _styles(path, limits)
        for turn_deg in _turns_deg(azimuth_deg, limits)
    ]

    def travel_deg(plan: Plan) -> float:
        return float(np.abs(np.subtract(plan.pose(now_s), present)).max())

    def mean_error_deg(plan: Plan) -> float:
        is_late = path.times_s < now_s + travel_deg(plan) / speed_deg_s
        return float(np.mean(plan.error_deg + _LATE_DEG * (is_late & (len(is_late) > 1))))

    if is_following:
        plans = [plan for plan in plans if travel_deg(plan) < _SAME_SIDE_DEG] or plans
    least_deg = min(map(mean_error_deg, plans))
    good = [plan for plan in plans if mean_error_deg(plan) <= least_deg + _AS_GOOD_DEG]
    return min(
        good, key=lambda plan: (plan.style != "direct" and not is_following, travel_deg(plan))
    )


def _styles(path: SkyPath, limits: Limits) -> Iterator[tuple[str, Floats]]:
    azimuth_deg = np.unwrap(path.azimuth_deg, period=360)
    yield "direct", azimuth_deg
    if limits.max_elevation_deg <= 90:
        return
    yield "flipped", azimuth_deg + 180
    high = np.flatnonzero(path.elevation_deg > _OVER_THE_TOP_DEG)
    if len(high) > 1:
        first, last = high[0], high[-1]
        straight = azimuth_deg.copy()
        straight[last:] -= math.copysign(180, azimuth_deg[last] - azimuth_deg[first])
        straight[first:last] = np.linspace(straight[first], straight[last], last - first, False)
        yield "over the top", straight
        yield "over the top", straight + 180


def _turns_deg(azimuth_deg: Floats, limits: Limits) -> range:
    """The whole turns that bring some of the path within the limits, or next to them."""
    fewest = math.floor((limits.min_azimuth_deg - azimuth_deg.max()) / 360)
    most = math.ceil((limits.max_azimuth_deg - azimuth_deg.min()) / 360)
    return range(360 * fewest, 360 * most + 1, 360)


def _plan(style: str, wanted: Floats, path: SkyPath, limits: Limits, speed_deg_s: float) -> Plan:
    steps_deg = speed_deg_s * np.diff(path.times_s)
    azimuth = _slowed(wanted.clip(limits.min_azimuth_deg, limits.max_azimuth_deg), steps_deg)
    # The best elevation for that azimuth is past 90 when the satellite is behind.
    true_elevation = np.radians(path.elevation_deg)
    ahead = np.cos(true_elevation) * np.cos(np.radians(path.azimuth_deg - azimuth))
    up = np.sin(true_elevation)
    best = (np.degrees(np.arctan2(up, ahead)) + 90) % 360 - 90
    elevation = _slowed(best.clip(limits.min_elevation_deg, limits.max_elevation_deg), steps_deg)
    cosine = ahead * np.cos(np.radians(elevation)) + up * np.sin(np.radians(elevation))
    return Plan(style, path.times_s, azimuth, elevation, np.degrees(np.arccos(cosine.clip(-1, 1))))


def _slowed(angles_deg: Floats, steps_deg: Floats) -> Floats:
    """Spreads a turn that is too fast, as at the zenith, evenly before and after its middle."""
    excess = np.abs(np.diff(angles_deg)) - steps_deg
    if not (excess > 0).any():
        return angles_deg
    middle = int(np.argmax(excess))
    reach = int(excess[middle] / steps_deg[middle] / 2)
    slowed = angles_deg.copy()
    slowed[middle] = angles_deg[max(middle - reach, 0) : middle + reach + 2].mean()
    for at in range(middle, len(steps_deg)):
        slowed[at + 1] = slowed[at] + _within(angles_deg[at + 1] - slowed[at], steps_deg[at])
    for at in reversed(range(middle)):
        slowed[at] = slowed[at + 1] + _within(angles_deg[at] - slowed[at + 1], steps_deg[at])
    return slowed


def _within(value: float, bound: float) -> float:
    return max(-bound, min(value, bound))
