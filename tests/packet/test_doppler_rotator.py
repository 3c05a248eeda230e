# SPDX-License-Identifier: GPL-3.0-or-later
import time

import numpy as np
import pmt
import pytest
from gnuradio import skystation
from gnuradio.skystation.base.ports import to_pdu
from packet_flowgraphs import tag, through

RATE_HZ = 8000
START_S = 1_800_000_000
ONES = np.ones(2 * RATE_HZ, complex)


def on_a_ramp(direction="simulate", start_s=START_S):
    """Its shift in Hz is 10 times the seconds since START_S."""
    rotator = skystation.doppler_rotator(RATE_HZ, direction, start_s)
    rotator.set_curve([START_S, START_S + 300], [0, 3000])
    return rotator


def frequency_hz(samples):
    return np.angle(samples[1:] * samples[:-1].conj()) * RATE_HZ / (2 * np.pi)


@pytest.mark.parametrize(("direction", "sign"), [("simulate", 1), ("downlink", -1), ("uplink", -1)])
def test_the_phase_is_the_curves_integral(direction, sign):
    seconds = np.arange(len(ONES)) / RATE_HZ
    exact = np.exp(sign * 2j * np.pi * 5 * seconds**2)
    assert abs(through(on_a_ramp(direction), ONES) - exact).max() < 1e-3


@pytest.mark.parametrize(("direction", "left"), [("downlink", 0), ("uplink", 1), ("simulate", 1)])
def test_only_a_downlink_loses_its_spike(direction, left):
    rotator = skystation.doppler_rotator(RATE_HZ, direction, START_S, remove_spike=True)
    assert abs(through(rotator, ONES)[100:]) == pytest.approx(left, abs=1e-3)


def test_buffer_sizes_change_nothing():
    assert np.allclose(through(on_a_ramp(), ONES, longest_call=37), through(on_a_ramp(), ONES))


@pytest.mark.parametrize("key", ["rx_time", "tx_time"])
@pytest.mark.parametrize("clock_starts_s", [START_S, 0, 12.5])
def test_time_tags_carry_it_over_an_overflow_whatever_the_devices_clock(key, clock_starts_s):
    tags = [tag(0, key, clock_starts_s), tag(RATE_HZ, key, clock_starts_s + 100.25)]
    shift_hz = frequency_hz(through(on_a_ramp(), ONES, tags))
    assert shift_hz[RATE_HZ - 2] == pytest.approx(10, abs=0.1)
    assert shift_hz[RATE_HZ - 1] == pytest.approx(10, abs=0.1)  # no step in phase
    assert shift_hz[RATE_HZ] == pytest.approx(1002.5, abs=0.1)


def test_utc_tags_overrule_the_start_time():
    turned = through(on_a_ramp(start_s=5), ONES, [tag(0, "rx_time", START_S + 50)])
    assert frequency_hz(turned)[0] == pytest.approx(500, abs=0.1)


def test_a_live_radio_whose_clock_starts_at_zero_is_not_in_1970():
    rotator, now_s = skystation.doppler_rotator(RATE_HZ, "simulate"), time.time()
    rotator.set_curve([now_s - 2000, now_s - 1000], [0, 700])
    turned = through(rotator, ONES, [tag(0, "rx_time", 0.3)])
    assert np.allclose(frequency_hz(turned), 700, atol=0.1)


def test_a_retune_asks_the_source_for_a_new_curve():
    rotator = skystation.doppler_rotator(RATE_HZ, "simulate", START_S)
    rotator.set_curve_source(
        lambda time_s, centre_hz: ([time_s, time_s + 9], [np.nan_to_num(centre_hz) * 1e-6] * 2)
    )
    tags = [tag(0, "rx_freq", 145e6), tag(5000, "rx_freq", 437e6)]
    shift_hz = frequency_hz(through(rotator, ONES, tags))
    assert np.allclose(shift_hz[:5000], 145, atol=0.1)
    assert np.allclose(shift_hz[5000:], 437, atol=0.1)
    assert rotator.shift_hz() == pytest.approx(437)


def test_a_curve_can_repeat():
    rotator = skystation.doppler_rotator(RATE_HZ, "simulate", START_S)
    period_s = len(ONES) / RATE_HZ / 4
    rotator.set_repeating_curve([0, period_s / 2, period_s], [0, 8, 0])
    rounds = frequency_hz(through(rotator, np.tile(ONES, 2)))[: len(ONES)].reshape(4, -1)
    assert np.allclose(rounds, rounds[0], atol=0.6)
    assert (rounds.min(), rounds.max()) == pytest.approx((0, 8), abs=0.5)


@pytest.mark.parametrize(("clock_s", "slope_hz_s"), [(START_S, 50), (START_S - 86_400, 0)])
def test_look_messages_drive_it_and_on_its_own_clock_give_a_slope(clock_s, slope_hz_s):
    rotator = skystation.doppler_rotator(RATE_HZ, "simulate", START_S)
    for before_s in 5, 0:
        look = {"time_s": clock_s - before_s, "doppler_hz": 300.0 - 50 * before_s}
        rotator._post(pmt.intern("look"), to_pdu(b"", look))
    shift_hz = frequency_hz(through(rotator, ONES))
    assert np.allclose(shift_hz, 300 + slope_hz_s * np.arange(len(shift_hz)) / RATE_HZ, atol=0.1)


def test_a_source_that_fails_leaves_the_stream_running():
    rotator = skystation.doppler_rotator(RATE_HZ, "downlink", START_S)
    rotator.set_curve_source(lambda *_: 1 / 0)
    assert np.allclose(through(rotator, ONES), ONES)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((0,), "sample rate"), ((np.nan,), "sample rate"), ((1e3, "sideways"), "direction")],
)
def test_bad_parameters_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        skystation.doppler_rotator(*arguments)
