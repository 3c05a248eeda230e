# SPDX-License-Identifier: GPL-3.0-or-later
"""How far a rotator is from where it was told to be."""

import logging
import math
from collections import deque

from ..config.hamlib import RotatorSettings
from ..orbit.rotation import Pose

log = logging.getLogger(__name__)

NOTABLE_ERROR_DEG = 10  # half the beam of a long 70 cm Yagi, and well above a rotator's play
_START_UP_S = 10  # for a brake to lift and a motor to get going
_SLOWNESS = 2  # a rotator may be this much slower than its setting
_KEPT_NOTES = 100_000  # two a second for half a day


class Lag:
    """Warns once when a rotator has had time to catch up and has not, and keeps its errors."""

    def __init__(self, settings: RotatorSettings) -> None:
        self.error_deg: float | None = None  # as last noted; None between passes
        self.complaint = ""
        self._speed_deg_s = settings.speed_deg_s
        self._tolerance_deg = NOTABLE_ERROR_DEG + settings.dead_band_deg
        self._notes: deque[tuple[float, float]] = deque(maxlen=_KEPT_NOTES)
        self._due_s = math.inf

    def note(self, ordered: Pose, read: Pose | None, now_s: float) -> None:
        """`read` is None if the rotator does not say where it is."""
        self.error_deg = ordered.angle_to_deg(read) if read else None
        if self.error_deg is not None:
            self._notes.append((now_s, self.error_deg))
        if self.error_deg is not None and self.error_deg <= self._tolerance_deg:
            if self.complaint:
                log.warning("the rotator is following again")
            self._due_s, self.complaint = math.inf, ""
        elif self._due_s == math.inf:
            travel_deg = max(abs(to - at) for to, at in zip(ordered, read or ordered, strict=True))
            self._due_s = now_s + _START_UP_S + _SLOWNESS * travel_deg / self._speed_deg_s
        elif now_s > self._due_s and not self.complaint:
            self.complaint = (
                f"the rotator {'is not following' if read else 'does not say where it is'}"
            )
            places = (
                f": it was sent to {_angles(ordered)} and stands at {_angles(read)}" if read else ""
            )
            log.warning("%s%s; check its power and cables", self.complaint, places)

    def rest(self) -> None:
        self.error_deg, self._due_s, self.complaint = None, math.inf, ""

    def worst_deg(self, start_s: float, end_s: float) -> float | None:
        notes = self._notes.copy()  # another thread adds to them
        return max((error for at_s, error in notes if start_s <= at_s <= end_s), default=None)


def _angles(pose: Pose) -> str:
    return f"{pose.azimuth_deg:.0f}° {pose.elevation_deg:.0f}°"
