# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames and packets to and from mission software, over UDP and TCP."""

import re
import socket
import struct
import time
from contextlib import closing

import pytest
from gnuradio.skystation.base.units import format_time
from gnuradio.skystation.config.uplink import Uplink
from gnuradio.skystation.devices.packet_sockets import PacketServer
from gnuradio.skystation.modes.transmitters import parse_mode
from gnuradio.skystation.outputs.feeds import packets_of
from gnuradio.skystation.results.heard import Frame
from station_rig import beacon, on_the_air, run_in_haste, with_others, write_config
from test_commanding import PEAK_S, UPLINK, running

from simulated_sky import CARRIER_HZ, MODE, Sky
from standin.radio import eventually
from stock_signals import HEADER


def packet(first_word, data):
    return struct.pack(">3H", first_word, 0xC000, len(data) - 1) + data


@pytest.fixture
def listener():
    with socket.socket(type=socket.SOCK_DGRAM) as one:
        one.bind(("127.0.0.1", 0))
        one.settimeout(120)
        yield one


def port_of(listener):
    return listener.getsockname()[1]


def test_a_recording_gives_a_datagram_for_each_frame_or_packet(cli, listener):
    packets = packet(5, b"one"), packet(6, b"two")
    payload = b"".join(packets)
    cli("encode", "--mode", "fsk9600", "--from", "N0CALL", "--hex", payload.hex(), "--out", "a.wav")
    for option in "--udp-frames", "--udp-packets":
        cli("decode", "a.wav", "--mode", "fsk9600", option, port_of(listener))
    frame, *rest = (listener.recv(2000) for _ in range(3))
    assert frame[16:] == payload and tuple(rest) == packets


@pytest.mark.parametrize(
    ("data", "packets"),
    [
        (packet(5, b"padded") + bytes(23), [packet(5, b"padded")]),
        (packet(5, b"with something else behind") + b"\xff", []),
        (HEADER + b"plain text", []),
        (bytes(70), []),
    ],
)
def test_only_what_is_a_packet_is_given_as_one(data, packets):
    assert packets_of(Frame(data, "fsk9600")) == packets


def test_a_stream_is_divided_by_the_packets_lengths_and_a_web_page_cannot_command(caplog):
    taken, commands = [], [packet(0x1801, bytes([n]) * 700) for n in range(3)]
    with closing(PacketServer("127.0.0.1", 0, taken.append)) as server:
        for stranger in b"POST / HTTP/1.1\r\n\r\n", bytes.fromhex("16030102000100") + bytes(500):
            with socket.create_connection(("127.0.0.1", server.port), 120) as client:
                client.sendall(stranger)
                assert not client.recv(1)
        with socket.create_connection(("127.0.0.1", server.port)) as client:
            client.sendall(b"".join(commands) + commands[0][:9])
        eventually(lambda: caplog.text.count("no whole space packet") == 3)
    assert taken == commands


def test_a_ready_cltu_is_not_coded_twice():
    frame = bytes.fromhex("22f600ff00421a")
    ready = b"\xeb\x90" + frame + b"\x12" + b"\xc5" * 7 + b"\x79"
    uplink = Uplink(145.9e6, parse_mode("fsk9600-cltu"))
    assert uplink.frame_for(ready, "N0CALL") == frame and not uplink.objection(frame)
    assert "a CLTU already" in uplink.objection(ready)


def test_packets_go_both_ways_in_a_pass(cli, tmp_path, listener):
    """The simulated satellite takes CLTUs, and answers in TM frames."""
    sky, on, off = Sky(tmp_path, time.time() + 9000), packet(0x1801, b"on"), packet(0x1802, b"off")
    answers = {on: packet(9, b"is on" * 100), off: packet(9, b"is off")}
    mode = {"modulation": "FSK", "baudrate": 9600, "framing": "CLTU", "spacecraft id": 5}
    downlink = {
        "mode": "fsk9600-ccsds-rs",
        "record": False,
        "uplink": UPLINK | {"mode": mode, "listen_udp": 0, "listen_tcp": 0},
        "feeds": {"udp_packets": port_of(listener), "tcp_packets": 0},
        "simulation": {"interval_s": 1, "answers": {a.hex(): b.hex() for a, b in answers.items()}},
    }
    config = write_config(tmp_path, sky, None, downlink, callsign="N0CALL")

    def address(words):
        found = eventually(
            lambda: re.search(rf"{words} on \S+:(\d+)\n", (tmp_path / "err").read_text())
        )
        return "127.0.0.1", int(found[1])

    def wait_for(ending):
        while not listener.recv(2000).endswith(ending):
            pass

    with (
        running(cli, config, "--rehearse", "--start", format_time(sky.peak_s - 60)),
        socket.create_connection(address("go to TCP"), 120) as telemetry,
        socket.create_connection(address("come from TCP")) as commands,
    ):
        wait_for(b"SIMULATED beacon 2")
        listener.sendto(on, address("come from UDP"))
        wait_for(answers[on])
        commands.sendall(off)
        wait_for(answers[off])
        stream, packets = telemetry.makefile("rb"), []
        while answers[off] not in packets:
            header = stream.read(6)
            packets.append(header + stream.read(int.from_bytes(header[4:]) + 1))
    assert [one for one in packets if b"beacon" not in one] == list(answers.values())


def test_a_satellites_feed_gets_no_other_satellites_frames(standin, tmp_path, listener):
    sky = Sky(tmp_path, PEAK_S)
    (other,) = with_others(sky, OTHER=3)
    beacons = beacon(other, "other", [PEAK_S + 1], 90e3), beacon(sky, "ours", [PEAK_S + 3])
    radio = standin(**on_the_air(tmp_path / "play.cf32", PEAK_S, *beacons))
    satellites = [
        {"name": "TESTSAT", "frequency_hz": CARRIER_HZ, "feeds": {"udp_frames": port_of(listener)}},
        {"name": "OTHER", "frequency_hz": CARRIER_HZ + 90e3},
    ]
    entries = [one | {"mode": MODE, "record": False} for one in satellites]
    heard = run_in_haste(write_config(tmp_path, sky, radio, satellites=entries), PEAK_S, PEAK_S + 5)
    assert [one.data for one in heard] == [HEADER + b"other", HEADER + b"ours"]
    assert listener.recv(2000) == HEADER + b"ours"
