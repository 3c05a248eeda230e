# SPDX-License-Identifier: GPL-3.0-or-later
import shutil

import numpy as np
import pmt
import pytest
from gnuradio import blocks, skystation
from gnuradio.skystation.lab.studies.arrays import array_source, run
from hf_signals import (
    BAUD,
    RATE_HZ,
    SPS,
    burst,
    frames_in,
    hear,
    noisy,
    some_frames,
    tone,
    with_echo,
)
from scipy.signal import butter, resample, sosfilt, welch

from gr_satellites_peer import gr_satellites
from stock_signals import noise

FRAMES = some_frames(20)


@pytest.fixture(scope="module")
def signal():
    return burst(FRAMES, lead_flags=64)


def test_in_white_noise_it_is_within_half_a_db_of_theory():
    frames = some_frames(200)
    # At 7.5 dB, an ideal receiver passes 68% of these 960-bit frames.
    assert len(frames_in(noisy(burst(frames), 8))) > 0.68 * len(frames)


@pytest.mark.parametrize("offset_hz", [-1900, 130, 1500])
def test_it_reports_frequency_snr_and_time(signal, offset_hz):
    heard = hear(noisy(signal * tone(len(signal), offset_hz), 14))
    assert [frame for frame, _ in heard] == FRAMES
    about = heard[0][1]
    assert about["freq_hz"] == pytest.approx(offset_hz, abs=2)
    assert about["snr_db"] == pytest.approx(14, abs=0.7)
    assert about["offset_s"] == pytest.approx((306 + 8 * 64) / BAUD, abs=0.004)


@pytest.mark.parametrize("delay_symbols", [1, 3.5, 13, 46])
@pytest.mark.parametrize("gain", [1, -1, 1j, 0.5, 2])
def test_echoes_are_equalised_even_when_they_cancel(signal, delay_symbols, gain):
    assert frames_in(noisy(with_echo(signal, delay_symbols, gain), 20)) == FRAMES


@pytest.mark.parametrize("ppm", [-1000, 1000])
def test_it_follows_a_wrong_clock(signal, ppm):
    assert frames_in(noisy(resample(signal, round(len(signal) * (1 + ppm / 1e6))), 13)) == FRAMES


@pytest.mark.parametrize("level", [1e-7, 1e7])
def test_the_level_does_not_matter(signal, level):
    assert frames_in(level * noisy(signal, 13)) == FRAMES


@pytest.mark.parametrize(("freq_hz", "level"), [(0, 1), (0, 10), (1713, 10), (8000, 30)])
def test_a_steady_carrier_is_removed(signal, freq_hz, level):
    late = np.pad(signal * tone(len(signal), 130), (2000 * SPS, 0))
    assert frames_in(noisy(late, 15) + level * tone(len(late), freq_hz)) == FRAMES


def test_clicks_are_blanked(signal):
    clicked = noisy(signal, 15)
    clicked[::2001] += 100
    assert frames_in(clicked) == FRAMES


