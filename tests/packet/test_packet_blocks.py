# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr, skystation
from gnuradio.skystation.base.ports import from_pdu, to_pdu
from packet_flowgraphs import frames_from, source_of, tag

from stock_signals import HEADER, bits_through, bpsk, channel_bits, noise

FRAMES = [HEADER + b"first", HEADER + bytes(range(256)), HEADER + b"\xff\x7e" * 20]
START_S = 1_800_000_000


@pytest.mark.parametrize("scrambled", [True, False])
@pytest.mark.parametrize("soft", [True, False])
def test_the_deframer_reads_gnu_radios_line_code(scrambled, soft):
    bits = channel_bits(FRAMES, scrambled)
    deframer = skystation.hdlc_deframer(scrambled, soft_bits=soft, baud=1200)
    heard = frames_from(source_of(2.0 * bits - 1 if soft else bits), deframer)
    assert [data for data, _ in heard] == FRAMES
    assert heard[0][1] == {
        "check": "clean",
        "repaired_bits": 0,
        "offset_s": pytest.approx(128 / 1200, abs=0.02),
        "duration_s": pytest.approx(8 * (len(FRAMES[0]) + 2) / 1200, abs=0.01),
        "baud": pytest.approx(1200),
    }


@pytest.mark.parametrize("mode", ["fsk9600", "afsk1200", "bpsk9600", "hf"])
def test_stock_blocks_follow_plain_llrs(mode):
    transmitter, sink = skystation.ax25_transmitter(mode, 48e3), blocks.vector_sink_c()
    flowgraph = gr.top_block()
    flowgraph.connect(transmitter, sink)
    for frame in FRAMES:
        transmitter.send(frame, {"more": True})
    transmitter.send(HEADER + bytes(400))  # pushes the others through the stock deframer
    transmitter.finish()
    flowgraph.run()
    samples = np.array(sink.data()) + noise(len(sink.data()), 0.2)

    name = mode.rstrip("0123456789")
    baud = float(mode[len(name) :] or 200e3 / 30)
    demodulator = getattr(skystation, f"{name}_demodulator")(48e3, baud, True)
    demodulator.set_plain_llrs(True)
    line = [digital.binary_slicer_fb(), digital.diff_decoder_bb(2, digital.DIFF_NRZI)]
    line += [] if name == "afsk" else [digital.descrambler_bb(0x21, 0, 16)]
    flowgraph, judge = gr.top_block(), digital.hdlc_deframer_bp(16, 500)
    queue = skystation.message_queue()
    flowgraph.connect(source_of(samples), demodulator, *line, judge)
    flowgraph.msg_connect(judge, "out", queue, "in")
    flowgraph.run()
    assert [from_pdu(pdu)[0] for pdu in iter(queue.pop, None)][:3] == FRAMES


def test_gnu_radios_deframer_reads_the_framer():
    framer = skystation.hdlc_framer(lead_flags=8, tail_flags=2000)
    for message in pmt.PMT_T, to_pdu(b""), to_pdu(bytes(5000)), *map(to_pdu, FRAMES), pmt.PMT_EOF:
        framer._post(pmt.intern("frames"), message)
    line = digital.descrambler_bb(0x21, 0, 16), digital.diff_decoder_bb(2, digital.DIFF_NRZI)
    bits = bits_through(framer, *line)

    flowgraph, judge = gr.top_block(), digital.hdlc_deframer_bp(16, 500)
    queue = skystation.message_queue()
    flowgraph.connect(source_of(bits), judge)
    flowgraph.msg_connect(judge, "out", queue, "in")
    flowgraph.run()
    assert [from_pdu(pdu)[0] for pdu in iter(queue.pop, None)] == FRAMES


def test_a_burst_is_tagged_for_a_usrp_and_keeps_its_tail():
    transmitter, sink = skystation.ax25_transmitter("bpsk9600", 48e3), blocks.vector_sink_c()
    flowgraph = gr.top_block()
    flowgraph.connect(transmitter, sink)
    transmitter.send(FRAMES[0], {"tx_time": START_S + 0.5})
    transmitter.finish()
    flowgraph.run()
    samples = np.array(sink.data())
    assert {str(one.key): (one.offset, pmt.to_python(one.value)) for one in sink.tags()} == {
        "tx_sob": (0, True),
        "tx_time": (0, (START_S, 0.5)),
        "tx_eob": (len(samples) - 1, True),
    }
    assert abs(samples[-3:]).max() < 0.02 < 0.6 < abs(samples).max() <= 1


def test_frames_are_dated_by_the_tags_on_each_side_of_an_overflow():
    burst = bpsk(channel_bits(FRAMES[:1]), 5)
    tags = [tag(0, "rx_time", START_S), tag(len(burst), "rx_time", START_S + 60)]
    receiver = skystation.ax25_receiver("bpsk9600", 48e3)
    heard = frames_from(source_of(np.tile(burst, 2), tags), receiver)
    times_s = [about["time_s"] - START_S for _, about in heard]
    assert times_s == pytest.approx([0.015, 60.015], abs=0.004)


def test_a_live_frame_leaves_before_the_stream_ends():
    burst = bpsk(channel_bits(FRAMES[:1]), 5)
    samples = np.concatenate([burst, noise(250 * 5, 0.01)])
    idle = skystation.ax25_transmitter("bpsk9600", 48e3)  # never ends, and never sends
    joined = blocks.stream_mux(gr.sizeof_gr_complex, [len(samples), 1])
    receiver, queue = skystation.ax25_receiver("bpsk9600", 48e3), skystation.message_queue()
    flowgraph = gr.top_block()
    flowgraph.connect(source_of([*samples, 0]), joined, receiver)
    flowgraph.connect(idle, (joined, 1))
    flowgraph.msg_connect(receiver, "frames", queue, "in")
    flowgraph.start()
    pdu = queue.pop(timeout_s=20)
    flowgraph.stop()
    flowgraph.wait()
    assert from_pdu(pdu)[0] == FRAMES[0]


def test_a_rate_too_low_for_the_mode_is_named():
    with pytest.raises(skystation.InputError, match=r"bpsk9600: .*samples a symbol"):
        skystation.ax25_receiver("bpsk9600", 8000)


def test_a_block_behind_several_modes_gets_the_slowest_ones_frames():
    samples = np.tile(np.pad(bpsk(channel_bits(FRAMES[:1]), 40), 4000), 8)
    source = source_of(samples)
    source.set_min_output_buffer(len(samples))  # lets a quick mode run to the end at once
    receiver, store = skystation.ax25_receiver("auto", 48e3), blocks.message_debug()
    flowgraph = gr.top_block()
    flowgraph.connect(source, receiver)
    flowgraph.msg_connect(receiver, "frames", store, "store")
    flowgraph.run()
    assert store.num_messages() == 8


def test_two_modes_share_one_carrier_and_one_report_of_a_transmission():
    samples = np.pad(bpsk(channel_bits(FRAMES), 5), 9600)
    receiver = skystation.ax25_receiver("bpsk9600,bpsk9601", 48e3)
    carrier, flowgraph = skystation.message_queue(), gr.top_block()
    frames = skystation.message_queue()
    flowgraph.connect(source_of(samples + noise(len(samples), 0.1)), receiver)
    flowgraph.msg_connect(receiver, "frames", frames, "in")
    flowgraph.msg_connect(receiver, "carrier", carrier, "in")
    flowgraph.run()
    assert [from_pdu(pdu)[0] for pdu in iter(frames.pop, None)] == FRAMES
    states = [pmt.to_bool(message) for message in iter(carrier.pop, None)]
    assert states == [True, False] * max(1, len(states) // 2)
