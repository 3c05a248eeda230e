# SPDX-License-Identifier: GPL-3.0-or-later
"""`scan`, and what `decode` says about a recording."""

import numpy as np
import pytest
import soundfile
from gnuradio import skystation
from gnuradio.skystation.modes.transmitters import parse_mode
from gnuradio.skystation.results.explanation import explain_nothing
from gnuradio.skystation.results.failures import FailedFrame, Tally
from gnuradio.skystation.results.signals import Signal
from matplotlib.image import imread
from scipy import ndimage

from band_signals import Station, band, morse, turned, white_noise
from fsk_signals import in_noise, save

RATE_HZ = 48_000


def unframed_fsk(seconds, offset_hz, snr_db):
    """Random bits at 4800 baud, with this SNR in 4.8 kHz."""
    bits = np.random.default_rng(1).choice([-1.0, 1.0], round(4800 * seconds))
    swing = ndimage.gaussian_filter1d(np.repeat(bits, 10), 2.65)
    return turned(
        np.full(len(swing), 10 ** (snr_db / 20) / 10**0.5), RATE_HZ, offset_hz + 1200 * swing
    )


def test_scan_lists_and_draws_what_is_there(cli):
    air, [sent] = band([Station("bpsk1200", -15e3, 20)], RATE_HZ, 6)
    air[RATE_HZ : 2 * RATE_HZ] += unframed_fsk(1, 4000, 12)
    key = morse("CQ N0CALL", 24, RATE_HZ)
    air[: len(key)] += turned(key, RATE_HZ, 18e3)
    air += turned(np.ones(len(air)), RATE_HZ, -6000)
    save(cli.folder / "air.wav", air, RATE_HZ)
    records = cli.json("scan", "air.wav", "--freq", "437M", "--plot", "air.png")

    def of(modulation):
        return [one for one in records if one["modulation"] == modulation]

    assert sum(one["frames"] for one in of("bpsk")) == len(sent)
    assert {(one["baud"], one["framing"]) for one in of("bpsk")} == {(1200, "g3ruh")}
    [unknown], [beacon], [carrier] = of("fsk"), of("morse"), of("carrier")
    assert (unknown["baud"], unknown["frames"], "framing" in unknown) == (4800, 0, False)
    assert unknown["freq_hz"] == pytest.approx(437.004e6, abs=150)
    assert unknown["bandwidth_hz"] == pytest.approx(4800, rel=0.2)
    assert (unknown["offset_s"], unknown["duration_s"]) == pytest.approx((1, 1), abs=0.13)
    assert unknown["snr_db"] == pytest.approx(12, abs=1.5)
    assert (beacon["text"], carrier["freq_offset_hz"]) == ("CQ N0CALL", pytest.approx(-6000, abs=5))
    assert imread(cli.folder / "air.png").std() > 0.1
    assert "Morse: CQ N0CALL" in cli("scan", "air.wav").stdout
    assert "CQ N0CALL" in cli("decode", "air.wav").stdout


def test_decode_says_what_was_there_in_place_of_frames(cli):
    hiss = white_noise(RATE_HZ, np.random.default_rng(1)).real
    soundfile.write(cli.folder / "silence.wav", 0 * hiss, RATE_HZ)
    soundfile.write(cli.folder / "noise.wav", 0.1 * hiss, RATE_HZ)
    soundfile.write(cli.folder / "clipped.wav", np.clip(2 * hiss, -1, 1), RATE_HZ)
    save(cli.folder / "fsk.wav", in_noise([unframed_fsk(1, 4500, 12)], 20_000), RATE_HZ)
    lines = cli("decode", "silence.wav", "noise.wav", "clipped.wav", "fsk.wav").stderr.splitlines()
    words = {
        "silence.wav": "is silent",
        "noise.wav": "only noise",
        "clipped.wav": "is clipped",
        "fsk.wav": "FSK near 4,800 baud at +4.",
    }
    said = {
        (name, one)
        for name in words
        for one in words.values()
        for line in lines
        if line.startswith(name) and one in line
    }
    assert said - {("clipped.wav", "only noise")} == set(words.items())
    assert "FSK near 4,800" in cli("decode", "fsk.wav", "--mode", "bpsk1200").stderr


@pytest.mark.parametrize("mode", ["fsk4800-ax100", "bpsk2400-ccsds", "skywave3", "hf"])
def test_auto_finds_a_mode_and_its_description_names_it(cli, mode):
    cli("encode", "--mode", mode, "--from", "N0CALL", "--text", "Hello", "--out", "air.sigmf-meta")
    done = cli("decode", "air.sigmf-meta")
    assert f" {mode} " in done.stdout
    if "-" in mode:
        (cli.folder / "found.yml").write_text(done.stderr[done.stderr.index("# To name") :])
        assert (
            cli("decode", "air.sigmf-meta", "--transmitters", "found.yml").stdout.count("\n") == 1
        )


def test_a_channels_filter_is_no_signal(cli):
    save(cli.folder / "noise.wav", white_noise(1_000_000, np.random.default_rng(1)), 250_000)
    assert (
        "only noise" in cli("decode", "noise.wav", "--mode", "afsk1200", "--search", "20k").stderr
    )


def test_a_pipe_cannot_be_drawn(cli):
    assert "needs a file" in cli("scan", "-", "--plot", "air.png", status=2).stderr


def test_offset_qpsk_in_another_framing_is_taken_for_the_named_signal():
    about = {"offset_s": 0, "duration_s": 1, "freq_hz": 0, "bandwidth_hz": 13e3, "baud": 9600}
    found = Signal.from_dictionary(about, modulation="oqpsk")
    [line] = explain_nothing([found], (0.1, 0.3, 0), [parse_mode("oqpsk9600")], True, Tally())
    assert "QPSK near 9,600 baud" in line and "no sync word of oqpsk9600" in line


@pytest.mark.parametrize("seed", [2, 4, 30, 35, 39])
def test_steady_tones_in_audio_are_not_taken_for_data(seed):
    random, times_s = np.random.default_rng(seed), np.arange(4 * 48_000) / 48_000
    tones = zip(random.uniform(1e3, 9e3, 3), (1, 0.35, 0.1), strict=True)
    audio = sum(size * np.cos(2 * np.pi * hz * times_s) for hz, size in tones)
    found = skystation.scan(audio + random.normal(0, 0.05, len(audio)), 48_000)
    assert {one.label for one in found} == {"carrier"}


@pytest.mark.parametrize(("last_s", "is_told_of"), [(20, True), (3000, False)])
@pytest.mark.parametrize("is_blind", [True, False])
def test_sync_words_are_told_of_only_beyond_chance(is_blind, last_s, is_told_of):
    tally = Tally()
    tally.count(FailedFrame("fsk9600-usp", "bad_crc", at_s, 3, b"", b"") for at_s in (10, last_s))
    assert bool(tally.explain(is_blind)) == is_told_of
