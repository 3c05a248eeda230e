# SPDX-License-Identifier: GPL-3.0-or-later
"""A strong signal is never lost, repeated or misnamed, whatever it and its surroundings are."""

import numpy as np
import pytest
from band_tools import hear
from gnuradio import skystation
from scipy import signal

from band_signals import burst, morse, turned, white_noise
from fsk_signals import Sender
from stock_signals import HEADER, bpsk, channel_bits

RATE_HZ = 96_000


def drawn(seed):
    """A mode's name, its frames, and their bursts in noise. Our modulators have no part in it."""
    random = np.random.default_rng(seed)
    modulation = random.choice(["bpsk", "fsk", "fsk", "afsk"])
    baud = 1200 if modulation == "afsk" else int(random.choice([1200, 2400, 4800, 9600, 12_000]))
    is_plain = modulation == "afsk" or random.random() < 0.3
    mode = f"{modulation}{baud}" + "-plain" * (is_plain and modulation != "afsk")
    ebn0_db, flags = random.uniform(24, 45), int(random.integers(12, 60))
    deviation_hz = 3000 if modulation == "afsk" else baud * random.choice([0.25, 0.33, 0.5, 1])
    frames = [HEADER + random.bytes(random.integers(30, 150)) for _ in range(3)]
    parts = []
    for frame in frames:
        if modulation == "bpsk":
            wave = bpsk(channel_bits([frame], not is_plain, flags), RATE_HZ // baud)
            wave *= np.sqrt(10 ** (ebn0_db / 10) * baud / RATE_HZ)
        else:
            wave = Sender(mode, RATE_HZ, deviation_hz, lead_flags=flags).burst(frame, ebn0_db)
        parts += [np.zeros(round(random.uniform(0.02, 0.6) * RATE_HZ)), wave]
    air = np.concatenate([*parts, np.zeros(RATE_HZ // 10)])
    drift_hz = random.uniform(-100, 100) * np.arange(len(air)) / RATE_HZ
    air = turned(air, RATE_HZ, random.uniform(-25e3, 25e3) + drift_hz)
    return mode, frames, (air + white_noise(len(air), random)) * 10 ** random.uniform(-4, 0)


def heard_in(samples, rate_hz, mode="auto"):
    return [(one.data, one.mode) for one in skystation.decode(samples, rate_hz, mode)]


@pytest.mark.parametrize("seed", range(24))
def test_any_ordinary_signal_comes_out_whole(seed):
    mode, frames, air = drawn(seed)
    for sought in mode, "auto":
        assert sorted(heard_in(air, RATE_HZ, sought)) == sorted((one, mode) for one in frames)


@pytest.mark.parametrize("mode", ["fsk1200-plain", "fsk9600-plain", "afsk1200"])
@pytest.mark.parametrize("filling", [b"\0" * 200, b"\1" * 30, b"\xff" * 100], ids=["0", "1", "ff"])
def test_bytes_that_repeat_are_not_taken_for_carriers(mode, filling):
    deviation_hz = 375 if mode == "fsk1200-plain" else 3000
    air = np.pad(Sender(mode, deviation_hz=deviation_hz).burst(HEADER + filling, 35), 12_000)
    air += white_noise(len(air), np.random.default_rng(1))
    assert heard_in(air, 48_000) == [(HEADER + filling, mode)]


@pytest.mark.parametrize(
    "mode", ["bpsk1200-plain", "fsk9600-plain", "fsk9600-ax100", "fsk2400-ngham", "bpsk9600-ccsds"]
)
@pytest.mark.parametrize("is_iq", [True, False])
def test_a_signal_with_no_noise_at_all_is_heard(mode, is_iq):
    frames = [HEADER + b"Hello %d" % number for number in range(3)]
    air = skystation.encode(frames, mode, 48_000, is_iq=is_iq)
    told = heard_in(air, 48_000, mode)
    assert [sum(one in data for data, _ in told) for one in frames] == [1, 1, 1]
    assert sorted(heard_in(air, 48_000)) == sorted(told)


@pytest.mark.parametrize(
    "mode", ["qpsk4800", "qpsk9600-ccsds", "oqpsk4800", "oqpsk9600-ccsds", "skywave2", "skywave4"]
)
@pytest.mark.parametrize("is_iq", [True, False])
@pytest.mark.parametrize("text", ["Hi", "Water " * 30])
def test_one_short_burst_of_qpsk_is_found_with_its_snr(mode, is_iq, text):
    air = skystation.encode(text, mode, 48_000, is_iq=is_iq, call_sign="N0CALL")
    noise = 0.01 * white_noise(len(air), np.random.default_rng(1))
    [frame] = skystation.decode(air + (noise if is_iq else noise.real), 48_000)
    assert frame.mode == mode and text.encode() in frame.data and frame.snr_db > 10


def test_bpsk_in_audio_is_not_named_after_the_tones_that_read_it_too():
    frames = [np.random.default_rng(number).bytes(256) for number in range(2)]
    audio = skystation.encode(frames, "bpsk1200-ao40", 48_000, is_iq=False)
    audio += np.random.default_rng(1).normal(0, 0.03, len(audio))
    assert heard_in(audio, 48_000) == [(one, "bpsk1200-ao40") for one in frames]
    assert [one.label for one in skystation.scan(audio, 48_000)] == ["bpsk1200-ao40"]


FRAME = HEADER + np.random.default_rng(1).bytes(80)


def burst_at(offset_hz, ebn0_db, sender=Sender("fsk4800", RATE_HZ, 1200)):  # noqa: B008
    air = turned(np.pad(sender.burst(FRAME, ebn0_db), RATE_HZ // 2), RATE_HZ, offset_hz)
    return air + white_noise(len(air), np.random.default_rng(2))


@pytest.mark.parametrize("mode", ["fsk4800", "auto"])
def test_a_far_stronger_carrier_elsewhere_hides_nothing(mode):
    air = burst_at(20e3, 16)
    air += turned(np.full(len(air), 3000.0), RATE_HZ, -30e3)
    assert heard_in(air, RATE_HZ, mode) == [(FRAME, "fsk4800")]


@pytest.mark.parametrize("mode", ["fsk9600", "auto"])
def test_fsk_of_a_high_index_is_heard(mode):
    air = burst_at(5e3, 25, Sender("fsk9600", RATE_HZ, 14_400))
    assert heard_in(air, RATE_HZ, mode) == [(FRAME, "fsk9600")]


def test_clipping_repeats_no_frame_and_is_warned_of(capfd):
    air = burst_at(9e3, 50)
    air = air.real.clip(-10, 10) + 1j * air.imag.clip(-10, 10)
    [(frame, about)] = hear(air / 10, RATE_HZ).pdus
    assert (frame, about["freq_hz"]) == (FRAME, pytest.approx(9e3, abs=100))
    assert "clipped" in "".join(capfd.readouterr())
    assert hear(burst_at(9e3, 50) / 100, RATE_HZ).frames == [FRAME]
    assert "clipped" not in "".join(capfd.readouterr())


def test_the_harmonics_of_clipped_morse_are_not_read_again():
    key = np.pad(morse("CQ DE N0CALL", 20, 12_000), 12_000)
    audio = key * np.sin(2 * np.pi * 700 * np.arange(len(key)) / 12_000)
    audio = audio.clip(-0.2, 0.2) + np.random.default_rng(1).normal(0, 0.002, len(key))
    assert heard_in(audio, 12_000) == [(b"CQ DE N0CALL", "morse")]


def test_filtered_noise_gets_no_name():
    noise = white_noise(5 * RATE_HZ, np.random.default_rng(1))
    air = signal.oaconvolve(noise, signal.firwin(201, 4000, fs=RATE_HZ), "same")
    air += 0.03 * white_noise(len(air), np.random.default_rng(2))
    assert [one.label for one in skystation.scan(air, RATE_HZ)] in ([], ["unknown"])


@pytest.mark.parametrize("apart_hz", [2000, 2900, 4000])
def test_the_track_of_an_earlier_burst_does_not_swallow_the_next(apart_hz):
    other = HEADER + np.random.default_rng(2).bytes(44)
    wide = Sender("fsk9600", RATE_HZ, 3000).burst(other, 24)
    first = turned(np.pad(wide, RATE_HZ // 2), RATE_HZ, -6700)
    first += white_noise(len(first), np.random.default_rng(3))
    air = np.concatenate([first, burst_at(-6700 + apart_hz, 28)])
    assert heard_in(air, RATE_HZ) == [(other, "fsk9600"), (FRAME, "fsk4800")]


def air_of(bursts, seconds, seed):
    """Each burst is a mode, its Eb/N0, its start and its frequency."""
    random = np.random.default_rng(seed)
    air, sent = white_noise(round(seconds * RATE_HZ), random), set()
    for mode, ebn0_db, start_s, offset_hz in bursts:
        frame = HEADER + random.bytes(60)
        wave = signal.resample_poly(burst(mode, frame, ebn0_db), 2, 1) / np.sqrt(2)
        air[round(start_s * RATE_HZ) :][: len(wave)] += turned(wave, RATE_HZ, offset_hz)
        sent.add((frame, mode))
    return air, sent


@pytest.mark.parametrize("seed", range(8))
def test_a_stronger_neighbour_takes_no_frames_from_the_next_channel(seed):
    starts_s = 0.2 + np.arange(3) + np.random.default_rng(seed).uniform(0, 0.15, (2, 3))
    ours = [("afsk1200", 24, start_s, 0) for start_s in starts_s[0]]
    air, sent = air_of(ours + [("afsk1200", 33, at_s, 12_500) for at_s in starts_s[1]], 3.5, seed)
    for sought in "afsk1200", "auto":
        assert set(heard_in(air, RATE_HZ, sought)) == sent


@pytest.mark.parametrize("apart_hz", [-650, -400, 400, 650])
def test_the_decoder_of_an_earlier_burst_does_not_name_the_next(apart_hz):
    air, sent = air_of([("bpsk1200", 25, 0.8, 5000), ("afsk1200", 26, 2.9, 5000 + apart_hz)], 5, 1)
    assert set(heard_in(air, RATE_HZ)) == sent


@pytest.mark.parametrize("seed", range(12))
def test_bursts_of_several_kinds_in_turn_on_one_channel_all_come_out(seed):
    random, bursts, start_s = np.random.default_rng(seed), [], 0.2
    for mode in random.choice(["fsk9600", "fsk4800", "bpsk9600", "bpsk1200", "afsk1200"], 6):
        bursts.append((str(mode), random.uniform(22, 36), start_s, random.uniform(-2500, 2500)))
        start_s += len(burst(mode, bytes(76), 0)) / 48_000 + random.uniform(0.06, 0.3)
    air, sent = air_of(bursts, start_s + 0.2, seed)
    assert sorted(heard_in(air, RATE_HZ)) == sorted(sent)


@pytest.mark.parametrize("mode", ["afsk1200", "auto"])
def test_afsk_on_fm_gives_its_carrier_closely_enough_to_name_a_satellite(mode):
    offsets_hz = np.random.default_rng(3).uniform(-3000, 3000, 6)
    air, _ = air_of([("afsk1200", 22, 0.2 + n, hz) for n, hz in enumerate(offsets_hz)], 6.2, 3)
    heard_hz = [one.freq_offset_hz for one in skystation.decode(air, RATE_HZ, mode)]
    assert heard_hz == pytest.approx(offsets_hz, abs=40)


@pytest.mark.parametrize("index", [0.25, 0.35, 0.5, 0.75])
@pytest.mark.parametrize("rate_hz", [1_000_000, 2_500_000])
def test_a_capture_of_a_few_milliseconds_is_heard(rate_hz, index):
    air = np.pad(Sender("fsk250000", rate_hz, index * 125e3, lead_flags=40).burst(FRAME, 28), 200)
    air = turned(air, rate_hz, 220e3) + white_noise(len(air), np.random.default_rng(3))
    assert heard_in(air, rate_hz) == [(FRAME, "fsk250000")]
