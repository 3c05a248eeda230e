# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.skystation import _native

RATE_HZ = 240_000


def cut(samples, offset_hz, width_hz, tags=()):
    tags = [gr.tag_utils.python_to_tag((at, pmt.intern(key), value)) for at, key, value in tags]
    channel, sink = _native.channel_filter(RATE_HZ, offset_hz, width_hz), blocks.vector_sink_c()
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_c(samples, tags=tags), channel, sink)
    flowgraph.run()
    tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]
    return np.array(sink.data()), channel.output_rate_hz(), tags


def tone(frequency_hz, count, rate_hz=RATE_HZ):
    return np.exp(2j * np.pi * frequency_hz / rate_hz * np.arange(count))


@pytest.mark.parametrize(("offset_hz", "width_hz"), [(0, 8000), (-51_234, 3000), (7, 200_000)])
def test_the_channel_comes_out_whole_and_undelayed(offset_hz, width_hz):
    output, rate_hz, _ = cut(tone(offset_hz + 0.49 * width_hz, 50_001), offset_hz, width_hz)
    assert min(1.25 * width_hz, RATE_HZ) <= rate_hz < 1.6 * width_hz
    assert len(output) == np.ceil(50_001 * rate_hz / RATE_HZ)
    assert abs(output - tone(0.49 * width_hz, len(output), rate_hz))[20:-20].max() < 0.01


def test_nothing_aliases_into_the_channel():
    output, rate_hz, _ = cut(tone(30_000 + 10_000 - 3900, 20_000), 30_000, 8000)
    assert rate_hz == 10_000
    assert abs(output[20:-20]).max() < 0.002


def test_the_tags_describe_the_channel():
    def time(whole):
        return pmt.make_tuple(pmt.from_uint64(whole), pmt.from_double(0.5))

    tags = [
        (0, "rx_time", time(1_800_000_000)),
        (0, "rx_freq", pmt.from_double(437e6)),
        (0, "rx_rate", pmt.from_double(RATE_HZ)),
        (24 * 1000 + 6, "rx_time", time(1_800_000_009)),
    ]
    assert cut(np.zeros(30_000), 5000, 8000, tags)[2] == [
        (0, "rx_time", (1_800_000_000, 0.5)),
        (0, "rx_freq", 437_005_000),
        (0, "rx_rate", 10_000),
        (1001, "rx_time", (1_800_000_009, pytest.approx(0.5 + 18 / RATE_HZ, abs=1e-6))),
    ]


@pytest.mark.parametrize(("offset_hz", "width_hz"), [(0, 0), (0, np.nan), (130_000, 8000)])
def test_an_impossible_channel_is_refused(offset_hz, width_hz):
    with pytest.raises(ValueError, match="a channel needs"):
        _native.channel_filter(RATE_HZ, offset_hz, width_hz)
