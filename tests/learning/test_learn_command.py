# SPDX-License-Identifier: GPL-3.0-or-later
"""`learn`, and what `decode` says when a description is wrong."""

import json

import numpy as np
import pytest
import soundfile
import yaml
from gnuradio.skystation.reception import learning
from gnuradio.skystation.recordings import Hints

RADIO = {"modulation": "FSK", "baudrate": 4800, "framing": "custom", "sync": "1F35C2D7"}
RADIO |= {"length at": 0, "scrambler": "PN9", "crc": "CC11xx"}
LINES = [f"battery {7000 + 13 * n * n:05} mV, count {n:02}.\n" for n in range(12)]


def describe(cli, name, **changes):
    (cli.folder / name).write_text(yaml.safe_dump({"transmitters": {"Beacon": RADIO | changes}}))
    return name


@pytest.fixture
def recording(cli):
    (cli.folder / "lines.txt").write_text("".join(LINES))
    sending = "--raw", "--file", "lines.txt", "--frame-bytes", len(LINES[0]), "--iq"
    cli("encode", "--transmitters", describe(cli, "true.yml"), *sending, "--out", "radio.wav")
    samples, rate_hz = soundfile.read(cli.folder / "radio.wav")
    noise = np.random.default_rng(1).normal(0, 0.05, samples.shape)
    soundfile.write(cli.folder / "radio.wav", samples / 2 + noise, rate_hz)
    return "radio.wav"


def test_auto_points_to_learn_whose_file_decodes_the_radio(cli, recording):
    assert "`skystation learn`" in cli("decode", recording).stderr
    [report] = cli.json("learn", recording, "--out", "found.yml")
    assert report["parts"]["CRC"] == {"value": "crc CC11xx", "certainty": "sure"}
    heard = cli.json("decode", recording, "--transmitters", "found.yml")
    assert [bytes.fromhex(one["hex"]).decode() for one in heard] == LINES


def test_a_wrong_crc_is_told_from_a_wrong_sync_word(cli, recording):
    wrong = describe(cli, "crc.yml", crc="X.25")
    done = cli("decode", recording, "--transmitters", wrong, "--failed")
    assert "12 sync words, 12 failed the CRC; the signal is strong" in done.stderr
    assert done.stderr.count("NOT A FRAME") == 12 and not done.stdout
    assert LINES[5].encode().hex(" ") in done.stderr and "1f 35 c2 d7" in done.stderr
    assert "auto" not in done.stderr
    said = cli(
        "decode", recording, "--transmitters", describe(cli, "s.yml", sync="7A11B00C")
    ).stderr
    assert "no sync word of fsk4800-custom" in said and "auto" not in said


def test_a_live_receiver_shows_failed_frames_if_asked(cli, standin, recording):
    samples, rate_hz = soundfile.read(cli.folder / recording, dtype="float32")
    samples.tofile(cli.folder / "air.cf32")
    radio = standin(play=cli.folder / "air.cf32", play_freq=437e6, speed=0)
    words = "receive", "--radio", radio, "--freq", "437M", "--rate", rate_hz
    words += "--duration", len(samples) / rate_hz + 0.5
    words += "--transmitters", describe(cli, "crc.yml", crc="X.25")
    done = cli(*words, "--failed")
    assert done.stderr.count("NOT A FRAME") == 12 and not done.stdout
    assert LINES[5].encode().hex(" ") in done.stderr
    assert "NOT A FRAME" not in cli(*words).stderr


def test_frames_that_pass_are_not_shown_as_failed(cli, recording):
    assert "NOT A" not in cli("decode", recording, "--transmitters", "true.yml", "--failed").stderr


def test_a_printed_name_that_is_no_mode_says_what_to_give(cli, recording):
    assert "--transmitters" in cli("decode", recording, "--mode", "fsk4800-custom", status=2).stderr


@pytest.mark.parametrize("hint", [(), ("--mode", "fsk9600")])
def test_noise_gives_no_file(cli, hint):
    noise = np.random.default_rng(2).normal(0, 0.1, (96_000, 2))
    soundfile.write(cli.folder / "noise.wav", noise, 48_000)
    assert "nothing was learnt" in cli("learn", "noise.wav", "--out", "a.yml", *hint).stderr
    assert not (cli.folder / "a.yml").exists()


@pytest.mark.parametrize(
    "name",
    ["aistechsat3", "by701", "geoscan_audio", "lucky_7", "reaktor_hello_world", "sat_3cat_1"],
)
def test_a_real_satellites_framing_is_learnt_without_the_catalogue(cli, shared, name):
    folder = shared / "recordings/framings"
    entries = json.loads((folder / "expected.json").read_text())
    [expected] = [one["frames"] for one in entries if one["file"] == f"{name}.wav"]
    cli("learn", folder / f"{name}.wav", "--no-catalogue", "--out", "found.yml")
    assert "framing: custom" in (cli.folder / "found.yml").read_text()
    heard = cli.json("decode", folder / f"{name}.wav", "--transmitters", "found.yml")
    assert all(any(frame in one["hex"] for one in heard) for frame in expected)


def test_a_recording_that_is_left_early_counts_once(cli, recording, monkeypatch):
    monkeypatch.setattr(learning, "_ENOUGH_FAILURES", -1)
    samples, rate_hz = soundfile.read(cli.folder / recording)
    soundfile.write(cli.folder / "long.wav", np.tile(samples, (200, 1)), rate_hz)
    assert len(learning.survey([str(cli.folder / "long.wav")], Hints()).found) == 1
