# SPDX-License-Identifier: GPL-3.0-or-later
"""Options for a station that moves."""

from dataclasses import dataclass

import click

from ..errors import InputError
from ..orbit import MovingStation, Observer
from ..orbit.observers import MAX_SPEED_M_S
from .options import Number, option_group
from .orbit_options import OrbitChoice


@dataclass(frozen=True)
class Motion:
    speed_m_s: float | None
    heading_deg: float | None

    def __post_init__(self) -> None:
        if (self.speed_m_s is None) != (self.heading_deg is None):
            raise InputError("--speed and --heading go together")

    @property
    def is_given(self) -> bool:
        return self.speed_m_s is not None

    def observer(self, orbit: OrbitChoice, start_s: float) -> Observer:
        if self.speed_m_s is None or self.heading_deg is None:
            return orbit.station()
        return MovingStation(orbit.station(), start_s, self.speed_m_s, self.heading_deg)


motion_options = option_group(
    "motion",
    Motion,
    click.option(
        "--speed", "speed_m_s", type=Number(0, MAX_SPEED_M_S), help="Of the station, m/s."
    ),
    click.option(
        "--heading", "heading_deg", type=Number(-360, 360), help="Degrees from true north."
    ),
)
