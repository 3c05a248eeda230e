# SPDX-License-Identifier: GPL-3.0-or-later
import random
import socket

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.base.ports import to_pdu
from gnuradio.skystation.link import kiss
from gnuradio.skystation.link.frames import parse, ui_frame
from gnuradio.skystation.link.lines import LONGEST_LINE, TextStream, printable_lines
from hypothesis import given
from hypothesis import strategies as st
from link_tools import Tap, alone, post, running, wait_for

FRAME = ui_frame("N0CALL", "CQ", b"hi\x1b\r")
QUICK = {"tx_delay_s": 0.05, "persistence": 255}


def test_text_is_cut_between_characters_and_sent_as_one_burst():
    block = skystation.text_to_frames("n0call", path="relay", frame_bytes=4, line_end="\r")
    with alone(block, "frames") as frames:
        post(block, "text", pmt.cons(pmt.intern("key"), pmt.intern("abcü")))
        assert frames.pdu() == (ui_frame("N0CALL", "CQ", b"abc", "RELAY"), {"more": True})
        assert frames.pdu() == (ui_frame("N0CALL", "CQ", "ü\r".encode(), "RELAY"), {"more": False})
        post(block, "text", pmt.from_long(3))
        block.set_destination("APRS")
        post(block, "text", to_pdu(b"\x80" * 5))
        assert frames.pdu()[0] == ui_frame("N0CALL", "APRS", b"\x80" * 4, "RELAY")


def test_the_monitor_gives_lines_or_contents():
    block = skystation.ax25_monitor()
    with alone(block, "text") as text:
        post(block, "frames", to_pdu(FRAME, {"repaired_bits": 2}))
        assert text.pdu()[0] == b"N0CALL>CQ:hi<0x1b><0x0d>  (repaired)\n"
        block.set_contents_only(True)
        post(block, "frames", pmt.cons(pmt.PMT_NIL, pmt.cdr(to_pdu(FRAME))))
        assert text.pdu()[0] == b"hi\x1b\r"


def test_the_frame_sink_keeps_frames_that_come_as_the_flowgraph_ends(tmp_path):
    sink, flowgraph = skystation.frame_sink(tmp_path / "a.KISS"), gr.top_block()
    source = skystation.text_to_frames("N0CALL")
    flowgraph.msg_connect(source, "frames", sink, "frames")
    with running(flowgraph):
        for _ in range(200):
            post(sink, "frames", to_pdu(FRAME))
    assert (tmp_path / "a.KISS").read_bytes() == kiss.encode(FRAME) * 200
    with pytest.raises(skystation.InputError, match="must end in"):
        skystation.frame_sink(tmp_path / "a.txt")


@given(st.lists(st.sampled_from(["ü", "😀", "\r", "\n", "\r\n", "a"])), st.integers(1, 5))
def test_text_reads_the_same_however_it_is_cut(pieces, step):
    text, stream = "".join(pieces), TextStream()
    data = text.encode()
    read = "".join(stream.decode(data[at : at + step]) for at in range(0, len(data), step))
    assert read == text.replace("\r\n", "\n").replace("\r", "\n")


def test_lines_are_bounded_and_harmless():
    assert TextStream().decode(b"x" * (LONGEST_LINE + 1)).endswith("x\nx")
    assert printable_lines("a\tb\x1b[2J\r\nc\rd") == "a\tb<0x1b>[2J\nc<0x0d>d"


def test_udp_audio_survives_odd_datagrams_and_is_flushed_after_a_pause():
    source, sink, flowgraph = skystation.udp_audio_source(0), blocks.vector_sink_f(), gr.top_block()
    flowgraph.connect(source, sink)
    samples = np.arange(-10_000, 10_000, dtype="<i2")
    with running(flowgraph), socket.socket(type=socket.SOCK_DGRAM) as sender:
        for datagram in samples[:5].tobytes() + b"\x7f", b"", samples[5:].tobytes():
            sender.sendto(datagram, ("127.0.0.1", source.port()))
        wait_for(lambda: sink.nitems_read(0) >= len(samples) + 96_000)
    heard = np.array(sink.data()) * 32768
    assert np.array_equal(heard[heard != 0], samples[samples != 0])


def test_the_silence_filler_keeps_a_burst_whole_and_keys_round_it():
    def burst(flowgraph, *chain):
        transmitter, sink = skystation.ax25_transmitter("bpsk9600", 48_000), blocks.vector_sink_c()
        flowgraph.connect(transmitter, *chain, sink)
        transmitter.send(FRAME)
        return transmitter, sink

    bare = gr.top_block()
    transmitter, expected = burst(bare)
    transmitter.finish()
    bare.run()
    filler, flowgraph = skystation.silence_filler(48_000), gr.top_block()
    transmitter, filled = burst(flowgraph, filler)
    keyed = Tap(flowgraph, filler, "keyed")
    with running(flowgraph):
        assert [pmt.to_bool(keyed.message()) for _ in range(2)] == [True, False]
    assert np.allclose(np.trim_zeros(filled.data()), np.trim_zeros(expected.data()), atol=1e-6)
    assert not np.any(filled.data()[-4800:])


def test_two_link_blocks_exchange_data_through_the_modem():
    flowgraph, rate_hz, kept = gr.top_block(), 48_000, []
    caller = skystation.ax25_link("bpsk9600", "N0CALL-1", "N0CALL-2", **QUICK)
    called = skystation.ax25_link("bpsk9600", "N0CALL-2", **QUICK)
    for speaker, hearer in (caller, called), (called, caller):
        transmitter = skystation.ax25_transmitter("bpsk9600", rate_hz)
        receiver = skystation.ax25_receiver("bpsk9600", rate_hz)
        kept += [transmitter, skystation.silence_filler(rate_hz), receiver]
        flowgraph.connect(*kept[-3:])
        flowgraph.msg_connect(speaker, "frames", transmitter, "frames")
        for port in "frames", "carrier":
            flowgraph.msg_connect(receiver, port, hearer, port)
    there, back = Tap(flowgraph, called, "data"), Tap(flowgraph, caller, "data")
    status = Tap(flowgraph, caller, "status")
    data = random.Random(1).randbytes(1500)
    with running(flowgraph):
        post(caller, "data", to_pdu(data))
        assert there.data(len(data)) == data
        post(called, "data", pmt.intern("thanks"))
        assert back.pdu() == (b"thanks\r", {"source": "N0CALL-2"})
        post(caller, "data", pmt.PMT_EOF)
        news = [status.pdu()[0].decode().strip() for _ in range(3)]
    assert news == ["calling N0CALL-2", "connected to N0CALL-2", "N0CALL-2 was disconnected"]


def test_a_link_block_ignores_repaired_frames_and_reports_data_that_it_cannot_send():
    block, flowgraph = skystation.ax25_link("fsk9600", "N0CALL-2", **QUICK), gr.top_block()
    frames, status = Tap(flowgraph, block, "frames"), Tap(flowgraph, block, "status")
    with running(flowgraph):
        post(block, "data", to_pdu(b"early"))
        assert status.pdu()[0] == b"5 bytes not sent: no station is connected\n"
        for ssid, repaired_bits in (3, 1), (4, 0):
            call = ui_frame(f"N0CALL-{ssid}", "N0CALL-2", b"")[:14] + b"\x3f"
            post(block, "frames", to_pdu(call, {"repaired_bits": repaired_bits}))
        assert parse(frames.pdu()[0]).destination.ssid == 4
