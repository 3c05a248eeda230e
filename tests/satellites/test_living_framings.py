# SPDX-License-Identifier: GPL-3.0-or-later
"""S-NET, Fox and HADES, on what the satellites and their makers sent."""

import json

import numpy as np
import pytest
from gnuradio import skystation
from satellite_tools import channel_bits, heard_by


def entry_for(shared, name):
    entries = json.loads((shared / "recordings/products/expected.json").read_text())
    return next(one for one in entries if one["file"] == name)


def frames_in(shared, name):
    stored = filter(None, (shared / "recordings/products" / name).read_bytes().split(b"\xc0"))
    return [one[1:].replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb") for one in stored]


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        ("snet_a.wav", "afsk1200-snet"),
        ("fox1a_duv.wav", "auto"),
        ("fox1d_high_speed.wav", "fsk9600-fox-hs"),
        ("huskysat1.wav", "bpsk1200-fox-bpsk"),
    ],
)
def test_a_recording_gives_the_frames_that_other_programs_get(cli, shared, name, mode):
    lines = cli("decode", shared / "recordings/products" / name, "--mode", mode, "--json").stdout
    assert {json.loads(one)["hex"] for one in lines.splitlines()} >= set(
        entry_for(shared, name)["frames"]
    )


@pytest.mark.parametrize("series", ["r", "sa"])
def test_the_samples_of_hades_are_heard_and_sent_bit_for_bit(shared, series):
    name, framing = f"hades_{series}_samples.kiss", f"hades-{series}"
    packets = map(bytes.fromhex, entry_for(shared, name)["on_air"])
    for frame, packet in zip(frames_in(shared, name), packets, strict=True):
        length = bytes([len(packet)]) if series == "sa" else b""
        air = b"\xaa" * 32 + b"\xbf\x35" + length + packet + b"\xaa" * 8
        bits = np.unpackbits(np.frombuffer(air, np.uint8))
        [(data, about)] = heard_by(skystation.packet_deframer(framing, soft_bits=False), bits)
        assert data == (frame if frame[0] >> 4 in (10, 11, 13) else frame[:-2])
        assert about["check"] == ("unchecked" if frame[0] >> 4 in (10, 11, 13) else "clean")
        assert np.array_equal(channel_bits(framing, {}, data), bits)


def test_a_picture_packet_of_hades_sa_is_corrected_by_its_own_parity(shared):
    packet = frames_in(shared, "ssdv_hades_235.kiss")[0]
    bits = channel_bits("hades-sa", {}, packet)
    bits[400:1400:100] ^= 1
    [(data, about)] = heard_by(skystation.packet_deframer("hades-sa", soft_bits=False), bits)
    assert (data, about["check"]) == (packet, "corrected")
