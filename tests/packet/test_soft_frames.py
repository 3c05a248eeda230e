# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import gr, skystation
from packet_flowgraphs import frames_from, source_of

from stock_signals import HEADER, channel_bits

FRAME = HEADER + bytes(range(60))


def soft_frames_from(symbols, deframer):
    flowgraph, queue = gr.top_block(), skystation.message_queue()
    flowgraph.connect(source_of(symbols), deframer)
    flowgraph.msg_connect(deframer, "soft_frames", queue, "in")
    flowgraph.run()
    return [
        (np.array(pmt.f32vector_elements(pmt.cdr(pdu))), pmt.to_python(pmt.car(pdu)))
        for pdu in iter(queue.pop, None)
    ]


@pytest.mark.parametrize("is_soft", [True, False])
def test_a_frame_comes_with_its_bits(is_soft):
    bits = channel_bits([FRAME])
    deframer = skystation.hdlc_deframer(soft_bits=is_soft, baud=1200)
    [(llrs, about)] = soft_frames_from(2.0 * bits - 1 if is_soft else bits, deframer)
    assert about["outcome"] == "passed"
    start = round(about["offset_s"] * 1200) - about["first_symbol"]
    assert list(llrs > 0) == list(bits[start : start + len(llrs)] > 0)


def test_the_sum_of_two_failures_decodes():
    bits, total = channel_bits([FRAME]), 0
    for damaged in slice(300, 340, 3), slice(500, 540, 3):
        symbols = 2.0 * bits - 1
        symbols[damaged] *= -np.linspace(0.3, 0.6, 14)
        [(llrs, about)] = soft_frames_from(symbols, skystation.packet_deframer("auto"))
        assert (about["outcome"], about["framing"]) == ("bad_crc", "g3ruh")
        total = total + llrs
    [(data, _)] = frames_from(source_of(total), skystation.hdlc_deframer())
    assert data == FRAME
