# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples through the real gr-uhd and gr-soapy blocks, and back."""

import time
from contextlib import contextmanager

import numpy as np
import pytest
from gnuradio.skystation import ax25_transmitter
from gnuradio.skystation.config.radio import RadioSettings
from gnuradio.skystation.devices.radio import open_radio
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.modes.transmitters import parse_modes
from gnuradio.skystation.reception.channel import Channel
from gnuradio.skystation.reception.flowgraph import Reception
from gnuradio.skystation.reception.stream import Stream

from standin.radio import eventually

FRAME = ui_frame("N0CALL", "CQ", b"through the radio", "")
both_drivers = pytest.mark.parametrize("driver", ["uhd", "soapy"])


@contextmanager
def loop(device, **settings):
    """Sends 10 kHz above where it listens."""
    radio = open_radio(RadioSettings(device, **settings), receive_hz=437e6, transmit_hz=437.01e6)
    channel = Channel(parse_modes("bpsk9600"))
    reception = Reception(Stream([radio.source], radio.sample_rate_hz, True), [channel])
    transmitter = ax25_transmitter("bpsk9600", radio.sample_rate_hz, preamble_s=0.05)
    reception.flowgraph.connect(transmitter, radio.sink)
    reception.start()
    try:
        yield radio, reception, transmitter
    finally:
        reception.stop()
        reception.wait(None)


def until(radio, result):
    return eventually(lambda: radio.check() or result())


@both_drivers
@pytest.mark.parametrize("lo_offset_hz", [0, 60e3])
def test_what_is_sent_comes_back_dated_in_utc(standin, driver, lo_offset_hz):
    with loop(standin(driver), lo_offset_hz=lo_offset_hz) as (radio, reception, transmitter):
        until(radio, lambda: radio.source.status().samples)
        transmitter.send(FRAME)
        (heard,) = until(radio, reception.take)
    assert heard.data == FRAME
    assert heard.freq_offset_hz == pytest.approx(10e3, abs=20)
    assert heard.time_s == pytest.approx(standin.logged("burst_start_s")[0], abs=5)


def test_a_burst_is_scaled_padded_and_ended(standin, tmp_path):
    with loop(standin(capture=tmp_path / "sent"), tx_level=0.5) as (radio, _, transmitter):
        transmitter.send(FRAME)
        (length,) = until(radio, lambda: standin.logged("burst_samples"))
    sent = np.fromfile(tmp_path / "sent", np.complex64)
    assert len(sent) == length
    assert 0.4 < np.abs(sent).max() <= 0.5
    assert not sent[-250:].any()


def test_soapy_holds_a_timed_burst(standin):
    with loop(standin("soapy")) as (radio, _, transmitter):
        start_s = time.time() + 1
        transmitter.send(FRAME, {"tx_time": start_s})
        assert until(radio, lambda: standin.logged("burst_start_s"))[0] >= start_s


def test_overflows_are_counted_and_time_stays_right(standin):
    with loop(standin(speed=0, overflow_every=1, gap=0.25, vanish_at=3.5)) as (radio, _, _):
        until(radio, lambda: radio.source.status().samples > 2.7 * 250e3)
        status = radio.source.status()
    assert (status.overflows, status.missed_s) == (3, pytest.approx(0.75, abs=1e-5))
