# SPDX-License-Identifier: GPL-3.0-or-later
"""Several stations' recordings, and repeats, decoded together."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.base.ports import from_pdu
from gnuradio.skystation.blocks.combining.combination import progress_s
from gnuradio.skystation.blocks.running import drain
from scipy import signal
from scipy.io import wavfile

from stock_signals import HEADER

RATE_HZ, BAUD = 48_000, 9600


def frames_of(seed, count=12):
    rng = np.random.default_rng(seed)
    return [HEADER + rng.bytes(80) for _ in range(count)]


def on_air(frames, mode):
    bursts = [skystation.encode(one, mode, RATE_HZ, preamble_s=0.05) for one in frames]
    gaps = np.random.default_rng(0).integers(4000, 8000, len(frames))
    air = np.concatenate([np.pad(one, (0, gap)) for one, gap in zip(bursts, gaps, strict=True)])
    return air / np.sqrt(np.mean(np.abs(air[np.abs(air) > 1e-4]) ** 2))


def heard_at(air, snr_db, seed, delay_s=0.2):
    """Each station has its own noise, frequency error, drift and sample clock."""
    rng = np.random.default_rng(seed)
    air = np.pad(air, (round(delay_s * RATE_HZ), RATE_HZ // 4))
    air = signal.resample(air, round(len(air) * (1 + rng.uniform(-50e-6, 50e-6))))
    time_s = np.arange(len(air)) / RATE_HZ
    turns = rng.uniform(-800, 800) * time_s + rng.uniform(-20, 20) * time_s**2
    noise = rng.normal(0, np.sqrt(0.5), (len(air), 2)) @ [1, 1j]
    level = np.sqrt(10 ** (snr_db / 10) * BAUD / RATE_HZ)
    return (0.1 * (level * air * np.exp(2j * np.pi * turns) + noise)).astype(np.complex64)


def three(air, snr_db):
    return [heard_at(air, snr_db, seed, delay_s) for seed, delay_s in enumerate([0.2, 1.9, 0.8])]


def data_of(heard):
    return [one.data for one in heard]


@pytest.mark.parametrize(
    ("mode", "snr_db"), [("fsk9600", 2.8), ("bpsk9600", 2.8), ("fsk9600-ax100", 1.5)]
)
def test_three_stations_decode_what_none_has_alone(mode, snr_db):
    frames = frames_of(1)
    stations = three(on_air(frames, mode), snr_db)
    assert sum(len(skystation.decode(one, RATE_HZ, mode)) for one in stations) <= 3
    heard = skystation.combine(stations, RATE_HZ, mode)
    assert len(heard) >= 10 and sorted(data_of(heard)) == sorted(set(data_of(heard)) & set(frames))
    assert sum(one.notes["combined"] and len(one.notes["recordings"]) == 3 for one in heard) >= 8


def test_the_command_takes_any_mix_of_files_and_names_them(cli, tmp_path):
    frames = frames_of(2)
    first, second, third = three(on_air(frames, "fsk9600"), 3.5)
    first.tofile(tmp_path / "a_48ksps.cf32")
    signal.resample_poly(second.conj(), 2, 1).astype(np.complex64).tofile(
        tmp_path / "b_96ksps.cf32"
    )
    narrow = signal.fftconvolve(third, signal.firwin(63, 6500, fs=RATE_HZ), "same")
    audio = np.angle(narrow[1:] * narrow[:-1].conj()) / 4
    wavfile.write(tmp_path / "c.wav", RATE_HZ, audio.astype(np.float32))
    files = ["a_48ksps.cf32", "b_96ksps.cf32", "c.wav"]
    heard = cli.json("decode", *files, "--combine", "--mode", "fsk9600")
    assert sum(bytes.fromhex(one["hex"]) in frames for one in heard) == len(heard) >= 10
    assert sum(one["recordings"] == files for one in heard) >= 8
    done = cli("decode", *files[:2], "lost.wav", "--combine", "--mode", "fsk9600", status=2)
    assert "[a_48ksps.cf32 + b_96ksps.cf32]" in done.stdout and "lost.wav" in done.stderr


def test_one_station_that_knows_the_mode_is_enough():
    frames = frames_of(3)
    air = on_air(frames, "bpsk9600")
    stations = three(air, 2.8)
    stations[0][: len(air) // 6] = heard_at(air, 15, 9)[: len(air) // 6]
    assert len(set(data_of(skystation.combine(stations, RATE_HZ))) & set(frames)) >= 10


def test_useless_and_unrelated_recordings_take_nothing_away():
    air = on_air(frames_of(4), "fsk9600")
    useful, others = three(air, 2.8), frames_of(5)
    before = data_of(skystation.combine(useful, RATE_HZ, "fsk9600"))
    useless = [heard_at(air, -40, 7), heard_at(on_air(others, "fsk9600"), 20, 8), 0 * air]
    after = skystation.combine([*useless, *useful], RATE_HZ, "fsk9600")
    assert sorted(data_of(after)) == sorted(before + others)
    assert all(len(one.notes["recordings"]) == 1 for one in after if one.data in others)


def test_a_frame_that_is_sent_again_is_given_again_but_not_for_each_station():
    frames = frames_of(6, 2) * 3
    heard = skystation.combine(three(on_air(frames, "fsk9600"), 15), RATE_HZ, "fsk9600")
    assert data_of(heard) == frames
    assert all(len(one.notes["recordings"]) == 3 and not one.notes["combined"] for one in heard)


def test_repeats_within_one_recording_add_up():
    (frame,) = frames_of(7, 1)
    recording = heard_at(on_air([frame] * 8, "bpsk9600-ax100"), 1, 1)
    assert not skystation.decode(recording, RATE_HZ, "bpsk9600-ax100")
    heard = skystation.combine([recording], RATE_HZ, "bpsk9600-ax100")
    assert set(data_of(heard)) == {frame} and all(one.notes["repeats"] > 1 for one in heard)


@pytest.mark.parametrize(("mode", "snr_db"), [("bpsk9600-ax100", 1), ("bpsk9600-plain", 4)])
def test_frames_that_differ_in_one_byte_are_not_repeats(mode, snr_db):
    (frame,) = frames_of(8, 1)
    alike = [frame[:50] + bytes([count]) + frame[51:] for count in range(16)]
    heard = skystation.combine([heard_at(on_air(alike, mode), snr_db, 1)], RATE_HZ, mode)
    assert not any("repeats" in one.notes for one in heard)


class late_start(gr.sync_block):
    """Passes nothing on until the others have told their queue that they have ended."""

    def __init__(self, others, queue):
        super().__init__("late_start", [np.complex64], [np.complex64])
        self._others, self._queue = others, queue

    def work(self, input_items, output_items):
        while self._others:
            pdu = self._queue.pop(0.1)
            self._others -= pdu is not None and progress_s(pdu) == np.inf
        output_items[0][:] = input_items[0]
        return len(output_items[0])


def test_the_block_adds_up_streams():
    frames, flowgraph = frames_of(1), gr.top_block()
    combiner, queue = skystation.station_combiner(3, skew_s=2), skystation.message_queue()
    progress = skystation.message_queue()
    late = late_start(2, progress)
    for number, samples in enumerate(three(on_air(frames, "fsk9600"), 2.8)):
        receiver = skystation.band_receiver("fsk9600", RATE_HZ)
        flowgraph.connect(blocks.vector_source_c(samples), *[late] * (number == 2), receiver)
        flowgraph.msg_connect(receiver, "soft_bits", progress, "in")
        for port in "frames", "soft_bits":
            flowgraph.msg_connect(receiver, port, combiner, f"in{number}")
    flowgraph.msg_connect(combiner, "frames", queue, "in")
    for junk in pmt.PMT_T, pmt.cons(pmt.to_pmt({"run": 1}), pmt.PMT_NIL):
        combiner._post(pmt.intern("in0"), junk)
    flowgraph.run()
    heard = dict(map(from_pdu, drain(queue)))
    assert len(heard) >= 10 and set(heard) <= set(frames)
    assert ["in0", "in1", "in2"] in [about["recordings"] for about in heard.values()]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a.wav", "./a.wav", "--combine"], "given twice"),
        (["a.wav", "--skew", "3"], "--skew is for --combine"),
        (["a.wav", "--combine", "--skew", "nan"], "the skew must be"),
        (["a.wav", "--combine", "--log", "log.jsonl"], "--combine"),
        ([*(f"{n}.wav" for n in range(17)), "--combine"], "from 1 to 16 stations"),
    ],
)
def test_what_cannot_be_combined_is_refused(cli, arguments, cause):
    assert cause in cli("decode", *arguments, status=2).stderr


def test_usp_decodes_below_the_reach_of_two_separate_trellises():
    frames = frames_of(9)
    for mirror in np.asarray, np.conj:
        samples = mirror(heard_at(on_air(frames, "fsk9600-usp"), 0, 1))
        heard = data_of(skystation.decode(samples, RATE_HZ, "fsk9600-usp"))
        assert len(heard) >= 8 and set(heard) <= set(frames)
