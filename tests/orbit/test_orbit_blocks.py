# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.base.ports import from_pdu, to_pdu
from hamlib_daemons import Daemon, wait_until
from orbit_samples import (
    EPOCH_S,
    RISE_S,
    RUMPIN,
    TUBSAT_FILE,
    TUBSAT_SETS,
    TUBSAT_TEXT,
    made_up,
    skyfield_look,
    tubsat,
)

RATE_HZ = 4000
PEAK_S = RISE_S + 390


def tag(offset, key, value):
    if key.endswith("time"):
        value = pmt.make_tuple(pmt.from_uint64(int(value)), pmt.from_double(value % 1))
    else:
        value = pmt.from_double(value)
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


def through(block, seconds, tags=(), most_items=8192):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_c([1] * seconds * RATE_HZ, tags=tags), block, sink)
    top.run(most_items)
    return np.array(sink.data())


def frequency_hz(samples, at_s):
    near = samples[at_s * RATE_HZ - 20 : at_s * RATE_HZ + 21]
    return np.angle(near[1:] / near[:-1]).mean() * RATE_HZ / 2 / np.pi


def true_shift_hz(time_s, carrier_hz):
    return (
        -carrier_hz * skyfield_look(TUBSAT_SETS[1], RUMPIN, np.array([time_s]))[3][0] / 299792.458
    )


@pytest.mark.parametrize(("direction", "sign"), [("downlink", -1), ("uplink", -1), ("simulate", 1)])
def test_the_shift_is_skyfields_across_windows(direction, sign):
    block = skystation.orbit_doppler(
        RATE_HZ, TUBSAT_FILE, "-6.3713,106.6314,65", 50e6, direction=direction, start=PEAK_S
    )
    samples = through(block, 70)
    for at_s in 1, 29, 30, 69:
        expected_hz = sign * true_shift_hz(PEAK_S + at_s, 50e6)
        assert frequency_hz(samples, at_s) == pytest.approx(expected_hz, abs=0.5)


def test_tags_give_the_time_and_the_frequency():
    tags = [tag(0, "rx_time", RISE_S), tag(0, "rx_freq", 50e6)]
    tags += [tag(2 * RATE_HZ, "rx_time", RISE_S + 700), tag(4 * RATE_HZ, "rx_freq", 25e6)]
    samples = through(skystation.orbit_doppler(RATE_HZ, TUBSAT_TEXT, RUMPIN), 6, tags)
    for at_s, after_rise_s, carrier_hz in (1, 1, 50e6), (3, 701, 50e6), (5, 703, 25e6):
        expected_hz = -true_shift_hz(RISE_S + after_rise_s, carrier_hz)
        assert frequency_hz(samples, at_s) == pytest.approx(expected_hz, abs=0.5)


def test_the_output_does_not_depend_on_buffer_sizes():
    def run(most_items):
        block = skystation.orbit_doppler(RATE_HZ, tubsat(), RUMPIN, 50e6, start=PEAK_S)
        return through(block, 35, most_items=most_items)

    assert np.abs(run(8192) - run(333)).max() < 1e-5


def test_a_decayed_satellite_is_refused_at_the_start():
    with pytest.raises(skystation.InputError, match="has decayed"):
        skystation.orbit_doppler(1e4, made_up(16.2, bstar=0.01), RUMPIN, 1e8, start=EPOCH_S + 1e7)


class Listener:
    def __init__(self, top, block, port):
        self._queue = skystation.message_queue()
        top.msg_connect(block, port, self._queue, "in")

    def next(self):
        return from_pdu(self._queue.pop(60))[1]


def test_pointing_from_a_moving_station_at_a_slot():
    top = gr.top_block()
    block = skystation.pointing("", "35,-83", 10e9, sat="GEO 90W", speed_m_s=10, interval_s=0.01)
    looks = Listener(top, block, "look")
    top.start()
    try:
        first = looks.next()
        block.set_motion(10, 90)
        wait_until(lambda: looks.next()["doppler_hz"] == pytest.approx(-46.1, abs=0.1))
    finally:
        top.stop()
        top.wait()
    assert first["elevation_deg"] == pytest.approx(48.69, abs=0.01)
    assert first["doppler_hz"] == pytest.approx(-215.3, abs=0.1)


def test_pointing_drives_the_rotator_and_the_rig():
    with Daemon("rotctld") as rotctld, Daemon("rigctld") as rigctld:
        top = gr.top_block()
        source = skystation.pointing(
            TUBSAT_FILE, RUMPIN, start=RISE_S - 60, interval_s=0.02, time_factor=0.01
        )
        rotator = skystation.hamlib_rotator(rotctld.text, park="10,20")
        rig = skystation.hamlib_rig(rigctld.text, 437e6)
        for sink, port in (rotator, "pass"), (rotator, "look"), (rig, "look"):
            top.msg_connect(source, port, sink, port)
        positions = Listener(top, rotator, "position")
        top.start()
        try:
            wait_until(lambda: rotctld.sent("P") and rigctld.sent("F"))
            assert set(positions.next()) >= {"azimuth_deg", "elevation_deg"}
        finally:
            top.stop()
            top.wait()
    assert np.array(rotctld.sent("P")) == pytest.approx(np.array([[5, 0], [10, 20]]), abs=0.6)
    assert rigctld.sent("F")[0][0] == pytest.approx(
        437e6 + true_shift_hz(RISE_S - 60, 437e6), abs=5
    )


def test_the_rotator_takes_bare_angles_and_drops_bad_ones(caplog):
    with Daemon("rotctld") as rotctld:
        top, rotator = gr.top_block(), skystation.hamlib_rotator(rotctld.text)
        Listener(top, rotator, "position")
        top.start()
        try:
            for message in (
                pmt.intern("north"),
                to_pdu(b"", {"azimuth_deg": np.nan, "elevation_deg": 10}),
                pmt.to_pmt({"azimuth_deg": 350, "elevation_deg": 10.5}),
            ):
                rotator.to_basic_block()._post(pmt.intern("look"), message)
            wait_until(lambda: rotctld.sent("P"))
        finally:
            top.stop()
            top.wait()
    assert rotctld.sent("P") == [(-10, 10.5)]
    assert caplog.text.count("dropped") == 2
