# SPDX-License-Identifier: GPL-3.0-or-later
"""CLTUs, against the standard's examples and a reader written from it."""

import binascii

import numpy as np
import pytest
from gnuradio import skystation
from satellite_tools import channel_bits, heard_by

START, TAIL = bytes.fromhex("eb90"), bytes.fromhex("c5c5c5c5c5c5c579")
CRAFT = {"spacecraft_id": 0x2F6, "virtual_channel": 3}


def blocks_sent(options, payload):
    air = np.packbits(channel_bits("cltu", options, payload)).tobytes()
    assert air.startswith(b"\x55" * 32 + START)
    return air[34 : air.index(TAIL)]


def data_in(blocks):
    """Each block is a multiple of the generator, once its parity is inverted."""
    for start in range(0, len(blocks), 8):
        rest = int.from_bytes(blocks[start : start + 8]) ^ 0xFE
        while rest.bit_length() > 7:
            rest ^= 0b11000101 << rest.bit_length() - 8
        assert rest == 0
    return bytes(byte for index, byte in enumerate(blocks) if index % 8 < 7)


def heard(options, bits, framing="cltu"):
    return heard_by(skystation.packet_deframer(framing, options, soft_bits=False), bits)


def test_a_block_has_the_published_parity_and_the_last_is_filled():
    assert blocks_sent({}, bytes.fromhex("22f600ff00421a")).hex() == "22f600ff00421a12"
    assert data_in(blocks_sent({}, b"12345678")) == b"12345678" + b"\x55" * 6


def test_the_randomiser_is_the_one_for_telecommands():
    assert data_in(blocks_sent({"scrambler": "CCSDS"}, bytes(5))).hex() == "ff399e5a685555"


def test_a_spacecraft_id_puts_the_payload_in_a_transfer_frame():
    frame = bytes.fromhex("22f60c0b00c5") + b"ping"
    frame += binascii.crc_hqx(frame, 0xFFFF).to_bytes(2)
    assert data_in(blocks_sent({**CRAFT, "map_id": 5}, b"ping")) == frame + b"\x55\x55"
    assert data_in(blocks_sent({**CRAFT, "fecf": False}, b"hi")).hex() == "22f60c06006869"


@pytest.mark.parametrize("size", [1, 6, 7, 8, 1017])
@pytest.mark.parametrize("scrambler", ["none", "CCSDS"])
def test_a_frame_is_heard_without_its_fill_whether_or_not_it_is_described(size, scrambler):
    options, payload = {**CRAFT, "scrambler": scrambler}, b"\x55" * size
    bits = channel_bits("cltu", options, payload)
    [(told, _)] = heard(options, bits)
    [(found, about)] = heard({}, bits, "auto")
    assert told[5:] == payload and found[:-2] == told
    assert about["framing"] == "cltu"


def test_one_error_in_a_block_is_corrected_and_two_lose_the_command():
    bits = channel_bits("cltu", CRAFT, b"deploy the antenna")
    bits[[300, 370]] ^= 1
    [(data, about)] = heard(CRAFT, bits)
    assert data[5:] == b"deploy the antenna" and about["check"] == "corrected"
    bits[301] ^= 1
    assert not heard(CRAFT, bits)
