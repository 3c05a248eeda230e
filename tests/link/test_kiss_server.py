# SPDX-License-Identifier: GPL-3.0-or-later
import random
import socket

import pmt
import pytest
from gnuradio import gr, skystation
from gnuradio.skystation.base.ports import to_pdu
from gnuradio.skystation.link import kiss
from gnuradio.skystation.link.frames import ui_frame
from link_tools import KissClient, Tap, alone, post, running, wait_for

HELLO = ui_frame("N0CALL", "CQ", b"hello \xc0\xdb")
MARKER = ui_frame("N0CALL", "CQ", b"marker")


@pytest.fixture
def server():
    block = skystation.kiss_server("fsk1000000", port=0, tx_delay_s=0, persistence=255)
    with alone(block, "frames") as block.sent:
        yield block


def joined(server):
    """A client that the server is known to be serving."""
    client = KissClient(server.port())
    client.send(MARKER)
    assert server.sent.pdu()[0] == MARKER
    return client


def test_every_client_hears_clean_frames_only(server):
    clients = [joined(server) for _ in range(3)]
    post(server, "frames", to_pdu(MARKER, {"repaired_bits": 1}))
    post(server, "frames", to_pdu(HELLO, {"repaired_bits": 0}))
    assert [client.frame() for client in clients] == [HELLO] * 3
    server.set_pass_repaired(True)
    post(server, "frames", to_pdu(MARKER, {"repaired_bits": 1}))
    assert clients[0].frame() == MARKER


def test_frames_wait_for_the_carrier_to_drop_and_then_share_a_burst(server):
    client = joined(server)
    post(server, "carrier", pmt.PMT_T)
    wait_for(lambda: server._access.has_carrier)
    client.send(b"\x02", kiss.Command.TX_DELAY)
    client.send(HELLO)
    client.send(MARKER)
    wait_for(lambda: len(server._hub._clients[0].waiting) == 2)
    assert server.sent.queue.pop(0.2) is None
    post(server, "carrier", pmt.PMT_F)
    assert server.sent.pdu() == (HELLO, {"lead_flags": 2500, "more": True})
    assert server.sent.pdu() == (MARKER, {"lead_flags": 2500, "more": False})


def test_a_client_that_never_reads_holds_up_nobody(server, caplog):
    stalled, reader = joined(server), joined(server)
    big = ui_frame("N0CALL", "CQ", bytes(2000))
    pdu = to_pdu(big)
    for _ in range(400):
        for _ in range(50):
            post(server, "frames", pdu)
        assert all(reader.frame() == big for _ in range(50))
        if caplog.text:
            break
    assert "stopped reading" in caplog.text
    stalled.send(HELLO)
    assert server.sent.pdu()[0] == HELLO


def test_garbage_is_not_transmitted_and_changes_no_setting(server):
    noisy, settings = joined(server), server._access.settings
    noisy.socket.sendall(random.Random(1).randbytes(300_000))
    noisy.send(HELLO)
    assert server.sent.pdu()[0] == HELLO
    assert server._access.settings == settings


def test_a_web_page_cannot_transmit(server):
    browser = KissClient(server.port())
    browser.socket.sendall(b"POST / HTTP/1.1\r\n\r\n" + kiss.encode(HELLO))
    assert browser.socket.recv(1) == b""
    joined(server)


def test_frames_of_a_client_that_hangs_up_are_still_sent(server):
    client = KissClient(server.port())
    client.send(HELLO)
    client.socket.close()
    assert server.sent.pdu()[0] == HELLO


def test_clients_that_have_left_make_room_for_new_ones(server):
    for _ in range(70):
        joined(server).socket.close()


def test_it_listens_on_loopback_and_names_a_port_in_use():
    first = skystation.kiss_server("afsk1200", port=0)
    assert first._hub._listeners[0].getsockname()[0] == "127.0.0.1"
    with pytest.raises(skystation.Failure, match=f"{first.port()}.*another port"):
        skystation.kiss_server("afsk1200", port=first.port())


def test_it_can_be_started_again():
    block = skystation.kiss_server("fsk9600", port=0, persistence=255)
    flowgraph = gr.top_block()
    block.sent = Tap(flowgraph, block, "frames")
    for _ in range(2):
        with running(flowgraph):
            joined(block).socket.shutdown(socket.SHUT_RDWR)
