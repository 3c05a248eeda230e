# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import skystation
from gnuradio.skystation.lab.studies.arrays import transform
from scipy.signal import welch

RATE_HZ = 2000
F1487 = {  # delay in ms, spread in Hz
    "low-quiet": (0.5, 0.5),
    "low-moderate": (2, 1.5),
    "low-disturbed": (6, 10),
    "mid-quiet": (0.5, 0.1),
    "mid-moderate": (1, 0.5),
    "mid-disturbed": (2, 1),
    "mid-disturbed-nvis": (7, 1),
    "high-quiet": (1, 0.5),
    "high-moderate": (3, 10),
    "high-disturbed": (7, 30),
}


def through(samples, *arguments, **options):
    channel = skystation.watterson_channel(RATE_HZ, *arguments, **options)
    return transform(np.asarray(samples, np.complex64), channel)


@pytest.mark.parametrize("profile", F1487)
def test_each_profile_has_its_delay_spread_and_power(profile):
    delay_ms, spread_hz = F1487[profile]
    period = 16  # of the impulses that sound the channel
    count = round(600 / spread_hz * RATE_HZ / period)
    responses = through(np.tile(np.eye(period, dtype=np.complex64)[0], count), profile, seed=3)
    responses = responses.reshape(count, period)
    powers = np.mean(abs(responses) ** 2, axis=0)
    lags = [0, round(delay_ms * RATE_HZ / 1000)]
    assert list(np.flatnonzero(powers)) == lags
    assert powers[lags] == pytest.approx([0.5, 0.5], abs=0.06)
    first, second = responses[:, lags].T
    assert abs(np.mean(first * second.conj())) < 0.05
    for gains in first, second:
        freqs_hz, density = welch(
            gains, RATE_HZ / period, nperseg=count // 15, return_onesided=False, detrend=False
        )
        two_sigma_hz = 2 * np.sqrt(np.average(freqs_hz**2, weights=density))
        assert two_sigma_hz == pytest.approx(spread_hz, rel=0.07)


def test_fading_is_rayleigh():
    powers = abs(through(np.ones(400_000), "high-disturbed")) ** 2
    for level in 0.01, 0.1, 1, 3:
        assert np.mean(powers < level) == pytest.approx(1 - np.exp(-level), rel=0.1)


def test_white_passes_the_signal_and_adds_gaussian_noise():
    ramp = np.linspace(0, 1, 200_000)
    assert through(ramp, "white") == pytest.approx(ramp, abs=1e-6)
    noise = through(ramp, "white", 0.5) - ramp
    assert [noise.real.var(), noise.imag.var()] == pytest.approx([0.125, 0.125], rel=0.02)
    assert np.mean(abs(noise) ** 4) / 0.5**4 == pytest.approx(2, rel=0.03)
    assert abs(np.mean(noise[1:] * noise[:-1].conj())) < 0.003


def test_the_seed_and_the_time_fix_the_channel():
    ones = np.ones(8000)
    whole = through(ones, "low-moderate", 0.1, seed=5)
    later = through(ones[:4000], "low-moderate", 0.1, seed=5, start_s=2)
    assert later[10:] == pytest.approx(whole[4010:], abs=1e-5)
    assert np.std(through(ones, "low-moderate", 0.1, seed=6) - whole) > 0.5


def test_paths_can_be_set_directly():
    channel = skystation.watterson_channel(RATE_HZ)
    channel.set_paths(0.01, 0)
    response = transform(np.eye(50, dtype=np.complex64)[0], channel)
    assert response == pytest.approx((np.eye(50)[0] + np.eye(50)[20]) / np.sqrt(2))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((1,), "sample rate"), ((8000, "stormy"), "mid-quiet"), ((8000, "white", np.nan), "noise")],
)
def test_bad_parameters_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        skystation.watterson_channel(*arguments)
