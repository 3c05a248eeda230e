# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, skystation

from simulated_sky import RATE_HZ

TIMES_S = np.arange(5000) / RATE_HZ


def tone(frequency_hz):
    return np.exp(2j * np.pi * frequency_hz * TIMES_S)


def through(block, samples, tags=()):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(blocks.vector_source_c(samples, tags=tags), block, sink)
    flowgraph.run()
    return np.array(sink.data()), sink.tags()


@pytest.mark.parametrize("swap_iq", [False, True])
@pytest.mark.parametrize(
    ("centre_hz", "converter_hz"), [(437e6, 0), (14e6, -125e6), (10489e6, 9750e6), (2400e6, 2837e6)]
)
def test_a_signal_keeps_its_frequency_at_the_antenna(centre_hz, converter_hz, swap_iq):
    settings = RATE_HZ, centre_hz, 50, converter_hz, swap_iq
    really_tuned_hz = abs(centre_hz - converter_hz) * (1 + 50e-6)
    in_the_radio = tone((abs(centre_hz + 3000 - converter_hz) - really_tuned_hz) * (-1) ** swap_iq)
    heard, _ = through(skystation.frequency_correction(*settings), in_the_radio)
    assert heard == pytest.approx(tone(3000), abs=0.01)
    sent, _ = through(skystation.frequency_correction(*settings, "transmit"), tone(3000))
    assert sent == pytest.approx(in_the_radio, abs=0.01)


def test_a_retune_is_followed_and_passed_on_as_at_the_antenna():
    retune = gr.python_to_tag([1234, pmt.intern("rx_freq"), pmt.from_double(800e6), pmt.PMT_F])
    block = skystation.frequency_correction(RATE_HZ, 10150e6, 10, 9750e6)
    samples, (tag,) = through(block, tone(0), [retune])
    frequencies_hz = np.diff(np.unwrap(np.angle(samples))) * RATE_HZ / 2 / np.pi
    assert frequencies_hz[[1230, 1240]] == pytest.approx([4000, 8000], abs=10)
    assert (tag.offset, pmt.to_double(tag.value)) == (1234, 10550e6)
