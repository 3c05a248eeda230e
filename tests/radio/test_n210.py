# SPDX-License-Identifier: GPL-3.0-or-later
"""UHD's own driver for the N210, on the emulator."""

import gc
import time
from contextlib import contextmanager

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uhd
from gnuradio.skystation import Failure, InputError, ax25_transmitter, flowgraphs
from gnuradio.skystation.config.radio import RadioSettings
from gnuradio.skystation.devices.radio import open_radio, usrp, usrp_checks
from gnuradio.skystation.link.frames import ui_frame

from standin.radio import eventually

FRAME = ui_frame("N0CALL", "CQ", b"through the radio", "")
HF_HZ = 14.0956e6


@pytest.fixture
def tone(tmp_path):
    def write(amplitude, name="tone"):
        (amplitude * np.exp(2j * np.pi * np.arange(25_000) / 25)).astype("c8").tofile(
            tmp_path / name
        )
        return tmp_path / name

    return write


def receiver(device, centre_hz=437e6, streams=1, **settings):
    return open_radio(RadioSettings(device, **settings), receive_hz=centre_hz, streams=streams)


@contextmanager
def running(flowgraph):
    flowgraph.start()
    try:
        yield
    finally:
        flowgraph.stop()
        flowgraph.wait()


def listen(radio, duration_s=0.05):
    """The sinks that have taken each stream."""
    flowgraph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(radio.source.streams)]
    for port, sink in enumerate(sinks):
        flowgraph.connect((radio.source, port), sink)
    radio.source.end_at(duration_s=duration_s)
    flowgraph.run()
    radio.check()
    return sinks


def tone_hz(sink):
    samples = np.array(sink.data())
    return np.angle(np.vdot(samples[:-1], samples[1:])) / 2 / np.pi * 250e3


@contextmanager
def sending(device, streams=1, **settings):
    radio = open_radio(
        RadioSettings(device, **settings), transmit_hz=437e6, transmit_streams=streams
    )
    flowgraph, transmitter = gr.top_block(), ax25_transmitter("bpsk9600", radio.sample_rate_hz)
    for port in range(streams):
        flowgraph.connect(transmitter, (radio.sink, port))

    def until_sent(count):
        eventually(lambda: radio.check() or radio.sink.bursts_sent() == count)

    with running(flowgraph):
        yield radio.sink, transmitter, until_sent


def test_a_wbx_is_tuned_and_set_each_way(n210):
    settings = RadioSettings(n210(), antenna="tx/rx", tx_gain_db=7, lo_offset_hz=5e6)
    radio = open_radio(settings, receive_hz=437.512345e6, transmit_hz=145.987654e6)
    flowgraph, transmitter = gr.top_block(), ax25_transmitter("bpsk9600", radio.sample_rate_hz)
    flowgraph.connect(radio.source, blocks.null_sink(gr.sizeof_gr_complex))
    flowgraph.connect(transmitter, radio.sink)
    with running(flowgraph):
        transmitter.send(FRAME)
        eventually(lambda: n210.logged("burst_samples"))
    expected = {
        "centre_hz": (437_512_345, 145_987_654),
        "gain_db": (19, 7),
        "rate_hz": (250e3,) * 2,
    }
    for name, values in expected.items():
        assert (*n210.logged(f"rx_{name}"), *n210.logged(f"tx_{name}")) == values
    assert (n210.logged("rx_antenna"), n210.logged("opened")) == (["TX/RX"], [1])


def test_a_report_that_comes_after_the_flowgraph_has_gone_finds_its_listener(n210):
    """gr-uhd's thread would throw, and end the process."""
    with sending(n210()) as (sink, transmitter, until_sent):
        driver, listener = sink._port.block, sink._reports.alias()
    del sink, transmitter, until_sent
    gc.collect()
    assert listener in str(driver.message_subscribers(pmt.intern("async_msgs")))
    driver.message_port_pub(pmt.intern("async_msgs"), pmt.PMT_NIL)


