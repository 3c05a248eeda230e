# SPDX-License-Identifier: GPL-3.0-or-later
"""What `look` and `track` add to the orbit options: a geostationary slot, and a moving station."""

from dataclasses import dataclass
from pathlib import Path

import click

from ...base.errors import InputError
from ...devices.gpsd import GPSD_PORT, Gpsd, parse_gpsd
from ...orbit import Geostationary, MovingStation, Observer, Target
from ...orbit.angles import parse_longitude
from ...orbit.observers import MAX_SPEED_M_S
from ...orbit.targets import GEOSTATIONARY_RADIUS_KM
from ...orbit.tracks import read_track
from .common import FILE, Number, Parsed, option_group
from .orbit import OrbitChoice


@dataclass(frozen=True)
class Motion:
    speed_m_s: float | None
    heading_deg: float | None
    track_file: Path | None
    gpsd: tuple[str, int] | None

    def __post_init__(self) -> None:
        if (self.speed_m_s is None) != (self.heading_deg is None):
            raise InputError("--speed and --heading go together")
        if (self.speed_m_s is not None) + bool(self.track_file) + bool(self.gpsd) > 1:
            raise InputError("choose one of --speed, --track and --gpsd")

    def observer(self, orbit: OrbitChoice, start_s: float) -> Observer:
        if orbit.place and (self.track_file or self.gpsd):
            raise InputError("--track and --gpsd say where the station is; leave out --station")
        if self.track_file:
            return read_track(self.track_file)
        if self.gpsd:
            return Gpsd(self.gpsd)
        if self.speed_m_s is None or self.heading_deg is None:
            return orbit.station()
        return MovingStation(orbit.station(), start_s, self.speed_m_s, self.heading_deg)


def choose_target(orbit: OrbitChoice, geo_deg: float | None, radius_km: float | None) -> Target:
    if geo_deg is None:
        if radius_km is not None:
            raise InputError("--geo-radius goes with --geo")
        return orbit.satellite()
    if orbit.is_given:
        raise InputError("give either --geo, or --elements and --sat")
    return Geostationary(geo_deg, GEOSTATIONARY_RADIUS_KM if radius_km is None else radius_km)


geo_option = click.option(
    "--geo",
    "geo_deg",
    type=Parsed("lon", parse_longitude),
    help="A geostationary satellite at this longitude, such as 25.9E or -90.",
)

motion_options = option_group(
    "motion",
    Motion,
    click.option("--speed", "speed_m_s", type=Number(0, MAX_SPEED_M_S), help="The station's, m/s."),
    click.option("--heading", "heading_deg", type=Number(-360, 360), help="Degrees from north."),
    click.option("--track", "track_file", type=FILE, help="The station follows this GPX or NMEA."),
    click.option(
        "--gpsd",
        type=Parsed("[host:port]", parse_gpsd),
        is_flag=False,
        flag_value=str(GPSD_PORT),
        help="Take the station's place and motion from gpsd.",
    ),
)
