# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import skystation
from gnuradio.skystation.lab.studies.arrays import transform
from gnuradio.skystation.orbit import Station, find_passes, load_satellites, look
from orbit_samples import TUBSAT_FILE

RATE_HZ, CARRIER_HZ = 100, 1e6
RUMPIN = Station(-6.3713, 106.6314, 65)


def through(samples, start_s, cn0_db_hz):
    channel = skystation.satellite_channel(
        RATE_HZ, TUBSAT_FILE, RUMPIN, CARRIER_HZ, cn0_db_hz, start=start_s
    )
    return transform(samples.astype(np.complex64), channel)


def test_it_has_a_horizon_path_loss_and_doppler():
    (satellite,) = load_satellites(TUBSAT_FILE)
    (one,) = find_passes(satellite, RUMPIN, 1221789600, 1221793200)
    times_s = np.arange(one.aos_s - 20, one.los_s + 20, 1 / RATE_HZ)
    heard = through(np.ones(len(times_s)), times_s[0], 150)
    times_s = times_s[: len(heard)]
    assert abs(heard[(times_s < one.aos_s - 0.2) | (times_s > one.los_s + 0.2)]).max() < 1e-4
    places = np.arange(21 * RATE_HZ, len(times_s) - 21 * RATE_HZ, 999)
    seen = look(satellite, RUMPIN, times_s[places])
    assert abs(heard[places]) * seen.range_km == pytest.approx(one.altitude_km, rel=0.02)
    shifts_hz = np.angle(heard[places + 1] / heard[places]) * RATE_HZ / (2 * np.pi)
    assert shifts_hz == pytest.approx(seen.doppler_hz(CARRIER_HZ), abs=0.05)


def test_its_noise_has_the_stated_density():
    assert np.var(through(np.zeros(9999), 1221789600, 30)) == pytest.approx(
        RATE_HZ / 1000, rel=0.05
    )
