# SPDX-License-Identifier: GPL-3.0-or-later
"""Whitening and CRCs that a description spells out, against published values."""

import numpy as np
import pytest
from gnuradio import skystation
from gnuradio.skystation.base.errors import InputError
from gnuradio.skystation.modes.framings import described
from satellite_tools import channel_bits, heard_by

SYNC = {"sync": "930B51DE"}


def block_sent(options, payload):
    """It is also heard again."""
    options = {**SYNC, **options}
    bits = channel_bits("custom", options, payload)
    [(data, _)] = heard_by(skystation.packet_deframer("custom", options, soft_bits=False), bits)
    assert data == payload
    return np.packbits(bits).tobytes()[36:-8]


@pytest.mark.parametrize(
    ("width", "polynomial", "initial", "reflected", "final_xor", "check"),
    [
        (5, "05", "1F", True, "1F", "19"),  # USB
        (8, "x^8 + x^2 + x + 1", "0", False, "0", "f4"),  # SMBus
        (12, "80F", "0", False, "0", "0f5b"),  # DECT
        (16, "0x3D65", "0", True, "FFFF", "ea82"),  # DNP
        (24, "1864CFB", "B704CE", False, "0", "21cf02"),  # OpenPGP
        (64, "42F0E1EBA9EA3693", "F" * 16, True, "F" * 16, "995dc9bbdf1939fa"),  # XZ
    ],
)
def test_a_crc_of_any_width_has_its_check_value(
    width, polynomial, initial, reflected, final_xor, check
):
    keys = {"width": width, "polynomial": polynomial, "initial": initial, "reflected": reflected}
    options = {f"crc_{key}": value for key, value in {**keys, "final_xor": final_xor}.items()}
    assert (
        block_sent({**options, "frame_size": 9 + len(check) // 2}, b"123456789")[9:].hex() == check
    )


@pytest.mark.parametrize(
    ("keys", "start"),
    [
        ({"polynomial": "x^9+x^5+1", "order": "LSB"}, "ffe11d9a"),
        ({"polynomial": "221", "seed": "1E1"}, "87b859b7"),
        ({"polynomial": "1A9"}, "ff480ec0"),
        ({"sequence": "12 34 56"}, "12345612"),
    ],
)
def test_whitening_is_spelt_out_and_may_leave_the_length_clear(keys, start):
    options = {f"scrambler_{key}": value for key, value in {**keys, "from": 1}.items()}
    sent = block_sent({**options, "length_at": 0, "crc": "X.25"}, bytes(4) + b"data")
    assert sent[:5].hex() == "08" + start


def test_reed_solomon_with_16_parity_bytes_has_the_generator_of_ccsds():
    powers = [1]
    while len(powers) < 255:
        powers.append(powers[-1] << 1 ^ 0x187 * (powers[-1] >> 7))
    # CCSDS 131.0-B lists the coefficients as these powers of alpha, and then again backwards.
    half = [0, 30, 230, 49, 235, 129, 81, 76, 173]
    options = {"reed_solomon": "CCSDS", "rs_parity": 16, "frame_size": 1}
    word = np.packbits(channel_bits("custom", {**SYNC, **options}, b"\x01")).tobytes()[36:-8]
    assert [powers.index(byte) for byte in word] == half + half[-2::-1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"crc_polynomial": "1021"}, "crc_width: is missing"),
        ({"crc_width": 12}, "crc_polynomial: is missing"),
        ({"crc_width": 8, "crc_polynomial": "1021"}, "crc_polynomial: '1021' is not"),
        ({"scrambler_polynomial": "x^9+y"}, "scrambler_polynomial: .* is not a sum"),
        ({"scrambler_polynomial": "110"}, "scrambler_polynomial: give its highest term"),
        ({"scrambler_polynomial": "221", "scrambler_seed": "0"}, "scrambler_seed: "),
        ({"scrambler_from": 1}, "scrambler_from: this key has no meaning"),
    ],
)
def test_a_faulty_key_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        described("custom", {**SYNC, "frame_size": 20, **keys})
