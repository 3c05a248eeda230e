# SPDX-License-Identifier: GPL-3.0-or-later
"""Which pass comes next, as time goes by."""

import math

import numpy as np

from .earth import DAY_S
from .observers import Observer, Station, station_at
from .passes import find_passes
from .pointing import Look, look
from .targets import Satellite, Target

_MOST_POINTS = 4000
_MOVING_REFRESH_S = 30
_IDLE_REFRESH_S = 3600
_OVERLAP_S = 120


def look_through(target: Target, observer: Observer, start_s: float, end_s: float) -> Look:
    """A pass second by second, or a long one in wider steps."""
    count = min(math.ceil(end_s - start_s) + 1, _MOST_POINTS)
    return look(target, observer, np.linspace(start_s, end_s, count))


class Watch:
    def __init__(self, target: Target, observer: Observer, min_elevation_deg: float = 0) -> None:
        self.target, self.observer, self.min_elevation_deg = target, observer, min_elevation_deg
        self._pass: Look | None = None
        self._good_from_s = self._good_until_s = math.inf

    def next_pass(self, now_s: float) -> Look | None:
        """The pass under way or due within a day: the same object, until it is worked out anew."""
        if not self._good_from_s <= now_s <= self._good_until_s:
            span = self._span(now_s)
            self._pass = look_through(self.target, self.observer, *span) if span else None
            self._good_from_s = now_s
            self._good_until_s = span[1] if span else now_s + _IDLE_REFRESH_S
            if span and span[1] - span[0] >= _IDLE_REFRESH_S and self._is_up(span[1] + 1):
                self._good_until_s -= _OVERLAP_S  # or a rotator would park between the two
            if not isinstance(self.observer, Station):
                self._good_until_s = min(self._good_until_s, now_s + _MOVING_REFRESH_S)
        return self._pass

    def _is_up(self, time_s: float) -> bool:
        return look(self.target, self.observer, time_s).elevation_deg[0] >= self.min_elevation_deg

    def _span(self, now_s: float) -> tuple[float, float] | None:
        if not isinstance(self.target, Satellite):
            return (now_s, now_s + _IDLE_REFRESH_S) if self._is_up(now_s) else None
        place = station_at(self.observer, now_s)
        # Two days, so that a pass that rises within one is seen to its end.
        for one in find_passes(
            self.target, place, now_s, now_s + 2 * DAY_S, self.min_elevation_deg
        ):
            if one.los_s > now_s + 1 and one.aos_s < now_s + DAY_S:
                return one.aos_s, min(one.los_s, one.aos_s + DAY_S)
        return None
