# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations and programs that do not behave as ours do."""

import socket

import numpy as np
import pytest
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.link import kiss
from gnuradio.skystation.link.address import Address
from gnuradio.skystation.link.connection import Ending
from gnuradio.skystation.link.endpoint import Endpoint
from gnuradio.skystation.link.frames import Frame, Kind, parse, ui_frame
from gnuradio.skystation.link.settings import LinkSettings
from link_tools import KissClient, alone, running, wait_for

OURS, THEIRS = Address("N0CALL", 1), Address("N0CALL", 2)
HELLO = ui_frame("N0CALL", "CQ", b"hello")
TEXT = bytes(range(40))


class OldStation:
    """AX.25 2.0. If strict, it stays in the frame rejection condition until the next SABM."""

    def __init__(self, is_strict):
        self.is_strict, self.data, self.expected, self.rejection = is_strict, b"", 0, None

    def answer(self, frame):
        def reply(kind, **fields):
            return bytes(Frame(OURS, THEIRS, kind, is_command=False, poll=frame.poll, **fields))

        if frame.kind in (Kind.SABM, Kind.DISC):
            self.expected, self.rejection = 0, None
            return reply(Kind.UA)
        if frame.kind in (Kind.XID, Kind.SABME):
            info = self.rejection or bytes([frame.kind.value | 0x10, self.expected << 5, 1])
            self.rejection = info if self.is_strict else None
            return reply(Kind.FRMR, info=info)
        if self.rejection:
            return frame.poll and reply(Kind.FRMR, info=self.rejection)
        if frame.kind is Kind.I and frame.send_number == self.expected:
            self.data += frame.info
            self.expected = (self.expected + 1) % 8
        return frame.poll and reply(Kind.RR, receive_number=self.expected)


@pytest.mark.parametrize("is_strict", [False, True])
@pytest.mark.parametrize("modulo", [8, 128])
@pytest.mark.parametrize("lost", range(12))  # the XID is second, and is offered again if lost
def test_a_station_that_answers_xid_with_frmr(is_strict, modulo, lost):
    endpoint = Endpoint(OURS, LinkSettings(modulo=modulo, frame_bytes=3))
    link, station = endpoint.connect(THEIRS), OldStation(is_strict)
    link.write(TEXT)
    link.close()
    now_s, count = 0, 0
    while not link.ending:
        frames = endpoint.transmit(now_s)
        now_s = now_s + 1 if frames else max(now_s, endpoint.deadline_s)
        for data in frames:
            count += 1
            if count != lost and (answer := station.answer(parse(data, 8))):
                endpoint.receive(answer, now_s)
    assert (link.ending, station.data) == (Ending.CLOSED, TEXT)


@pytest.fixture
def server():
    block = skystation.kiss_server("fsk1000000", port=0, tx_delay_s=0, persistence=255)
    with alone(block, "frames") as block.bursts:
        yield block


def test_ackmode_is_answered_to_its_sender_once_the_frame_has_gone(server):
    gone = []
    server.confirm_by(gone.__len__)
    client = KissClient(server.port())
    client.send(b"\xc0\x07" + HELLO, kiss.Command.ACK_MODE)
    assert server.bursts.pdu()[0] == HELLO
    server._hub.broadcast(b"heard meanwhile")
    assert client.frame() == b"heard meanwhile"
    gone.append(1)
    assert client.packet() == (0, 12, b"\xc0\x07")


def test_a_flowgraph_acknowledges_by_air_time(server):
    client = KissClient(server.port())
    for token in b"ab", b"cd":
        client.send(token + HELLO, kiss.Command.ACK_MODE)
    assert [client.frame(), client.frame()] == [b"ab", b"cd"]


@pytest.mark.parametrize(
    ("packet", "cause"),
    [
        (kiss.encode(HELLO, port=1), "another port"),
        (kiss.encode(b"hi"), "too short"),
        (kiss.encode(b"ab", kiss.Command.ACK_MODE), "too short"),
        (kiss.encode(HELLO, 14), "command is not known"),
        (kiss.encode(b"TNC:", kiss.Command.SET_HARDWARE), "no hardware"),
        (kiss.encode(bytes(5000)), "longer than 4096"),
        (b"\xc0\x00\xdb" + HELLO + b"\xc0", "wrongly escaped"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_dropped_is_warned_of_once(server, caplog, packet, cause):
    KissClient(server.port()).socket.sendall(packet * 3 + kiss.encode(HELLO))
    assert server.bursts.pdu()[0] == HELLO
    (warning,) = caplog.messages
    assert cause in warning


@pytest.fixture
def ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("needs IPv6 on loopback")


def test_kiss_is_served_on_both_loopbacks(ipv6, server):
    KissClient(server.port(), "::1").send(HELLO)
    assert server.bursts.pdu()[0] == HELLO


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_audio_is_heard_on_both_loopbacks(ipv6, host):
    source, sink = skystation.udp_audio_source(0, host), blocks.vector_sink_f()
    flowgraph = gr.top_block()
    flowgraph.connect(source, sink)
    with running(flowgraph):
        for family, address, value in (socket.AF_INET6, "::1", 8192), (socket.AF_INET, host, 16384):
            with socket.socket(family, socket.SOCK_DGRAM) as sender:
                sender.sendto(np.array([value], "<i2"), (address, source.port()))
        wait_for(lambda: {0.25, 0.5} <= set(sink.data()))
