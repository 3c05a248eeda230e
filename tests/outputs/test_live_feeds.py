# SPDX-License-Identifier: GPL-3.0-or-later
"""The KISS server and ZMQ, read as gr-satellites' users read them."""

import socket
from types import SimpleNamespace

import pmt
import pytest
from gnuradio import gr, skystation, zeromq
from gnuradio.skystation import Failure
from gnuradio.skystation.config.outputs import OutputSettings
from gnuradio.skystation.outputs import feeds, open_outputs
from gnuradio.skystation.outputs.kiss_feed import KissFeed
from gnuradio.skystation.outputs.publisher import Publisher
from gnuradio.skystation.results.heard import Frame

from standin.radio import eventually

FRAME = Frame(b"\x01\xc0\x02", "fsk9600", time_s=1_800_000_000.123, notes={"satellite": "OURS"})


def test_a_kiss_client_gets_each_frame_after_its_time_and_cannot_send(caplog):
    feed = KissFeed("127.0.0.1", 0, keeps_repaired=False)
    with socket.create_connection(("127.0.0.1", int(feed.name.rpartition(":")[2])), 120) as client:
        client.sendall(b"\xc0\x00" + bytes(20) + b"\xc0")
        eventually(lambda: "1 from a client were not sent" in caplog.text)
        feed.write(Frame(b"doubtful", "fsk9600", check="repaired"))
        feed.write(FRAME)
        feed.close()
        received = client.makefile("rb").read()
    stamp = (1_800_000_000_123).to_bytes(8, "big")
    assert received == b"\xc0\x09" + stamp + b"\xc0" + b"\xc0\x00\x01\xdb\xdc\x02\xc0"


def test_gnu_radios_zmq_source_takes_the_frames():
    publisher = Publisher("127.0.0.1", 0, keeps_repaired=False)
    source = zeromq.sub_msg_source(publisher.name.removeprefix("ZMQ on "), 100, False)
    queue, flowgraph = skystation.message_queue(), gr.top_block()
    flowgraph.msg_connect(source, "out", queue, "in")
    flowgraph.start()
    try:  # a subscriber misses what comes before it has joined
        (pdu,) = eventually(lambda: publisher.write(FRAME) or [*filter(None, [queue.pop(0.1)])])
    finally:
        flowgraph.stop()
        flowgraph.wait()
        publisher.close()
    assert bytes(pmt.u8vector_elements(pmt.cdr(pdu))) == FRAME.data
    about = pmt.to_python(pmt.car(pdu))
    assert (about["transmitter"], about["satellite"]) == ("fsk9600", "OURS")


@pytest.mark.parametrize("key", ["kiss_server", "zmq_pub"])
def test_a_port_in_use_is_refused_at_once(key):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(Failure, match="in use"):
        open_outputs(OutputSettings(**{key: taken.getsockname()}))


def test_a_subscriber_that_stops_reading_is_reported(monkeypatch, caplog):
    zmq = pytest.importorskip("zmq")
    monkeypatch.setattr("gnuradio.skystation.outputs.publisher.MOST_UNREAD_FRAMES", 5)
    publisher, frame = Publisher("127.0.0.1", 0, False), Frame(bytes(60_000), "fsk9600")
    with zmq.Context.instance().socket(zmq.SUB) as subscriber:
        subscriber.rcvhwm = 1
        subscriber.subscribe(b"")
        subscriber.connect(publisher.name.removeprefix("ZMQ on "))
        eventually(lambda: [*map(publisher.write, [frame] * 20)] and caplog.text)
        publisher.write(frame)
    publisher.close()
    assert caplog.text.count("a subscriber has fallen behind") == 1


def test_datagrams_are_paced_but_never_slower_than_their_link(monkeypatch):
    pauses_s = []
    monkeypatch.setattr(feeds, "time", SimpleNamespace(sleep=pauses_s.append))
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        (feed,) = feeds.open_feeds(OutputSettings(udp_packets=listener.getsockname()), False)
        for duration_s, total_s in (0, 0.2), (0.0002, 0.01):
            pauses_s.clear()
            for _ in range(100):
                feed.write(
                    Frame(b"", "qpsk", notes={"packets": ["00"] * 10}, duration_s=duration_s)
                )
            assert sum(pauses_s) == pytest.approx(total_s, abs=0.003)
        feed.close()