def test_a_rate_is_rounded_by_the_driver_and_read_back(n210, caplog):
    assert receiver(n210(), sample_rate_hz=300e3).sample_rate_hz == 100e6 / 332
    assert "has no rate of" in caplog.text


@pytest.mark.parametrize(("amplitude", "gain_db", "level_dbfs"), [(0.5, None, -6), (0.6, 6, 0)])
def test_an_lfrx_is_measured_against_its_own_full_scale(
    n210, tone, caplog, amplitude, gain_db, level_dbfs
):
    radio = receiver(n210(board="lf", play=tone(amplitude)), HF_HZ, gain_db=gain_db, antenna="RX2")
    listen(radio, 0.1)
    assert radio.source.status().level_dbfs == pytest.approx(level_dbfs, abs=0.1)
    assert ("clipping" in caplog.text) == bool(gain_db)
    assert "no named antennas" in caplog.text
    assert (n210.logged("rx_antenna"), n210.logged("rx_gain_db")) == (["A"], [gain_db or 0])


@pytest.mark.parametrize(
    ("options", "settings", "error", "message"),
    [
        ({"board": "lf"}, {"centre_hz": 60e6}, InputError, "covers 0 Hz to 50 MHz"),
        ({"board": "lf"}, {"gain_db": 20}, InputError, "gain goes from 0 to 6.5 dB"),
        ({}, {"subdevice": "A:A"}, InputError, "no subdevice"),
        ({}, {"streams": 2}, InputError, "use an LFRX, two radios"),
        ({}, {"reference": "gpsdo"}, InputError, "it has internal, external, mimo"),
        ({"reference": 0}, {"reference": "external"}, Failure, "10 MHz at REF CLOCK"),
        ({}, {"pps": "mimo"}, Failure, "check the MIMO cable"),
        ({"pps": 0}, {"pps": "external"}, Failure, "no pulse"),
        ({"synthesiser": 0}, {}, Failure, "oscillator does not lock"),
        ({"unplugged": "."}, {}, Failure, "no radio answers"),
    ],
)
def test_what_the_radio_lacks(n210, monkeypatch, options, settings, error, message):
    monkeypatch.setattr(usrp_checks, "LOCK_WAIT_S", 0.1)
    monkeypatch.setattr(usrp, "PULSE_WAIT_S", 1.1)
    with pytest.raises(error, match=message):
        receiver(n210(**options), **settings)


@pytest.mark.parametrize("masters_clock", ["utc", "other"])
def test_time_from_the_mimo_cable_needs_no_pulse(n210, masters_clock):
    radio = receiver(n210(pps=0, mimo=masters_clock), pps="mimo")
    before_s = time.time()
    listen(radio)
    assert before_s - 1 < radio.source.status().time_s < time.time() + 1
    assert n210.logged("clock_source")[-1] == "mimo"


@pytest.mark.parametrize("kind", ["two sockets", "two radios"])
def test_two_antennas_are_in_step(n210, tone, kind):
    plays = {"play": tone(0.4), "play_b": tone(0.2j, "other"), "repeat": 1, "noise": 0}
    device = n210(board="lf", **plays) if kind == "two sockets" else n210.pair(board="lf", **plays)
    first, second = listen(receiver(device, HF_HZ, streams=2))
    assert np.array(second.data()) == pytest.approx(0.5j * np.array(first.data()), abs=1e-3)
    assert abs(first.data()[0]) == pytest.approx(0.2, abs=1e-3)
    tags = [[(str(tag.key), str(tag.value)) for tag in one.tags()] for one in (first, second)]
    assert tags[0] == tags[1] and len(tags[0]) == 3
    assert RadioSettings(device, subdevice="A:A A:B" * (kind == "two sockets")).streams == 2


@pytest.mark.parametrize("packets", [70, 64])  # UHD itself cannot see a multiple of 16
def test_an_overflow_is_counted_and_the_time_mended(n210, packets):
    radio = receiver(n210(overflow_at=0.1, gap=packets * 363 / 250e3))
    flowgraph = gr.top_block()
    flowgraph.connect(radio.source, blocks.null_sink(gr.sizeof_gr_complex))
    with running(flowgraph):
        eventually(lambda: radio.check() or radio.source.status().overflows)
        status = radio.source.status()
    assert (status.overflows, status.missed_s) == (
        1,
        pytest.approx(packets * 363 / 250e3, abs=1e-5),
    )


