# SPDX-License-Identifier: GPL-3.0-or-later
"""TM and AOS frames to virtual channels, losses, space packets and telemetry."""

import csv
import random
from binascii import crc_hqx
from itertools import chain

import pytest
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.products.packets.demultiplexer import Demultiplexer
from gnuradio.skystation.products.packets.space_packets import apid_of, space_packet
from gnuradio.skystation.products.packets.transfer_frames import aos_frames, tm_frames
from hypothesis import example, given
from hypothesis import strategies as st
from product_tools import kiss_file, noise, real_frames, receive


def some_packets(count, seed=0, apid=5, longest=300):
    rng = random.Random(seed)
    return [space_packet(apid, n, rng.randbytes(rng.randint(2, longest))) for n in range(count)]


def extracted(frames, is_told=False):
    demultiplexer = Demultiplexer(is_told)
    return [one for found in map(demultiplexer.push, frames) if found for one in found.packets]


def with_fecf(frame):
    return frame + crc_hqx(frame, 0xFFFF).to_bytes(2)


def test_a_frame_by_spacepackets_with_a_secondary_header_and_a_control_field():
    packet = bytes.fromhex("0864c000000a20031900000000010239af")
    frame = with_fecf(bytes.fromhex("1a5b09c89800027a7a") + packet + b"CLCW")
    assert Demultiplexer().push(frame).as_json() == {
        **{"spacecraft": 421, "virtual_channel": 5, "frame_count": 200, "lost_frames": 0},
        **{"fecf": "good", "packets": [packet.hex()]},
    }


@given(st.integers(0, 999), st.integers(24, 1115), st.booleans(), st.sampled_from([9, 300, 3000]))
def test_tm_frames_give_every_packet_unaided(seed, frame_bytes, has_fecf, longest):
    packets = some_packets(12, seed, longest=min(longest, 30 * frame_bytes))
    frames = [one if has_fecf else one[:-2] for one in tm_frames(packets, frame_bytes, 42)]
    assert extracted(frames) == packets


@example(295, 11, True, False)  # A packet ends with the control field, by chance.
@given(st.integers(0, 999), st.integers(0, 12), st.booleans(), st.booleans())
def test_the_options_of_aos_frames_are_worked_out(seed, lead_bytes, has_control, has_fecf):
    packets = some_packets(12, seed)
    frames = [
        one + b"CLCW" * has_control for one in aos_frames(packets, 200, 7, 3, noise(lead_bytes))
    ]
    assert extracted(map(with_fecf, frames) if has_fecf else frames) == packets