def test_it_joins_a_burst_and_comes_back_after_a_fade(signal):
    faded = signal[len(signal) // 5 :].copy()
    faded[len(faded) // 2 :][: 500 * SPS] = 0
    heard = frames_in(noisy(faded, 14))
    assert heard[0] in FRAMES[:5]
    assert heard[-5:] == FRAMES[-5:]
    assert len(heard) >= 13


def test_stations_may_follow_each_other_closely():
    chance = np.random.default_rng(1)
    bursts = [burst([frame], lead_flags=64)[250 * SPS : -250 * SPS] for frame in FRAMES]
    mixed = [b * tone(len(b), chance.uniform(-400, 400)) * chance.uniform(1, 30) for b in bursts]
    assert frames_in(noisy(np.concatenate(mixed), 14)) == FRAMES


@pytest.mark.parametrize(("baud", "carrier_hz"), [(300, 700), (300, 2300), (1200, 1400)])
def test_narrow_rates_pass_an_ssb_filter(baud, carrier_hz):
    sps = 12_000 // baud
    sent = burst(FRAMES[:5], sps)
    audio = noisy(sent * tone(len(sent), carrier_hz, 12_000), 17, sps).real
    filtered = sosfilt(butter(6, [300, 2700], "band", fs=12_000, output="sos"), audio)
    assert frames_in(filtered, f"hf{baud}", 12_000) == FRAMES[:5]


def soft_bits(samples, most_items):
    source, sink = array_source(samples.astype(np.complex64)), blocks.vector_sink_f()
    demodulator = skystation.hf_demodulator(RATE_HZ)
    cutter = blocks.copy(8)
    cutter.set_max_noutput_items(most_items)
    run(source, cutter, demodulator, sink)
    return sink.data()


def test_the_bits_do_not_depend_on_buffer_sizes(signal):
    samples = noisy(with_echo(signal[:30_000], 5, 0.8j), 9) + 0.5
    bits = soft_bits(samples, 4096)
    assert len(bits) > 4000
    assert soft_bits(samples, 97) == pytest.approx(bits, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("level", [0, 1])
def test_noise_and_silence_give_no_bits(level):
    assert not soft_bits(level * noise(200_000, 1), 4096)


def test_damaged_samples_cost_only_their_frames(signal):
    damaged = noisy(signal, 15)
    damaged[20_000:20_100] = np.nan
    damaged[20_100:20_200] = 1e9
    assert frames_in(damaged)[-14:] == FRAMES[-14:]


def test_the_symbols_port_shows_the_constellation_and_the_loop(signal):
    demodulator, queue = skystation.hf_demodulator(RATE_HZ), skystation.message_queue()
    samples = noisy(with_echo(signal, 7, 0.7) * tone(len(signal), 50), 25).astype(np.complex64)
    ports = [(demodulator, "symbols", queue, "in")]
    run(array_source(samples), demodulator, blocks.null_sink(4), messages=ports)
    runs = [pmt.to_python(queue.pop()) for _ in range(200)][20:]
    symbols = np.concatenate([symbols for _, symbols in runs])
    assert np.std(symbols - np.sign(symbols.real)) < 0.08
    times_s, phases = np.transpose([(about["offset_s"], about["phase_rad"]) for about, _ in runs])
    assert np.polyfit(times_s, phases, 1)[0] / (2 * np.pi) == pytest.approx(50, abs=0.1)
    assert 0 < np.std([about["error_rad"] for about, _ in runs]) < 0.05


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((8000,), "at least 10000 Hz"),
        ((48_000, 1), "baud"),
        ((np.nan,), "baud"),
        ((48_000, 1200, False, 0), "audio carrier"),
        ((48_000, 1200, True, 0, -1), "search"),
    ],
)
def test_bad_parameters_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        skystation.hf_demodulator(*arguments)


def test_mode_hf_is_10_khz_wide_at_200_ks_s(cli):
    cli("encode", "--mode", "hf", "--from", "N0CALL", "--text", "x" * 3000, "--out", "a.sigmf-meta")
    frames = cli.json("decode", "a.sigmf-meta")
    assert "".join(frame["text"] for frame in frames) == "x" * 3000
    assert {frame["mode"] for frame in frames} == {"hf"}
    samples = np.fromfile(cli.folder / "a.sigmf-data", np.complex64)
    freqs_hz, density = welch(samples, 200_000, nperseg=2000, return_onesided=False, detrend=False)
    assert density[abs(freqs_hz) <= 5000].sum() > 0.9999 * density.sum()
    at_half_baud = density[abs(abs(freqs_hz) - BAUD / 2) < 200].mean()
    assert at_half_baud / density[abs(freqs_hz) < 1500].mean() == pytest.approx(0.5, abs=0.06)


@pytest.mark.skipif(not shutil.which("gr_satellites"), reason="needs gr-satellites")
def test_gr_satellites_reads_what_we_send(cli):
    cli(
        "encode",
        "--mode",
        "hf1200",
        "--from",
        "N0CALL",
        "--text",
        "hello",
        "--iq",
        "--preamble",
        1,
        "--out",
        "a.wav",
    )
    frames, _ = gr_satellites(cli.folder / "a.wav", "bpsk1200")
    assert [frame[16:] for frame in frames] == [b"hello"]


@pytest.mark.parametrize("options", [("hf300",), ("hf1600",), ("hf", "--audio", "--rate", "48k")])
def test_audio_goes_out_and_comes_back(cli, options):
    cli("encode", "--mode", *options, "--from", "N0CALL", "--text", "héllo", "--out", "a.wav")
    (frame,) = cli.json("decode", "a.wav", "--mode", options[0])
    assert frame["text"] == "héllo"
