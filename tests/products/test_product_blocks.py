# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks for packets, files and pictures, message by message."""

from itertools import islice

import pytest
from gnuradio import skystation
from gnuradio.skystation.base.ports import from_pdu, to_pdu
from gnuradio.skystation.products.packets.space_packets import space_packet
from gnuradio.skystation.products.packets.transfer_frames import tm_frames
from gnuradio.skystation.products.pictures.files import built_in_picture
from product_tools import names, noise, pixels, real_frames


def published(block):
    """A list that gains the port, bytes and metadata of each message that the block gives."""
    messages = []
    block._publish = lambda port, pdu: messages.append((port, *from_pdu(pdu)))
    return messages


def test_the_extractor_gives_the_chosen_packets_and_tells_of_a_loss():
    packets = [space_packet(1 + n % 2, n, noise(26, n)) for n in range(6)]
    messages = published(block := skystation.packet_extractor([2]))
    for number, frame in enumerate(tm_frames(packets, 40, 9, 3)):
        if number not in (2, 3):
            block._on_frame(to_pdu(frame, {"offset_s": 1.0 + number}))
    about = {"spacecraft": 9, "virtual_channel": 3, "apid": 2}
    assert messages == [
        ("packets", packets[1], about | {"offset_s": 2}),
        ("text", b"spacecraft 9, virtual channel 3: lost 2\n", {}),
        ("packets", packets[5], about | {"offset_s": 6}),
    ]


def test_the_senders_next_round_fills_the_assemblers_gaps(tmp_path):
    (tmp_path / "log.txt").write_bytes(noise(5000))
    frames = list(islice(skystation.cfdp_sender(tmp_path / "log.txt")._frames, 60))
    messages = published(block := skystation.file_assembler(tmp_path / "got"))
    for frame in frames[:5] + frames[9:]:
        block._on_frame(to_pdu(frame))
    block.stop()
    (name,) = names(tmp_path / "got")
    assert (tmp_path / "got" / name).read_bytes() == noise(5000)
    assert messages[-1][1].endswith(b"-log.txt: complete\n")


@pytest.mark.parametrize("azimuths_deg", [(170, 100), (10, 80)])
def test_pointing_turns_meteors_picture(tmp_path, azimuths_deg):
    built_in_picture().resize((1568, 32)).save(tmp_path / "scene.png")
    frames = skystation.lrpt_sender(tmp_path / "scene.png")._frames
    messages = published(block := skystation.file_assembler(tmp_path / "got"))
    for azimuth_deg in azimuths_deg:
        block._on_look(to_pdu(b"", {"azimuth_deg": azimuth_deg, "elevation_deg": 20}))
        for frame in islice(frames, 15):
            block._on_frame(to_pdu(frame))
    block.stop()
    (path,) = (data.decode() for port, data, _ in messages if port == "picture")
    step = -1 if azimuths_deg[0] > 90 else 1
    assert abs(pixels(path)[::step, ::step][:16] - pixels(tmp_path / "scene.png")[:16]).mean() < 3


def test_a_sender_keeps_to_its_bit_rate():
    messages = published(block := skystation.ssdv_sender("N0CALL", bit_rate=9600))
    assert block._tick() == pytest.approx(8 * sum(len(data) for _, data, _ in messages) / 9600)
    assert [about["more"] for _, _, about in messages] == [True] * 4 + [False]


def test_the_assembler_finds_real_chunks_in_a_kiss_stream(shared, tmp_path):
    block = skystation.file_assembler(tmp_path)
    for frame in real_frames(shared, "../framings/by701.wav"):
        block._on_frame(to_pdu(frame))
    block.stop()
    expected = shared / "recordings/products/by701.jpg"
    assert (tmp_path / "by70-1-18.part").read_bytes() == expected.read_bytes()
