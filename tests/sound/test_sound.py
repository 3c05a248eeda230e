# SPDX-License-Identifier: GPL-3.0-or-later
"""FM and SSB to audio, and the naming of speech."""

import io

import numpy as np
import pytest
import soundfile
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.base.ports import from_sample_pdu
from gnuradio.skystation.base.units import parse_time
from gnuradio.skystation.products import clips
from gnuradio.skystation.products.sstv.sequence import Sequences
from hypothesis import given, settings
from hypothesis import strategies as st
from sound_signals import fm, moved, noisy, speech, sstv
from station_rig import logged, on_the_air, run_in_haste, write_config

import simulated_sky

RATE_HZ = 48_000
TONE = np.exp(2j * np.pi * 1000 * np.arange(2 * RATE_HZ) / RATE_HZ)


def strongest_tone(audio, rate_hz):
    """Its frequency, and how many dB it has more than all the rest."""
    powers = np.abs(np.fft.rfft(audio * np.hanning(len(audio)))) ** 2
    own = powers[powers.argmax() - 3 : powers.argmax() + 4].sum()
    return powers.argmax() * rate_hz / len(audio), 10 * np.log10(own / (powers.sum() - own))


def clips_in(iq, mode):
    return skystation.decode(noisy(np.pad(iq, RATE_HZ), 0.02), RATE_HZ, mode)


