# SPDX-License-Identifier: GPL-3.0-or-later
"""Element sets and stations that the tests share, and Skyfield as their judge."""

from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import numpy as np
from gnuradio.skystation.orbit import ElementSet, Satellite, Station, parse_elements

EXAMPLES = Path(__file__).resolve().parents[2] / "docs/examples"
TUBSAT_FILE = EXAMPLES / "lapan-tubsat.tle"
TUBSAT_TEXT = TUBSAT_FILE.read_text()
TUBSAT_SETS = parse_elements(TUBSAT_TEXT)
RUMPIN = Station(-6.3713, 106.6314, 65)
AT_RUMPIN = "--elements", TUBSAT_FILE, "--station", "-6.3713,106.6314,65"


def unix(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


RISE_S, SET_S = unix("2008-09-19T02:19:08"), unix("2008-09-19T02:32:11")
EPOCH_S = unix("2020-03-01T00:00")


def tubsat():
    return Satellite(TUBSAT_SETS)


def made_up(rev_day, eccentricity=0.001, inclination_deg=51.6, angles_deg=(40, 270, 10), **more):
    motion = rev_day, eccentricity, inclination_deg
    return Satellite([ElementSet(more.pop("number", 90001), EPOCH_S, *motion, *angles_deg, **more)])


def signed(line):
    """The line with its checksum made right."""
    total = sum(int(c) if c.isdigit() else c == "-" for c in line[:68])
    return f"{line[:68]}{total % 10}"


@cache
def _timescale():
    from skyfield.api import load

    return load.timescale()


def skyfield_look(elements, station, times_s):
    """Azimuth, elevation, range and range rate."""
    from sgp4.api import WGS72, Satrec
    from skyfield.api import EarthSatellite, wgs84

    model = Satrec()
    angles = elements.perigee_argument_deg, elements.inclination_deg, elements.mean_anomaly_deg
    epoch_days = elements.epoch_s / 86400 + 7306
    model.sgp4init(
        *(WGS72, "i", 1, epoch_days, elements.bstar, 0.0, 0.0, elements.eccentricity),
        *np.radians(angles),
        elements.mean_motion_rev_day * 2 * np.pi / 1440,
        np.radians(elements.ascending_node_deg),
    )
    days, seconds = np.divmod(times_s, 86400)
    site = wgs84.latlon(station.latitude_deg, station.longitude_deg, station.height_m)
    times = _timescale().utc(1970, 1, 1 + days.astype(int), 0, 0, seconds)
    path = (EarthSatellite.from_satrec(model, _timescale()) - site).at(times)
    elevation, azimuth, distance, _, _, rate = path.frame_latlon_and_rates(site)
    return azimuth.degrees, elevation.degrees, distance.km, rate.km_per_s
