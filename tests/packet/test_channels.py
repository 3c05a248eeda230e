# SPDX-License-Identifier: GPL-3.0-or-later
"""A reception has any number of channels."""

import numpy as np
import pytest
from gnuradio import blocks
from gnuradio.skystation.modes.transmitters import parse_modes
from gnuradio.skystation.reception.channel import Channel
from gnuradio.skystation.reception.flowgraph import Reception
from gnuradio.skystation.reception.stream import Stream
from gnuradio.skystation.recordings import Capture

from simulated_sky import CARRIER_HZ, MODE, RATE_HZ, burst


def test_a_frame_in_two_channels_goes_to_the_nearer():
    air = np.pad(burst("once"), 20_000)
    air += np.random.default_rng(1).normal(0, 0.003, (len(air), 2)).view(complex).ravel()
    stream = Stream([blocks.vector_source_c(air)], RATE_HZ, True, [Capture(centre_hz=CARRIER_HZ)])
    channels = [
        Channel(parse_modes(MODE), CARRIER_HZ + offset_hz, 10_000, notes={"channel": offset_hz})
        for offset_hz in (4000, -300, 2000)
    ]
    assert [one.notes for one in Reception(stream, channels).run()] == [{"channel": -300}]


@pytest.mark.parametrize("mode", [MODE, "auto"])
@pytest.mark.parametrize("silence_s", [0, 0.2])
def test_a_recording_that_is_cut_close_to_its_burst(mode, silence_s):
    air = np.pad(burst("brief"), (0, round(silence_s * RATE_HZ)))
    stream = Stream([blocks.vector_source_c(air)], RATE_HZ, True, duration_s=len(air) / RATE_HZ)
    heard = Reception(stream, [Channel(parse_modes(mode))]).run()
    assert [one.as_json()["text"] for one in heard] == ["brief"]


def test_each_channel_hears_its_own_transmitter():
    offsets_hz = {"low": -80e3, "high": 55e3}
    air = np.random.default_rng(1).normal(0, 0.003, (RATE_HZ, 2)).view(complex).ravel()
    for name, offset_hz in offsets_hz.items():
        sent = burst(name)
        turns = (offset_hz + 700) * np.arange(len(sent)) / RATE_HZ
        air[50_000:][: len(sent)] += sent * np.exp(2j * np.pi * turns)
    stream = Stream([blocks.vector_source_c(air)], RATE_HZ, True, [Capture(centre_hz=CARRIER_HZ)])
    channels = [
        Channel(parse_modes(MODE), CARRIER_HZ + offset_hz, 5000, notes={"channel": name})
        for name, offset_hz in offsets_hz.items()
    ]
    heard = [one.as_json() for one in Reception(stream, channels).run()]
    assert sorted((one["channel"], one["text"]) for one in heard) == [("high",) * 2, ("low",) * 2]
    for one in heard:
        assert one["freq_hz"] == pytest.approx(CARRIER_HZ + offsets_hz[one["text"]] + 700, abs=30)
        assert one["offset_s"] == pytest.approx(0.2 + 40 * 8 / 9600, abs=0.01)
