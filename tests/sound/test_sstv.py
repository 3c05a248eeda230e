# SPDX-License-Identifier: GPL-3.0-or-later
"""SSTV, from samples to pictures and back."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.modes.sstv import Tone, sstv_modes
from gnuradio.skystation.products.sstv.sequence import Sequences
from gnuradio.skystation.products.sstv.tones import Transmission
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from sound_signals import HEADER_S, fm, moved, noisy, psnr_db, sent_picture, speech, sstv

AUDIO_HZ, IQ_HZ = 8000, 32_000


def pictures(samples, rate_hz, mode="sstv"):
    heard = skystation.decode(samples, rate_hz, mode)
    return [one for one in heard if isinstance(one, skystation.Picture)]


@pytest.mark.parametrize("name", sstv_modes())
def test_each_mode_is_found_and_read(name):
    mode = sstv_modes()[name]
    assert sum(part.ms for part in mode.cycle()) == pytest.approx(mode.cycle_lines * mode.line_ms)
    audio = sstv(name, AUDIO_HZ, seconds=4 + 16 * mode.line_ms / 1000)
    (picture,) = pictures(noisy(audio, 0.02), AUDIO_HZ)
    assert (picture.mode, picture.has_header) == (f"sstv-{name}", True)
    assert picture.offset_s == pytest.approx(HEADER_S + 0.009 * ("scottie" in name), abs=2e-4)
    assert psnr_db(picture) > 27


@pytest.mark.parametrize("name", ["robot36", "martin2"])
@pytest.mark.parametrize("noise_rms", [0.01, 0.2])
def test_the_tones_beside_a_scan_do_not_colour_its_edges(name, noise_rms):
    mode, colour = sstv_modes()[name], (160, 150, 170)
    sent = Transmission(Image.new("RGB", (mode.width, mode.height), colour), mode)
    audio = np.concatenate([*sent.chunks(AUDIO_HZ, None)])[: 12 * AUDIO_HZ]
    (picture,) = pictures(noisy(audio, noise_rms), AUDIO_HZ)
    columns = np.asarray(Image.open(io.BytesIO(picture.content)), float)[:40].mean(axis=0)
    assert np.abs(columns - colour).max() < 30


def test_the_header_is_the_published_one():
    """Robot 36 is code 8, so only its fourth bit and its parity are ones."""
    bits = [1200, 1300, 1300, 1300, 1100, 1300, 1300, 1300, 1100, 1200]
    leader = [Tone(300, 1900), Tone(10, 1200), Tone(300, 1900)]
    assert sstv_modes()["robot36"].header() == leader + [Tone(30, hz) for hz in bits]


@pytest.mark.parametrize("lost_lines", [41, 42])
def test_with_no_header_the_rows_and_the_colours_are_in_their_places(lost_lines):
    audio = sstv("robot36", AUDIO_HZ)[round((HEADER_S + 0.15 * lost_lines - 0.05) * AUDIO_HZ) :]
    (picture,) = pictures(noisy(np.pad(audio, AUDIO_HZ), 0.05), AUDIO_HZ)
    assert not picture.has_header and picture.share == pytest.approx(0.83, abs=0.01)
    assert psnr_db(picture, slice(44, None)) > 24


@pytest.mark.parametrize("ppm", [-1000, 600])
def test_a_wrong_clock_and_a_wrong_dial_do_no_harm(ppm):
    tones = moved(sstv("martin2", AUDIO_HZ * (1 + ppm / 1e6), "usb", 20), AUDIO_HZ, ppm / 8)
    (picture,) = pictures(noisy(tones.real, 0.05), AUDIO_HZ)
    assert picture.clock_ppm == pytest.approx(ppm, abs=10)
    assert picture.freq_offset_hz == pytest.approx(ppm / 8, abs=8)
    assert psnr_db(picture) > 27


@pytest.mark.parametrize("mode", ["auto", "sstv"])
@pytest.mark.parametrize("modulation", ["fm", "usb", "lsb"])
def test_it_is_found_once_anywhere_in_a_band(modulation, mode):
    sent = np.pad(sstv("robot36", IQ_HZ, modulation, 10), IQ_HZ)
    iq = noisy(moved(sent, IQ_HZ, 8000, 6500 if modulation == "fm" else 8000), 0.1)
    (picture,) = pictures(iq, IQ_HZ, mode)
    assert picture.has_header and picture.share > 0.24 and psnr_db(picture) > 25
    assert picture.freq_offset_hz == pytest.approx(8000, abs=1600 if modulation == "fm" else 10)


@pytest.mark.parametrize(("name", "modulation"), [("robot36", "fm"), ("martin2", "usb")])
def test_the_splatter_of_a_signal_with_no_noise_makes_no_more_pictures(name, modulation):
    (picture,) = pictures(np.pad(sstv(name, 48_000, modulation, 25), 5 * 48_000), 48_000)
    assert picture.has_header and picture.freq_offset_hz == pytest.approx(0, abs=100)


def test_a_picture_is_heard_beside_one_that_is_35_db_stronger():
    sent = np.pad(sstv("robot36", IQ_HZ, "usb", 12), IQ_HZ)
    iq = moved(sent, IQ_HZ, -8000) + 0.018 * moved(np.roll(sent, IQ_HZ // 3), IQ_HZ, 8000)
    dials_hz = sorted(one.freq_offset_hz for one in pictures(noisy(iq, 0.001), IQ_HZ))
    assert dials_hz == pytest.approx([-8000, 8000], abs=20)


def test_a_white_stripe_is_not_taken_for_the_pulses_of_the_other_sideband():
    planet = Image.open(Path(__file__).parents[2] / "docs/examples/planet.png")
    sent = np.concatenate([*Transmission(planet, sstv_modes()["martin2"]).chunks(48_000, "usb")])
    (picture,) = pictures(noisy(np.pad(sent, 12_000), 0.1), 48_000)
    assert picture.share == 1


def test_scan_names_it():
    iq = noisy(np.pad(sstv("robot36", IQ_HZ, "fm", 10), IQ_HZ), 0.1)
    assert [one.modulation for one in skystation.scan(iq, IQ_HZ)] == ["sstv"]


def test_pictures_that_follow_or_interrupt_each_other_come_apart():
    parts = sstv("robot36", AUDIO_HZ), sstv("robot36", AUDIO_HZ, seconds=8.03)
    audio = np.concatenate([*parts, sstv("pd50", AUDIO_HZ, seconds=15)])
    heard = pictures(noisy(audio, 0.05), AUDIO_HZ)
    assert [one.mode for one in heard] == ["sstv-robot36", "sstv-robot36", "sstv-pd50"]
    assert [one.share for one in heard] == pytest.approx([1, 0.2, 0.28], abs=0.02)
    assert min(map(psnr_db, heard)) > 24


def test_a_picture_outlasts_a_fade():
    audio = sstv("robot36", AUDIO_HZ)
    audio[10 * AUDIO_HZ : 25 * AUDIO_HZ] = 0
    (picture,) = pictures(noisy(audio, 0.05), AUDIO_HZ)
    assert picture.share == 1 and psnr_db(picture, slice(170, None)) > 22


def test_speech_noise_and_a_time_signal_make_no_picture():
    times_s = np.arange(30 * AUDIO_HZ) / AUDIO_HZ
    ticks = np.sin(2 * np.pi * 1200 * times_s) * (times_s % 1 < 0.005)
    audio = np.concatenate([speech(30, AUDIO_HZ), ticks, np.zeros(30 * AUDIO_HZ)])
    assert pictures(noisy(audio, 0.02), AUDIO_HZ) == []
    assert pictures(noisy(fm(speech(10, IQ_HZ), IQ_HZ), 0.1), IQ_HZ) == []


@settings(max_examples=25)
@given(
    st.sampled_from(list(sstv_modes())),
    st.lists(st.tuples(st.floats(0, 12), st.floats(-2000, 2000), st.booleans()), max_size=6),
    st.sampled_from([0, 1e-12, 1, 1e12]),
)
def test_whatever_is_sighted_a_picture_is_whole_and_the_memory_is_freed(name, sightings, scale):
    baseband = moved(sstv("robot36", 4000, "usb", 12), 4000, -1900).astype(np.complex64) * scale
    sequences, heard = Sequences(), []
    for number, samples in enumerate(np.split(baseband, 6)):
        about = {"listener": 1, "offset_s": 2 * number, "freq_hz": 0, "is_fm": True}
        if number < len(sightings):
            seen = dict(zip(("sync_s", "sync_hz", "is_mirrored"), sightings[number], strict=True))
            about |= {"mode": name, **seen}
        heard += sequences.push(samples, {**about, "is_last": number == 5})
    assert not sequences.open
    assert all(0 < one.share <= 1 and json.dumps(one.as_json(), allow_nan=False) for one in heard)


def test_the_commands_send_and_save_a_picture(cli):
    sent_picture("robot36").save(cli.folder / "sent.png")
    message = "--mode=sstv-robot36", "--image=sent.png", "--from=N0CALL"
    cli("encode", *message, "--out=pass.wav", "--rate=8k")
    first, second = (cli.json("decode", "pass.wav", "--mode=sstv")[0] for _ in range(2))
    assert (first["mode"], first["picture"]) == ("sstv-robot36", "sstv-robot36-pass-1s.png")
    assert second["picture"] != first["picture"]
    assert Image.open(cli.folder / first["picture"]).size == (320, 240)


def test_a_picture_for_a_radio_is_one_timed_burst():
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    source = skystation.sstv_source("sstv-robot36", 12_000, callsign="N0CALL", start_s=1.8e9)
    flowgraph.connect(source, sink)
    flowgraph.run()
    places = {str(tag.key): tag.offset for tag in sink.tags()}
    assert places == {"tx_sob": 0, "tx_time": 0, "tx_eob": len(sink.data()) - 1}
    assert np.allclose(np.abs(sink.data()[100:-100]), 1)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--mode=sstv", "--image=a.png", "--from=N0CALL"], "choose one of sstv-robot36"),
        (["--mode=sstv-pd120", "--text=hello", "--from=N0CALL"], "--image"),
        (["--mode=sstv-pd120", "--image=a.png"], "--from"),
        (["--mode=sstv-pd120", "--image=a.png", "--from=N0CALL", "--rate=4k"], "sample rate"),
        (["--mode=fm", "--text=hello", "--from=N0CALL"], "cannot be sent"),
    ],
)
def test_what_cannot_be_sent_is_refused(cli, options, said):
    Image.new("RGB", (8, 8)).save(cli.folder / "a.png")
    assert said in cli("encode", *options, "--out=out.wav", status=2).stderr


def test_a_fading_picture_from_the_air(cli, shared):
    (heard,) = cli.json("decode", shared / "recordings/sstv/test_12_20_3.flac", "--mode=sstv")
    assert (heard["mode"], heard["picture_share"]) == ("sstv-robot36", 1)
