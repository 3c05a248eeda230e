# SPDX-License-Identifier: GPL-3.0-or-later
"""SSDV, against real packets and the pictures that the format's own program made of them."""

import random

import numpy as np
import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.products.pictures import jpeg, ssdv
from gnuradio.skystation.products.pictures.files import built_in_picture
from gnuradio.skystation.products.pictures.ssdv_packets import VARIANTS, packets_in
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from product_tools import gaps_in, losing_a_third, names, noise, pixels, real_frames, receive

PLANET = built_in_picture()


def parsed(frames):
    return [packet for frame in frames for packet in packets_in(frame)]


@pytest.mark.parametrize(
    "name",
    [
        "dslwp_137",
        "dslwp_075",
        "gaspacs",
        "silversat",
        "jy1sat_7",
        "hades_231",
        "hades_235",
        "hades_225",
    ],
)
def test_real_pictures(shared, tmp_path, name):
    (picture,) = {
        one["picture"] for one in receive(tmp_path, real_frames(shared, f"ssdv_{name}.kiss"))
    }
    assert abs(pixels(picture) - pixels(shared / f"recordings/products/ssdv_{name}.jpg")).max() <= 1


def test_a_whole_jy1sat_frame(shared):
    (packet,) = parsed(real_frames(shared, "ssdv_jy1sat_frame.kiss"))
    assert (packet.picture, packet.number, 16 * packet.columns, 16 * packet.rows) == (
        9,
        1,
        368,
        656,
    )


def test_we_cut_a_real_picture_into_the_packets_that_were_sent(shared):
    sent = parsed(real_frames(shared, "ssdv_silversat.kiss"))
    coded = ssdv._scan(4).decode(jpeg.bare_scan(ssdv.to_jpeg(sent)), 6 * sent[0].mcu_count)
    ours = ssdv.cut_scan(ssdv._blocks(coded), len(sent[0].payload))
    assert ours[:-1] == [(one.mcu_offset, one.mcu, one.payload) for one in sent[:-1]]


def test_our_parity_is_that_of_real_packets(shared):
    frames = real_frames(shared, "ssdv_hades_231.kiss")
    assert list(map(bytes, parsed(frames))) == frames


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_variant_is_sent_and_received(tmp_path, variant):
    frames = ssdv.packets_for(PLANET, "N0CALL-3", variant, jpeg_quality=86)
    last = receive(tmp_path, [ui_frame("N0CALL", "CQ", one) for one in frames])[-1]
    assert last["picture_share"] == 1
    assert abs(pixels(last["picture"]) - np.asarray(PLANET)).mean() < 5


@pytest.mark.parametrize(
    "options",
    [
        ["--mode=fsk9600", "--ssdv"],
        ["--mode=bpsk9600-ccsds", "--raw", "--ssdv=no-fec"],
        ["--mode=bpsk9600-ccsds", "--raw", "--ssdv=dslwp"],
    ],
)
def test_the_commands(cli, options):
    PLANET.save(cli.folder / "planet.png")
    cli("encode", "--from=N0CALL", "--image=planet.png", *options, "--out=air.wav")
    last = cli.json("decode", "air.wav", options[0])[-1]
    assert last["picture_share"] == 1
    assert abs(pixels(cli.folder / last["picture"]) - np.asarray(PLANET)).mean() < 5


def test_the_quantisers_in_the_file_are_those_that_coded_it(tmp_path):
    grain = Image.frombytes("L", (64, 64), noise(4096)).convert("RGB")
    shown = pixels(ssdv.to_jpeg(parsed(ssdv.packets_for(grain, "N0CALL", jpeg_quality=86))))
    assert abs(shown - np.asarray(grain)).mean() < 5


@settings(max_examples=30)
@given(st.integers(0, 999), st.integers(34, 256), st.integers(1, 100))
def test_the_length_of_packets_changes_no_pixel(seed, length, quality):
    picture = Image.frombytes("RGB", (6, 4), noise(72, seed)).resize((48, 32))
    sent = [ssdv.packets_for(picture, "N0CALL", "no-fec", quality, most) for most in (256, length)]
    assert ssdv.to_jpeg(parsed(sent[0])) == ssdv.to_jpeg(parsed(sent[1]))


def test_a_loss_harms_no_other_packet_and_a_later_pass_mends_it(tmp_path):
    frames = ssdv.packets_for(PLANET, "N0CALL", jpeg_quality=86, picture_number=3)
    heard, whole = (
        losing_a_third(frames[:-1], 1) + frames[-1:],
        pixels(ssdv.to_jpeg(parsed(frames))),
    )
    shown = pixels(receive(tmp_path, heard)[-1]["picture"])
    missing = [number for gap in gaps_in(tmp_path / "ssdv-N0CALL-3-160x128.gaps") for number in gap]
    assert missing == [n for n, one in enumerate(frames) if one not in heard]
    for packet, after in zip(parsed(heard), parsed(heard)[1:], strict=False):
        for mcu in range(packet.mcu, after.mcu) if after.number == packet.number + 1 else ():
            inside = np.s_[mcu // 10 * 16 + 2 :, mcu % 10 * 16 + 2 :]
            assert (shown[inside][:12, :12] == whole[inside][:12, :12]).all()
    receive(tmp_path, [frames[number] for number in missing])
    assert names(tmp_path) == ["ssdv-N0CALL-3-160x128.jpg", "ssdv-N0CALL-3-160x128.ssdv"]
    assert (tmp_path / "ssdv-N0CALL-3-160x128.ssdv").read_bytes() == b"".join(frames)
    assert (pixels(tmp_path / "ssdv-N0CALL-3-160x128.jpg") == whole).all()


def test_a_picture_number_that_is_used_again(tmp_path):
    pictures = PLANET, PLANET.rotate(180)
    sent = [ssdv.packets_for(one, "N0CALL", picture_number=0) for one in pictures]
    receive(tmp_path, sent[0] + sent[1])
    assert [path.read_bytes() for path in sorted(tmp_path.glob("*.ssdv"))] == list(
        map(b"".join, sent)
    )


@pytest.mark.parametrize("variant", ["standard", "hades"])
def test_fec_mends_an_unchecked_frame_and_the_crc_refuses_worse(variant):
    frame = ssdv.packets_for(PLANET, "N0CALL", variant)[0]
    for errors, expected in (16, packets_in(frame)), (18, []):
        damaged = bytearray(frame)
        for place in [1, *random.Random(0).sample(range(2, len(frame)), errors - 1)]:
            damaged[place] ^= 0x5A
        assert packets_in(bytes(damaged), is_checked=False) == expected


def test_packets_behind_a_header_before_padding_and_several_in_a_frame():
    short = ssdv.packets_for(PLANET, "N0CALL", most_bytes=100)[0]
    assert packets_in(b"header" + short + bytes(9)) == packets_in(short) != []
    assert len(packets_in(b"".join(ssdv.packets_for(PLANET, "N0CALL")[:3]))) == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["TOOLONG1"], "1 to 6 letters"),
        (["A", "x"], "none of SSDV's"),
        (["A", "dslwp", 50, 200], "need 218 bytes"),
    ],
)
def test_what_cannot_be_sent(arguments, cause):
    with pytest.raises(InputError, match=cause):
        ssdv.packets_for(PLANET, *arguments)