@given(st.integers(0, 999), st.sets(st.integers(3, 40), max_size=15))
def test_a_loss_is_counted_and_costs_only_the_packets_that_it_touches(seed, lost):
    packets, field_bytes = some_packets(60, seed), 100
    frames = list(tm_frames(packets, field_bytes + 8, 1))
    demultiplexer, start, intact = Demultiplexer(), 0, []
    for packet in packets:
        touched = range(start // field_bytes, (start + len(packet) - 1) // field_bytes + 1)
        intact += [] if lost.intersection(touched) else [packet]
        start += len(packet)
    found = [demultiplexer.push(one) for n, one in enumerate(frames) if n not in lost]
    assert [packet for one in found if one for packet in one.packets] == intact
    assert demultiplexer.describe() == [
        f"spacecraft 1, virtual channel 0: {len(found)} frames received and {len(lost)} lost"
    ]


def test_aos_frames_that_each_hold_one_whole_packet():
    packets = [space_packet(3, n, noise(86, n)) for n in range(5)]
    assert extracted(aos_frames(packets, 100, 1)) == packets


def test_virtual_channels_keep_apart_and_the_count_wraps():
    sent = {number: some_packets(400, number, apid=number) for number in (1, 6)}
    streams = [list(tm_frames(sent[number], 100, 9, number))[:500] for number in sent]
    demultiplexer = Demultiplexer()
    found = list(filter(None, map(demultiplexer.push, chain(*zip(*streams, strict=True)))))
    assert not any(one.lost_frames for one in found)
    for number, packets in sent.items():
        own = [packet for one in found for packet in one.packets if apid_of(packet) == number]
        assert len(own) > 250
        assert own == packets[: len(own)]


def test_a_repeated_or_damaged_frame_gives_nothing_and_a_new_pass_loses_nothing():
    frames, demultiplexer = list(tm_frames(some_packets(40, longest=20), 100, 1)), Demultiplexer()
    for frame in frames[:3]:
        demultiplexer.push(frame)
    assert demultiplexer.push(frames[2]).packets == []
    assert demultiplexer.push(frames[3][:-1] + b"?").as_json() == {"fecf": "bad"}
    assert demultiplexer.push(frames[4]).lost_frames == 1
    assert demultiplexer.push(frames[6], time_s=6000).lost_frames == 0


def test_other_frames_are_not_taken_for_transfer_frames():
    rng = random.Random(1)
    frames = [rng.randbytes(223) for _ in range(10_000)]
    frames += [
        bytes([head, 2, n % 256, n % 256, 0x18]) + bytes(57) for head in (1, 65) for n in range(99)
    ]
    assert not any(map(Demultiplexer().push, frames))


def test_frames_that_hold_no_packets_are_counted_when_the_user_says_what_they_are():
    frames = [bytes([0x02, 0xA4, n, n, 0x40, 0]) + noise(50, n) for n in (1, 2, 5)]
    demultiplexer = Demultiplexer(is_told=True)
    assert [demultiplexer.push(one).lost_frames for one in frames] == [0, 0, 2]


def test_real_frames_whose_count_is_stuck(shared, tmp_path):
    results = receive(tmp_path, real_frames(shared, "meteor_vcdus.kiss"))
    counts = [int(one[4:8], 16) & 0x3FFF for keys in results for one in keys["packets"]]
    assert len(counts) > 1500
    assert counts == [(counts[0] + n) % 16_384 for n in range(len(counts))]
    assert not any(keys["lost_frames"] for keys in results)


@pytest.fixture
def layout(tmp_path):
    (path := tmp_path / "packets.yaml").write_text(
        "frames:\n"
        "  - {kind: power, apid: 100, fields: [{name: volts, type: u8, scale: 0.1, low: 7}]}\n"
        "  - {kind: heat, apid: 0x65, fields: [{name: celsius, type: i8}]}\n"
    )
    return path


def test_each_packet_gives_its_telemetry_live_and_from_the_log(cli, tmp_path, layout):
    contents = (100, b"\x3c\0"), (101, b"\xfb\0"), (7, b"other"), (100, b"\x50\0")
    frames = tm_frames([space_packet(apid, 0, data) for apid, data in contents], 64, 1)
    source = kiss_file(tmp_path / "pass.kiss", frames)
    done = cli("decode", source, "--telemetry", layout, "--telemetry-csv", "values.csv")
    assert "power: volts 6 (below 7)\n    heat: celsius -5\n    power: volts 8" in done.stdout
    assert "virtual channel 0: 1 frames received and 0 lost" in done.stderr
    with (tmp_path / "values.csv").open() as file:
        assert "-5" in chain(*csv.reader(file))
    (frame,) = cli.json("decode", source, "--telemetry", layout)
    assert (frame["telemetry"], "telemetry_alarms" in frame) == ({"volts": 8, "celsius": -5}, False)
    (tmp_path / "log.jsonl").write_text(cli("decode", source, "--json").stdout)
    assert len(cli.json("telemetry", "log.jsonl", "--telemetry", layout)) == 3


def test_a_packet_may_be_a_whole_frame(cli, tmp_path, layout):
    packet = space_packet(101, 0, b"\x07")
    source = kiss_file(tmp_path / "a.kiss", [packet, ui_frame("N0CALL", "CQ", packet)])
    results = cli.json("decode", source, "--telemetry", layout)
    assert [one["telemetry"] for one in results] == [{"celsius": 7}] * 2


def test_a_layout_with_no_apid_reads_the_frame_itself(cli, tmp_path):
    source = kiss_file(tmp_path / "a.kiss", tm_frames(some_packets(2, longest=9), 64, 42))
    (frame,) = cli.json("decode", source, "--telemetry", "{fields: [{name: id, type: u12}]}")
    assert (len(frame["packets"]), frame["telemetry"]) == (2, {"id": 42})