@pytest.mark.parametrize(
    ("settings", "antenna_hz", "sign"),
    [
        ({"ppm": 20}, 437e6, 1),
        ({"ppm": 20, "swap_iq": True}, 437e6, -1),
        ({"ppm": 20, "converter_hz": 9750e6}, 10187e6, 1),
        ({"ppm": 20, "converter_hz": 2837e6}, 2400e6, -1),  # above the signal, so it inverts
    ],
)
def test_corrections(n210, tone, settings, antenna_hz, sign):
    device = n210(ppm=20, play=tone(0.5), play_freq=437e6)
    (sink,) = listen(receiver(device, antenna_hz, **settings))
    assert tone_hz(sink) == pytest.approx(sign * 10e3, abs=1)
    assert {str(tag.key): str(tag.value) for tag in sink.tags()}["rx_freq"] == f"{antenna_hz:g}"


def test_a_timed_burst_leaves_on_the_tick_of_a_clock_set_by_pulses(n210):
    with sending(n210(), reference="external", pps="external") as (_, transmitter, until_sent):
        start_s = round(time.time()) + 2.25
        transmitter.send(FRAME, {"tx_time": start_s})
        until_sent(1)
    assert (n210.logged("pps_error_s"), n210.logged("burst_start_s")) == ([0], [start_s])


def test_two_radios_start_each_burst_together(n210):
    with sending(n210.pair(), streams=2) as (sink, transmitter, until_sent):
        for _ in range(2):
            transmitter.send(FRAME)
        until_sent(2)
    first, _, second, _ = starts_s = sorted(n210.logged("burst_start_s"))
    assert starts_s == [first, first, second, second]
    assert sink.damage() is None


def test_of_a_late_burst_only_the_late_part_is_left_out(n210, caplog):
    with sending(n210()) as (sink, transmitter, until_sent):
        transmitter.send(FRAME, {"tx_time": time.time() - 0.5, "lead_flags": 3600})  # 3 s
        until_sent(1)
    assert "late part was left out" in caplog.text and sink.damage()
    assert 0 < sum(n210.logged("burst_samples")) < 2.6 * 250e3


def test_a_flowgraph_is_stopped_if_the_10_mhz_is_missing(n210, monkeypatch):
    monkeypatch.setattr(usrp_checks, "LOCK_WAIT_S", 0.1)
    source = uhd.usrp_source(n210(reference=0), uhd.stream_args("fc32", channels=[0]))
    source.set_samp_rate(200e3)
    flowgraphs.check_radio(source, 200e3, 437e6)
    source.set_clock_source("external", 0)
    with pytest.raises(Failure, match="does not lock to its external reference"):
        flowgraphs.check_radio(source, 200e3, 437e6)


def test_a_radio_that_is_named_without_its_address_is_claimed_by_it(n210, monkeypatch):
    radio, find = n210(), uhd.find
    monkeypatch.setattr(uhd, "find", lambda _: find(uhd.device_addr_t(radio)))  # no broadcast
    (held,) = usrp_checks.claim("serial=1")
    assert held is usrp_checks.claim(radio)[0]


@pytest.mark.parametrize(
    ("setter", "name", "message"),
    [
        ("set_subdev_spec", "A:A", "the radio has no subdevice 'A:A'; it has A:0"),
        ("set_antenna", "RX9", "the radio has no antenna 'RX9'; it has TX/RX, RX2, CAL"),
    ],
)
def test_a_flowgraph_for_another_daughterboard_gets_one_line(n210, caplog, setter, name, message):
    source = uhd.usrp_source(n210(), uhd.stream_args("fc32", channels=[0]))
    with pytest.raises(RuntimeError) as refusal:
        getattr(source, setter)(name, 0)
    flowgraphs._report(RuntimeError, refusal.value, None)
    assert caplog.messages == [message]
