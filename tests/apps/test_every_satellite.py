# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraph that names every satellite in a recording."""

import numpy as np
from companion import runner, started_in
from station_rig import beacon, on_the_air, with_others

from simulated_sky import CARRIER_HZ, RATE_HZ, Sky

PEAK_S = 1_772_366_400

programs, run = runner(started_in(__file__))


def test_two_satellites_on_one_frequency_get_their_own_names(run, tmp_path):
    sky, times_s = Sky(tmp_path, PEAK_S), PEAK_S + np.arange(-24, 25, 6)
    (sibling,) = with_others(sky, SIBLING=-3)
    recording = tmp_path / f"gqrx_20260301_115930_{CARRIER_HZ:.0f}_{RATE_HZ}_fc.raw"
    bursts = beacon(sky, "ours", times_s), beacon(sibling, "theirs", times_s + 3)
    on_the_air(recording, PEAK_S - 30, *bursts)
    place = {"elements": sky.elements, "station": sky.station}
    receiver = run("every_satellite", recording=recording, freq=CARRIER_HZ, **place)
    receiver.ask("top.throttle.set_sample_rate(1e7)")
    receiver.wait_until("shown(top.received).count('N0CALL') > 15")
    lines = [line.split() for line in receiver.ask("shown(top.received)").splitlines()]
    named = {(line[0], line[-1].partition(":")[2]) for line in lines if "?" not in line}
    assert named == {("TESTSAT", "ours"), ("SIBLING", "theirs")}
    assert receiver.close() == 0
