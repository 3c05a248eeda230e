# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.link import kiss
from gnuradio.skystation.link.settings import LinkSettings
from gnuradio.skystation.modes.transmitters import parse_mode
from gnuradio.skystation.outputs.contents import Contents
from gnuradio.skystation.results.heard import Frame
from gnuradio.skystation.satellites import csp
from gnuradio.skystation.satellites.satyaml import read_listing
from gnuradio.skystation.satellites.transports import (
    MAX_PACKET_BYTES,
    TRANSPORTS,
    Unpacker,
    transport_of,
)
from hypothesis import given
from hypothesis import strategies as st
from satellite_tools import FSK, channel_bits, satyaml

from stock_signals import HEADER

CHECK = b"123456789" + bytes.fromhex("e3069283")  # CRC-32C's check value


def test_a_csp_header_is_unpacked_and_its_crc_checked():
    addresses = {
        "priority": 2,
        "source": 5,
        "destination": 10,
        "destination_port": 35,
        "source_port": 1,
    }
    good = {"flags": 1, "crc": "good", "payload": b"123456789".hex()}
    assert csp.unpack(bytes.fromhex("8aa8c101") + CHECK) == addresses | good
    assert csp.unpack(bytes.fromhex("800a00163041") + CHECK, 2) == addresses | good
    assert csp.unpack(bytes.fromhex("8aa8c101") + b"0" + CHECK)["crc"] == "bad"
    assert csp.unpack(bytes.fromhex("8aa8c100") + b"0" + CHECK)["crc"] == "none"
    assert csp.unpack(CHECK)["crc"] == "good"  # over the header too
    assert csp.unpack(b"abc") is None


@given(
    st.lists(st.binary(min_size=1), max_size=8),
    st.sampled_from(sorted(TRANSPORTS)),
    st.integers(1, 40),
)
def test_packets_come_back_however_frames_cut_them(packets, name, size):
    transport = TRANSPORTS[name]
    skipped = 1 if transport.has_control_byte else 2
    stream = b"".join(kiss.END + kiss.encode(one)[skipped:] for one in packets)
    unpacker, found = Unpacker(transport), []
    for start in range(0, len(stream), size):
        found += unpacker.packets(bytes(transport.header_bytes) + stream[start : start + size])
    assert found == packets


def test_the_listed_virtual_channels_keep_their_own_streams(tmp_path):
    transports = {"ours": {"protocol": "TM KISS", "virtual_channels": [0, 1]}}
    path = satyaml(tmp_path / "tm.yml", FSK | {"transports": ["ours"]}, transports=transports)
    unpacker = Unpacker(transport_of(read_listing(path).transmitters[0].contents))
    pieces = (0, b"\xc0ab"), (1, b"\xc0xy"), (2, b"\xc0no\xc0"), (0, b"c\xc0"), (1, b"z\xc0")
    found = [
        unpacker.packets(bytes([0, channel << 1, 0, 0, 0, 0]) + data) for channel, data in pieces
    ]
    assert found == [[], [], [], [b"abc"], [b"xyz"]]


def test_an_endless_packet_is_dropped_and_the_next_kept():
    unpacker = Unpacker(TRANSPORTS["KISS no control byte"])
    frames = bytes(MAX_PACKET_BYTES + 1), b"more", b"end\xc0next\xc0"
    assert [unpacker.packets(frame) for frame in frames] == [[], [], [b"next"]]


def test_frames_gain_the_keys_of_what_they_hold():
    def keys(data, contents):
        return Contents().annotate(Frame(data, "mode", contents=contents)).as_json()

    assert keys(b"\xc0\x00hi\xc0", "KISS")["packets"] == [b"hi".hex()]
    assert keys(bytes.fromhex("8aa8c101") + CHECK, "csp")["csp"]["source"] == 5
    shown = Contents().annotate(Frame(bytes.fromhex("8aa8c101") + CHECK, "mode", contents="csp"))
    assert shown.body() == "CSP 5:1>10:35 31 32 33 34 35 36 37 38 39"
    assert keys(HEADER + b"hi", "unknown")["text"] == "hi"
    assert not {"csp", "text"} & keys(CHECK, "unknown").keys()


@pytest.mark.parametrize("mode", ["afsk1200-fx25", "afsk1200-il2p"])
def test_a_links_timers_allow_for_the_code(mode):
    framing, frames = parse_mode(mode).framing, [HEADER[:15], HEADER + bytes(140)]
    sent_s = (len(channel_bits(framing.name, {}, *frames)) - 8 * 40) / 1200
    assert sent_s <= parse_mode(mode).air_time_s(map(len, frames)) < 1.4 * sent_s


def test_a_link_refuses_a_framing_that_changes_its_frames():
    with pytest.raises(InputError, match=r"needs AX\.25, FX\.25 or IL2P"):
        LinkSettings(mode=parse_mode("fsk9600-ccsds"))
