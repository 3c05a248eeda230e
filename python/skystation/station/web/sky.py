# SPDX-License-Identifier: GPL-3.0-or-later
"""A pass on a chart of the sky, with north up and the horizon at radius 100."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Direction = Sequence[float]  # azimuth and elevation in degrees

_COMPASS = "N", "NE", "E", "SE", "S", "SW", "W", "NW"


def compass(azimuth_deg: float) -> str:
    return _COMPASS[round(azimuth_deg / 45) % 8]


@dataclass(frozen=True)
class Sky:
    track: Sequence[Direction]
    frames: Sequence[Direction] = ()
    rotator: Sequence[Direction] = ()
    satellite: Direction | None = None  # now
    antenna: Direction | None = None
    share_flown: float = 1

    @staticmethod
    def place(direction: Direction) -> tuple[float, float]:
        """An elevation past 90°, as a flipped rotator has, comes out on the far side."""
        radius = 100 * (1 - max(direction[1], -3) / 90)
        angle = math.radians(direction[0])
        return round(radius * math.sin(angle), 1), round(-radius * math.cos(angle), 1)

    def line(self, directions: Iterable[Direction]) -> str:
        return "M" + "L".join("{} {}".format(*self.place(one)) for one in directions)

    def dots(self, directions: Iterable[Direction]) -> str:
        return "".join("M{} {}h0".format(*self.place(one)) for one in directions)

    @property
    def flown(self) -> list[Direction]:
        count = math.floor(max(self.share_flown, 0) * (len(self.track) - 1)) + 1
        return [*self.track[:count], *([self.satellite] if self.satellite else [])]

    @property
    def course(self) -> str:
        return f"{compass(self.track[0][0])} to {compass(self.track[-1][0])}" if self.track else ""
