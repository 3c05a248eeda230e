# SPDX-License-Identifier: GPL-3.0-or-later
"""What we send, as other programs read it, and what others sent, as we read it."""

import json
import shutil

import numpy as np
import pmt
import pytest
import soundfile
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.base.ports import from_pdu
from satellite_tools import channel_bits, heard_by, satyaml

from direwolf_peer import atest
from gr_satellites_launcher import restore_old_names
from gr_satellites_peer import gr_satellites
from stock_signals import HEADER
from tools import run

PAYLOAD = HEADER + b"sent to a judge"
needs_gr_satellites = pytest.mark.skipif(
    not shutil.which("gr_satellites"), reason="needs gr-satellites"
)
needs_direwolf = pytest.mark.skipif(not shutil.which("atest"), reason="needs Dire Wolf")

# Our framing and its options; gr-satellites' deframer and its arguments.
PAIRS = [
    ("ax100", {}, "ax100", {"mode": "ASM"}),
    ("ax100", {"scrambler": "none"}, "ax100", {"mode": "ASM", "scrambler": "none"}),
    ("ax100-rs", {}, "ax100", {"mode": "RS"}),
    ("u482c", {}, "u482c", {}),
    ("u482c", {"convolutional": "NASA-DSN uninverted"}, "u482c", {}),
    ("usp", {}, "usp", {}),
    ("ccsds-uncoded", {}, "ccsds_rs", {"rs_en": False}),
    ("ccsds-rs", {"frame_size": 400, "rs_interleaving": 2}, "ccsds_rs", None),
    ("ccsds-rs", {"precoding": "differential", "scrambler": "none"}, "ccsds_rs", None),
    (
        "ccsds",
        {"rs_basis": "conventional", "precoding": "differential"},
        "ccsds_concatenated",
        None,
    ),
    ("ccsds", {"convolutional": "NASA-DSN"}, "ccsds_concatenated", None),
    ("ccsds", {"convolutional": "CCSDS uninverted"}, "ccsds_concatenated", None),
    ("ccsds", {"convolutional": "NASA-DSN uninverted"}, "ccsds_concatenated", None),
    ("ao40", {}, "ao40_fec", {}),
    ("ao40-short", {}, "ao40_fec", {"short_frames": True}),
    ("ao40-crc", {}, "ao40_fec", {"crc": True}),
    ("ao40-crc-short", {}, "ao40_fec", {"crc": True, "short_frames": True}),
    ("ao40-uncoded", {}, "ao40_uncoded", {}),
    ("astrocast", {}, "astrocast_fx25", {"nrzi": True}),
    ("astrocast-nrz", {}, "astrocast_fx25", {"nrzi": False}),
    ("ngham", {}, "ngham", {}),
    ("endurosat", {}, "binar1", {}),
    ("reaktor", {}, "reaktor_hello_world", {}),
    ("aalto1", {}, "aalto1", {}),
    ("fossasat", {}, "fossasat", {}),
    ("grizu", {}, "grizu263a", {}),
    ("lucky7", {}, "lucky7", {}),
    ("3cat1", {}, "sat_3cat_1", {}),
    ("tt64", {}, "tt64", {}),
    ("diy1", {}, "diy1", {}),
    ("snet", {}, "snet", {}),
    ("snet", {"coding": 1}, "snet", {}),
    ("salsat", {"coding": 0}, "snet", {"buggy_crc": False}),
    ("salsat", {"coding": 3}, "snet", {"buggy_crc": False}),
]


def first_message(flowgraph, queue):
    flowgraph.start()
    pdu = queue.pop(60)
    flowgraph.stop()
    flowgraph.wait()
    assert pdu is not None
    return from_pdu(pdu)[0]


@needs_gr_satellites
@pytest.mark.parametrize(("framing", "options", "judge", "arguments"), PAIRS)
def test_gr_satellites_deframes_our_bits_to_the_same_frame(
    framing, options, judge, arguments, monkeypatch
):
    restore_old_names()
    vector = pmt.init_u8vector  # version 4.4 gives it bytes, which GNU Radio 3.10 refuses
    monkeypatch.setattr(pmt, "init_u8vector", lambda size, data: vector(size, list(data)))
    from satellites.components import deframers

    bits = channel_bits(framing, options, PAYLOAD)
    ((ours, _),) = heard_by(skystation.packet_deframer(framing, options, soft_bits=False), bits)
    assert PAYLOAD[4:] in ours

    rng = np.random.default_rng(1)
    symbols = np.concatenate([2.0 * bits - 1, rng.choice([-1.0, 1.0], 20_000)])
    deframer = getattr(deframers, f"{judge}_deframer")(
        **options if arguments is None else arguments
    )
    flowgraph, queue = gr.top_block(), skystation.message_queue()
    flowgraph.connect(
        blocks.vector_source_f(symbols.tolist(), True), blocks.throttle(4, 1e5), deframer
    )
    flowgraph.msg_connect(deframer, "out", queue, "in")
    theirs = first_message(flowgraph, queue)
    assert theirs[: len(ours)] == ours
    assert len(theirs) - len(ours) in (0, 2 * (framing == "ao40-uncoded"))  # 4.4 keeps that CRC


