# SPDX-License-Identifier: GPL-3.0-or-later
"""QPSK, OQPSK, fast BPSK and LRPT."""

import gzip
import time
from importlib import import_module
from threading import Event
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr, skystation
from gnuradio.skystation.base.errors import InputError
from gnuradio.skystation.base.ports import from_pdu, to_pdu
from gnuradio.skystation.blocks import modems
from gnuradio.skystation.modes.transmitters import parse_mode
from gnuradio.skystation.reception.channel import Channel
from gnuradio.skystation.reception.replay import Replay
from gnuradio.skystation.recordings import Hints
from packet_flowgraphs import frames_from, source_of

from psk_signals import SPACING, channel_bits, on_air, random_frames, waveform


def decoded(samples, rate_hz, mode="auto", **hints):
    return [one.data for one in skystation.decode(samples, rate_hz, mode, **hints)]


@pytest.mark.parametrize("is_named", [True, False])
@pytest.mark.parametrize(
    ("modulation", "baud"), [("bpsk", 250_000), ("qpsk", 5_000_000), ("oqpsk", 100_000)]
)
def test_a_weak_link_is_whole_through_doppler(modulation, baud, is_named):
    frames, rate_hz, mode = random_frames(30), SPACING * baud, f"{modulation}{baud}-ccsds"
    samples = on_air(waveform(channel_bits(frames), modulation), rate_hz, 0.5, baud / 6, -700)
    heard = skystation.decode(samples, rate_hz, mode if is_named else "auto")
    assert [one.data for one in heard] == frames
    assert {one.mode for one in heard} == {mode}


def test_a_link_that_changes_its_frames_size_loses_none():
    frames, bits = [], []
    for size in 223, 215, 100, 223:
        frames += (some := [one[:size] for one in random_frames(len(frames) + 5)[-5:]])
        bits.append(channel_bits(some, frame_size=str(size)))
    samples = on_air(waveform(np.concatenate(bits), "bpsk"), SPACING * 50_000, 3)
    assert decoded(samples, SPACING * 50_000) == frames


@pytest.mark.parametrize(
    ("modulation", "baud"),
    [("bpsk", 50_000), ("bpsk", 200_000), ("qpsk", 50_000), ("oqpsk", 50_000)],
)
def test_a_fade_costs_only_its_own_frames(modulation, baud):
    frames = random_frames(60)
    wave = waveform(channel_bits(frames), modulation)
    wave[len(wave) * 20 // 60 : len(wave) * 40 // 60] = 0
    wave[len(wave) // 2 :] *= 1j
    samples = on_air(wave, SPACING * baud, 3, 2000, 300)
    heard = decoded(samples, SPACING * baud, f"{modulation}{baud}-ccsds")
    assert set(frames[:19] + frames[41:]) <= set(heard) <= set(frames)


@pytest.mark.parametrize("modulation", ["qpsk", "oqpsk"])
@pytest.mark.parametrize("is_mirrored", [False, True])
def test_the_blocks_take_every_phase(modulation, is_mirrored):
    frames = random_frames(3)
    for quarter in range(4):
        samples = on_air(waveform(channel_bits(frames), modulation) * 1j**quarter, 38400, 6)
        heard = frames_from(
            source_of(samples.conj() if is_mirrored else samples),
            skystation.psk_demodulator(38400, 9600, modulation),
            skystation.packet_deframer("ccsds", modulation=modulation),
        )
        assert [data for data, _ in heard] == frames


def test_the_deframer_follows_the_slips_of_a_stock_costas_loop():
    frames = random_frames(40)
    symbols = channel_bits(frames).view(complex) / np.sqrt(2)
    for frame in (10.5, 20.5, 30.5):
        symbols[int(len(symbols) * frame / 40) :] *= 1j
    heard = frames_from(
        source_of(symbols * np.exp(0.4j)),
        digital.costas_loop_cc(0.02, 4),
        blocks.vector_to_stream(gr.sizeof_float, 2),
        skystation.packet_deframer("ccsds", modulation="qpsk"),
    )
    assert [data for data, _ in heard] == [
        frame for n, frame in enumerate(frames) if n not in (10, 20, 30)
    ]


@pytest.mark.parametrize("modulation", ["qpsk", "oqpsk"])
def test_the_modulator_makes_the_usual_waveform(modulation):
    bits = channel_bits(random_frames(1))
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    modulator = skystation.qpsk_modulator(SPACING * 1000, 1000, modulation == "oqpsk")
    flowgraph.connect(source_of((bits > 0).astype(np.uint8)), modulator, sink)
    flowgraph.run()
    made, wanted = np.array(sink.data())[8 * SPACING :][:4000], waveform(bits, modulation)[:4000]
    assert np.vdot(made, wanted).real > 0.995 * np.linalg.norm(made) * np.linalg.norm(wanted)
    assert 0.8 < np.abs(made).max() <= 1


@pytest.mark.parametrize(
    ("mode", "is_iq"),
    [
        ("qpsk9600", True),
        ("oqpsk9600", True),
        ("qpsk4800-ax100", True),
        ("oqpsk19200-usp", True),
        ("qpsk1200", False),
    ],
)
def test_bursts_are_sent_and_heard(mode, is_iq):
    frames = random_frames(2, 100)
    first, second = (skystation.encode([frame], mode, 96_000, is_iq=is_iq) for frame in frames)
    pause = np.zeros(20_001)
    samples = on_air(np.concatenate([pause, first, pause, -second, pause]), 96_000, 20)
    heard = decoded(samples if is_iq else samples.real, 96_000, mode)
    assert [data[:100] for data in heard] == frames


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "oqpsk"])
def test_scan_names_a_link_without_frames(modulation):
    bits = np.random.default_rng(3).choice([-1.0, 1.0], 40_000)
    wave = np.pad(waveform(bits, modulation), 40_000)
    found = skystation.scan(on_air(wave, 80_000, 17, 5000), 80_000)
    assert [(one.modulation, one.baud) for one in found] == [(modulation.lstrip("o"), 20_000)]


