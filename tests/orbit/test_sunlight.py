# SPDX-License-Identifier: GPL-3.0-or-later
"""Sunlight on a satellite, by PyEphem's Sun and a ray that must miss the Earth."""

from datetime import UTC, datetime

import ephem
import numpy as np
from gnuradio.skystation.base.units import parse_time
from gnuradio.skystation.orbit.writing import as_tle
from orbit_samples import made_up
from sgp4.api import Satrec

MARGIN_S = 2


def is_sunlit(model, time_s):
    sun = ephem.Sun(datetime.fromtimestamp(time_s, UTC).replace(tzinfo=None))
    ray = [
        np.cos(sun.g_dec) * np.cos(sun.g_ra),
        np.cos(sun.g_dec) * np.sin(sun.g_ra),
        np.sin(sun.g_dec),
    ]
    position_km = np.array(model.sgp4(2440587.5, time_s / 86400)[1])
    return position_km @ ray > 0 or np.linalg.norm(np.cross(position_km, ray)) > 6378.137


def test_passes_say_when_the_satellite_is_sunlit(cli):
    text = as_tle(made_up(15.5, name="TESTSAT").sets[0])
    (cli.folder / "one.tle").write_text(text)
    options = "passes", "--elements=one.tle", "--station=45,5", "--start=2020-03-01", "--hours=240"
    passes, model = cli.json(*options), Satrec.twoline2rv(*text.splitlines()[1:])
    kinds = set()
    for one in passes:
        aos_s, los_s, from_s, until_s = (
            parse_time(one[key]).timestamp() if one[key] else 0
            for key in ("aos", "los", "sunlit_from", "sunlit_until")
        )
        assert abs(one["sunlit_s"] - (until_s - from_s)) < 0.01
        kinds.add((from_s == aos_s, until_s == los_s))
        for time_s in np.arange(aos_s, los_s, 3):
            if min(abs(time_s - from_s), abs(time_s - until_s)) > MARGIN_S:
                assert is_sunlit(model, time_s) == (from_s < time_s < until_s)
    assert len(kinds) >= 3
    table = cli(*options).stdout
    assert "sunlit" in table.splitlines()[0]
    assert " from " in table or " until " in table
