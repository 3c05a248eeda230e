# SPDX-License-Identifier: GPL-3.0-or-later
"""`decode` on files that it must guess at."""

import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner
from gnuradio.skystation.cli.main import skystation
from gnuradio.skystation.reception.readings import Readings
from gnuradio.skystation.recordings import Recording
from gnuradio.skystation.results.heard import Frame


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    result = CliRunner().invoke(skystation, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0
    return result.output


def decoded(*arguments):
    lines = run("decode", *arguments, "--json").splitlines()
    return [json.loads(line) for line in lines if line.startswith("{")]


def audio(mode, text, start_s):
    run("encode", "--mode", mode, "--from", "N0CALL", "--text", text, "--out", "one.wav")
    sound, rate_hz = soundfile.read("one.wav")
    track = 0.01 * np.random.default_rng(len(text)).standard_normal(3 * rate_hz)
    track[round(start_s * rate_hz) :][: len(sound)] += sound
    return track


def test_two_radios_in_two_modes_and_a_frame_that_both_hear():
    both = audio("afsk1200", "both", 1.5)
    left, right = audio("afsk1200", "left!", 0) + both, audio("fsk9600", "right!!", 0.2) + both
    soundfile.write("a.wav", np.stack([left, right], axis=1), 48000, "FLOAT")
    frames = decoded("a.wav", "--mode", "afsk1200", "--mode", "fsk9600")
    assert [frame["text"] for frame in frames] == ["left!", "both", "right!!"]


def test_audio_that_looks_like_iq_is_tried_as_audio():
    tracks = audio("fsk9600", "left", 0.1), audio("fsk9600", "right", 1)
    soundfile.write("a.wav", np.stack(tracks, axis=1), 48000, "FLOAT")
    assert [frame["text"] for frame in decoded("a.wav", "--mode", "fsk9600")] == ["left", "right"]


@pytest.mark.parametrize(("rate_hz", "delay"), [(9600, 1), (9600, 2), (48000, 8), (12000, 100)])
def test_audio_with_one_channel_late_loses_no_frame(rate_hz, delay):
    tracks = [audio("afsk1200", "x" * length, 0.1)[:48000] for length in range(1, 7)]
    sound = np.concatenate(tracks)[:: 48000 // rate_hz]
    sound += 0.1 * np.random.default_rng(1).standard_normal(len(sound))
    soundfile.write("a.wav", np.stack([sound, np.roll(sound, delay)], axis=1), rate_hz, "FLOAT")
    frames = decoded("a.wav", "--mode", "afsk1200")
    assert [len(frame["text"]) for frame in frames] == list(range(1, 7))


@pytest.mark.parametrize(
    ("as_iq", "as_audio", "kept"), [(2, 3, 3), (3, 2, 3), (0, 1, 1), (2, 2, 2)]
)
def test_the_reading_with_more_frames_is_kept(as_iq, as_audio, kept):
    other = Recording("a", 9600, False, 1, (), list)
    readings = Readings(replace(other, is_iq=True, other_reading=other))
    for mode, count in ("iq", as_iq), ("audio", as_audio):
        noise = [Frame(b"E", "morse", check="unchecked")] * 5 * (not count)
        assert not readings.undisputed([Frame(b"x", mode)] * count + noise)
        assert readings.advance() == (mode == "iq")
    assert [one.mode for one in readings.better()] == ["iq" if as_iq == kept else "audio"] * kept


def test_nothing_decoded_says_what_was_assumed():
    np.random.default_rng(1).standard_normal(2 * 45000).astype("f4").tofile("a.iq")
    said = run("decode", "a.iq", "--rate", 375)
    assert "assumed that its samples are cf32, by its name (--format)" in said
    assert "even minute, for WSPR (--start)" in said
    assert "not mirrored (--swap-iq)" in said
    assert "--rate" not in said


def test_other_peoples_files(shared):
    def heard(name, *options):
        (path,) = (shared / "faults").glob(name)
        return decoded(path, *options)

    assert len({frame["hex"] for frame in heard("two-radios.wav", "--mode", "afsk1200")}) == 2
    assert len(heard("open-squelch.wav", "--mode", "afsk1200")) == 1
    assert len(heard("jitter.sigmf-meta", "--mode", "bpsk1200")) == 6
    for name in "*.s16", "*.s8", "rec.sdriq":
        assert len(heard(name, "--mode", "fsk9600")) == 1
    assert heard("2023-*.wav", "--mode", "fsk9600")[0]["time"].startswith("2023-08-07T16:36:48.3")
    assert heard("*.iq", "--rate", 375, "--swap-iq")[0]["message"] == "K1JT FN20 20"
    for name in "*.complex16s", "*Sps.iq", "14-Mar*":
        frames = heard(f"a9d527c/{name}")
        assert [round(frame["freq_hz"], -3) for frame in frames] == [437_424_000] * 3
    assert frames[0]["time"].startswith("2024-03-14T11:15:02")
    assert len(heard("a9d527c/iq_*.raw")) == 3
    assert len(heard("a9d527c/*.gz", "--format", "cu8", "--rate", 57600)) == 3
    assert len(heard("a9d527c/qb01.kss")) == 83
    assert heard("a9d527c/satnogs-export.csv")[0]["time"] == "2017-04-01T04:17:58Z"