@pytest.mark.parametrize("rate_hz", [200_000, 1_000_000])
def test_lrpt_is_sent_and_found(rate_hz):
    frames = random_frames(8, 892)
    sent = np.pad(skystation.encode(frames, "lrpt", rate_hz), rate_hz // 4)
    heard = skystation.decode(on_air(sent, rate_hz, 10, 3000), rate_hz)
    assert [(one.mode, one.data) for one in heard] == [("lrpt", frame) for frame in frames]


def test_the_interleaver_is_found_and_bridges_a_fade():
    frames = random_frames(8, 892)
    sent = skystation.encode(frames, "lrpt80k", 200_000)
    sent[1_000_000:1_300_000] = 0
    assert decoded(on_air(sent, 200_000, 12, -2000), 200_000) == frames


def test_meteor_off_the_air(shared):
    folder = shared / "recordings/products"
    raw = np.frombuffer(gzip.decompress((folder / "lrpt_oqpsk.cu8.gz").read_bytes()), np.uint8)
    assert len(decoded((raw - np.float32(127.5)).view(np.complex64) / 128, 288_000)) == 5
    assert len(decoded(folder / "lrpt_qpsk.wav", None)) == 8
    soft = np.fromfile(folder / "lrpt_80k_soft.s8", np.int8).astype(np.float32) / 128
    assert len(decoded(soft.view(np.complex64), 80_000, "lrpt")) > 80


def test_what_cannot_be_received_is_refused():
    with pytest.raises(InputError, match="10,000,000"):
        parse_mode("qpsk10000001")
    with pytest.raises(InputError, match="at least 1350000 Hz"):
        modems.demodulator(parse_mode("qpsk1000000"), 1.2e6, True)
    with pytest.raises(ValueError, match="bpsk, qpsk or oqpsk"):
        skystation.psk_demodulator(48_000, 9600, "8psk")


def test_a_recording_waits_for_a_reader_that_falls_behind(tmp_path, monkeypatch):
    frames, paused = random_frames(40), Event()
    path = tmp_path / "link.cf32"
    np.tile(on_air(waveform(channel_bits(frames), "qpsk"), 4e6, 6), 20).tofile(path)
    source = import_module("gnuradio.skystation.blocks.recordings.recording_source")
    monkeypatch.setattr(source, "_MOST_UNREAD_MESSAGES", 10)
    clock = SimpleNamespace(sleep=lambda duration_s: paused.set() or time.sleep(duration_s))
    monkeypatch.setattr(source, "time", clock)
    replay = Replay(str(path), Hints(4e6), [Channel((parse_mode("qpsk1000000-ccsds"),))])
    assert paused.wait(120)
    assert replay._source.samples_read < replay.recording.sample_count / 2
    monkeypatch.setattr(source, "_MOST_UNREAD_MESSAGES", 1000)
    while not replay.has_ended:
        replay.collect(wait=True)
    assert [one.data for one in replay.heard] == frames * 20


def test_a_queue_counts_what_it_drops():
    queue, port = skystation.message_queue(), pmt.intern("in")
    sender, flowgraph = gr.basic_block("sender", None, None), gr.top_block()
    sender.message_port_register_out(port)
    flowgraph.msg_connect(sender, port, queue, port)
    flowgraph.start()
    for number in range(100_003):
        sender.message_port_pub(port, pmt.from_long(number))
    flowgraph.stop()
    flowgraph.wait()
    assert (queue.waiting(), queue.dropped(), pmt.to_long(queue.pop())) == (100_000, 3, 3)


def test_a_pdus_keys_are_read_as_gnu_radio_reads_them():
    about = {"a": 1, "b": 0.5, "c": "é", "d": True, "e": {"f": None}, "g": (1, "h"), "i": 2j}
    pdu = to_pdu(b"\0\xff", about)
    assert from_pdu(pdu) == (b"\0\xff", pmt.to_python(pmt.car(pdu))) == (b"\0\xff", about)
    assert from_pdu(to_pdu(b"")) == (b"", {})