@pytest.mark.parametrize("level", [1e-4, 1e3])
@pytest.mark.parametrize("mode", ["fm", "usb", "lsb"])
def test_a_tone_opens_the_squelch_at_any_gain(mode, level):
    sent = {"fm": fm(TONE.real, RATE_HZ), "usb": TONE, "lsb": TONE.conj()}[mode]
    (clip,) = skystation.decode(level * noisy(np.pad(sent, 2 * RATE_HZ), 0.02), RATE_HZ, mode)
    assert clip.offset_s == pytest.approx(2, abs=0.1) and 2 < clip.duration_s < 3.4
    audio, rate_hz = soundfile.read(io.BytesIO(clip.content))
    hz, snr_db = strongest_tone(audio[rate_hz // 2 :][:rate_hz], rate_hz)
    assert hz == 1000 and snr_db > 30 and 0.2 < audio[rate_hz : rate_hz + 99].max() < 0.6


def test_the_other_sideband_and_noise_leave_the_squelch_shut():
    assert clips_in(0.3 * TONE, "lsb") == []
    assert clips_in(np.zeros(30 * RATE_HZ, complex), "fm,usb") == []


def test_a_carrier_that_is_off_frequency_is_followed():
    (clip,) = clips_in(moved(fm(np.tile(TONE.real, 3), RATE_HZ), RATE_HZ, 7000, 6000), "fm")
    audio, rate_hz = soundfile.read(io.BytesIO(clip.content))
    assert strongest_tone(audio[-2 * rate_hz : -rate_hz], rate_hz)[1] > 30


@settings(max_examples=30)
@given(st.lists(st.tuples(st.booleans(), st.integers(1, 30_000)), max_size=8), st.integers(1, 9))
def test_every_sound_is_in_a_clip_at_its_time_however_the_audio_is_cut(stretches, calls):
    levels = [np.full(1000 + count, 0.5 * is_open, np.float32) for is_open, count in stretches]
    audio, clipper = np.concatenate([np.zeros(1, np.float32), *levels]), clips.Clipper(1000)
    sounds = [one for part in np.array_split(audio, calls) for one in clipper.push(part)]
    rebuilt = np.zeros(len(audio))
    for pcm, offset_s, _ in sounds + clipper.flush():
        samples = soundfile.read(io.BytesIO(clips.wav_of(pcm, 1000)))[0]
        rebuilt[round(1000 * offset_s) :][: len(samples)] += samples
    assert np.array_equal(rebuilt, audio)


def test_an_endless_sound_comes_in_clips():
    sounds = clips.Clipper(1000).push(np.ones(1_300_000, np.float32))
    assert [one[1:] for one in sounds] == [(0, 600), (600, 600)]


def test_a_clip_is_on_disk_while_it_is_still_being_heard(tmp_path):
    recorder = skystation.sound_recorder(tmp_path)
    recorder.get_tags_in_window = lambda *_: []
    audio = np.float32(np.random.default_rng(1).integers(1, 2**15, 50_000) / 32767)
    for part in np.split(audio, 50):
        recorder.work([part], [])
    [path] = tmp_path.iterdir()
    saved = soundfile.read(path, dtype="int16")[0]
    assert len(saved) > len(audio) - 4000
    assert np.array_equal(saved, np.rint(audio[: len(saved)] * 32767))
    recorder.stop()
    assert list(tmp_path.iterdir()) == [path] and soundfile.info(path).frames == len(audio)


@pytest.mark.parametrize("seed", [1, 2])
def test_scan_calls_speech_voice(seed):
    iq = noisy(np.pad(fm(speech(4, RATE_HZ, seed), RATE_HZ, 5000), RATE_HZ), 0.1)
    assert [one.modulation for one in skystation.scan(iq, RATE_HZ)] == ["voice"]


def test_a_packet_straight_after_speech_is_heard():
    packet = skystation.encode("over", "afsk1200", RATE_HZ, call_sign="N0CALL")
    sent = [fm(speech(3, RATE_HZ), RATE_HZ, 5000), packet[np.abs(packet) > 0.5] / 0.8]
    (frame,) = clips_in(np.concatenate(sent), "auto")
    assert frame.data.endswith(b"over")


def test_a_listener_that_is_ousted_as_a_ghost_leaves_no_picture():
    sequences, finder = Sequences(), skystation.sstv_finder(RATE_HZ, True, 0)
    sent = noisy(fm(sstv("robot36", RATE_HZ, seconds=6), RATE_HZ), 0.02)
    flowgraph, queue = gr.top_block(), skystation.message_queue()
    flowgraph.connect(blocks.vector_source_c(sent), finder)
    flowgraph.msg_connect(finder, "sstv", queue, "in")
    flowgraph.run()
    *earlier, (samples, last) = map(from_sample_pdu, iter(queue.pop, None))
    for is_ghost in False, True:
        assert not any(sequences.push(*one) for one in earlier)
        assert len(sequences.push(samples, last | {"is_ghost": is_ghost})) == (not is_ghost)


def test_what_cannot_be_heard_is_refused(cli):
    soundfile.write(cli.folder / "audio.wav", TONE.real, RATE_HZ)
    assert "audio already" in cli("decode", "audio.wav", "--mode=fm", status=2).stderr
    assert "--mode fm" in cli("decode", "audio.wav", "--speaker", status=2).stderr


def test_a_station_keeps_a_pass_of_speech_and_pictures(standin, tmp_path):
    peak_s, rate_hz = parse_time("2026-03-01T12:00:00Z").timestamp(), simulated_sky.RATE_HZ
    sky, start_s = simulated_sky.Sky(tmp_path, peak_s), peak_s - 10
    sent = 0.3 * fm(np.append(speech(3, rate_hz), sstv("robot36", rate_hz, seconds=8)), rate_hz)
    sent = moved(sent, rate_hz, sky.shift_hz(start_s), sky.shift_hz(start_s + 11))
    play = on_the_air(tmp_path / "air.cf32", peak_s - 60, [(start_s, sent)])
    downlink = {"mode": "auto, fm", "record": False, "min_elevation_deg": 70}
    config = write_config(tmp_path, sky, standin(**play, speed=20), downlink)
    run_in_haste(config, peak_s - 60, peak_s + 60)

    heard = {one["mode"]: one for one in logged(tmp_path / "kept")}
    assert heard.keys() == {"fm", "sstv-robot36"}
    assert parse_time(heard["fm"]["time"]).timestamp() == pytest.approx(start_s, abs=0.2)
    assert {one["satellite"] for one in heard.values()} == {"TESTSAT"}
    assert [str(one) for one in tmp_path.glob("kept/audio/*")] == [heard["fm"]["audio"]]
    assert [str(one) for one in tmp_path.glob("kept/pictures/*")] == [
        heard["sstv-robot36"]["picture"]
    ]