@needs_gr_satellites
@pytest.mark.parametrize("mode", ["fsk9600-ax100", "bpsk9600-ccsds", "bpsk1200-ao40"])
def test_gr_satellites_decodes_our_signal(cli, mode):
    words = "--from", "N0CALL", "--text", "Hello " * 110, "--preamble", 1, "--iq"
    cli("encode", "--mode", mode, *words, "--out", "sent.wav")
    frames, _ = gr_satellites(cli.folder / "sent.wav", mode)
    assert any(b"Hello Hello" in frame for frame in frames)


@needs_direwolf
@pytest.mark.parametrize("mode", ["afsk1200-fx25", "fsk9600-fx25"])
def test_dire_wolf_corrects_our_fx25(cli, mode):
    cli("encode", "--mode", mode, "--from", "N0CALL", "--text", "x" * 90, "--out", "sent.wav")
    audio, rate = soundfile.read(cli.folder / "sent.wav")
    baud = 1200 if mode.startswith("afsk") else 9600
    start = rate // 2 + 400 * rate // baud  # in the frame, where HDLC cannot bear a gap
    audio[start : start + 24 * rate // baud] = 0
    soundfile.write(cli.folder / "damaged.wav", audio, rate)
    frames, _ = atest(cli.folder / "damaged.wav", mode.removesuffix("-fx25"))
    assert [frame[16:] for frame in frames] == [b"x" * 90]


@needs_direwolf
@pytest.mark.parametrize("parity_bytes", [16, 32, 64])
def test_we_correct_dire_wolfs_fx25(tmp_path, parity_bytes):
    run("gen_packets", "-X", parity_bytes, "-o", tmp_path / "sent.wav")
    audio, rate = soundfile.read(tmp_path / "sent.wav")
    sent = heard_by(skystation.ax25_receiver("afsk1200", rate, False), audio)
    for _, about in sent:
        start = round((about["offset_s"] + 0.2) * rate)
        audio[start : start + rate // 60] = np.random.default_rng(1).normal(0, 0.2, rate // 60)
    heard = heard_by(skystation.ax25_receiver("afsk1200-fx25", rate, False), audio)
    assert len(sent) == 4
    assert [(data, about["check"]) for data, about in heard] == [
        (data, "corrected") for data, _ in sent
    ]


def test_il2p_is_sent_as_in_the_specifications_example():
    bits = channel_bits("il2p", {}, bytes.fromhex("86A24040404060969668908A94FF03F0"))
    assert (
        np.packbits(bits[256:-64]).tobytes().hex()
        == "f15e48" + "6aea9cc20111fc141fda6ef25391bd476c5454"
    )


@pytest.mark.parametrize(
    "rest",
    ["f3fc", "a5dad8f6ea57373db12ab0de44a820d0" + "1d5a2b38"],
    ids=["version 0.4 at its lower level", "version 0.6"],
)
def test_il2p_is_heard_as_in_the_specifications_examples(rest):
    sent = "5555f15e48" + "26136d028cfefbe8aa942d6a344335" + "3c699f0c755a38a17f" + rest
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(sent), np.uint8))
    ((frame, _),) = heard_by(skystation.packet_deframer("il2p", soft_bits=False), bits)
    assert frame == bytes.fromhex("968264888aaee4969668908a9465b8cf") + b"012345678"


@needs_gr_satellites
def test_gr_satellites_blocks_take_our_pdus():
    from satellites.pdu_to_kiss import pdu_to_kiss

    deframer, to_kiss = (
        skystation.packet_deframer("ax100", soft_bits=False),
        pdu_to_kiss(),
    )
    flowgraph, queue = gr.top_block(), skystation.message_queue()
    flowgraph.connect(
        blocks.vector_source_b(channel_bits("ax100", {}, b"hi"), True),
        blocks.throttle(1, 1e4),
        deframer,
    )
    flowgraph.msg_connect(deframer, "frames", to_kiss, "in")
    flowgraph.msg_connect(to_kiss, "out", queue, "in")
    assert first_message(flowgraph, queue) == b"\xc0\x00hi\xc0"


def test_every_frame_of_the_satellites_recordings_is_heard(shared, tmp_path):
    folder, missed = shared / "recordings/framings", []
    for entry in json.loads((folder / "expected.json").read_text()):
        samples, rate = soundfile.read(folder / entry["file"])
        path = satyaml(tmp_path / "one.yml", entry["transmitter"])
        receiver = skystation.satellite_receiver("", rate, samples.ndim == 2, path)
        heard = {data.hex() for data, _ in heard_by(receiver, samples)}
        missed += [entry["file"]] * (not heard >= set(entry["frames"]))
    assert not missed


@pytest.mark.parametrize(
    ("name", "mode", "count", "words"),
    [
        ("il2p_ninotnc_afsk1200", "afsk1200-il2p", 6, b"BENCH afsk1200-il2p"),
        ("il2pc_ninotnc_bpsk1200", "bpsk1200-il2p", 6, b"BENCH bpsk1200"),
        ("il2pc_offair_bpsk300", "bpsk300-il2p", 2, bytes(one << 1 for one in b"GB7RDG")),
        ("ngham_floripasat2a", "fsk1200-ngham", 1, b"FSAT2A"),
        ("ngham_golds_ufsc", "fsk1200-ngham", 1, b"PY0EFS"),
    ],
)
def test_other_peoples_il2p_and_ngham_are_heard(shared, name, mode, count, words):
    audio, rate = soundfile.read(shared / f"recordings/more/{name}.wav")
    heard = heard_by(skystation.ax25_receiver(mode, rate, False), audio)
    assert [words in data for data, _ in heard] == [True] * count
