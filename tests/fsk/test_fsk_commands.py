# SPDX-License-Identifier: GPL-3.0-or-later
"""`encode` and `decode` against Dire Wolf, and the choice of mode."""

import json
from collections import Counter

import numpy as np
import pytest
import soundfile
from scipy import signal

from direwolf_peer import LADDERS, atest, atest_at_its_best
from fsk_signals import fm_audio, save
from stock_signals import HEADER

TEXT = "The quick brown fox jumps over the lazy dog"


def encode(cli, mode, *options):
    message = "--from", "N0CALL", "--text", TEXT
    cli("encode", "--mode", mode, *message, "--out", "sent.wav", *options)
    return cli.folder / "sent.wav"


@pytest.mark.parametrize("mode", ["afsk300", "afsk1200", "fsk4800", "fsk9600", "fsk19200"])
def test_atest_decodes_our_audio(cli, mode):
    frames, _ = atest(encode(cli, mode), mode)
    assert frames == [HEADER + TEXT.encode()]


@pytest.mark.parametrize("mode", ["afsk1200", "fsk9600"])
def test_atest_decodes_our_iq_behind_an_fm_receiver(cli, mode):
    channels, rate_hz = soundfile.read(encode(cli, mode, "--iq"))
    iq = channels @ [1, 1j]
    frequency_hz, power = signal.welch(iq, rate_hz, return_onesided=False)
    assert power[np.abs(frequency_hz) > 6250].sum() < 0.01 * power.sum()
    frames, _ = atest(save(cli.folder / "fm.wav", fm_audio(iq, rate_hz), rate_hz), mode)
    assert frames == [HEADER + TEXT.encode()]


@pytest.mark.parametrize("form", ["--iq", "--audio"])
@pytest.mark.parametrize("mode", ["afsk300", "afsk1200", "fsk1200-plain", "fsk2400", "fsk19200"])
def test_auto_names_the_mode_once(cli, mode, form):
    heard = cli.json("decode", encode(cli, mode, form))
    # On the air, two tones over SSB are FSK.
    name = "fsk300-plain" if (mode, form) == ("afsk300", "--iq") else mode
    assert [(frame["mode"], frame["text"]) for frame in heard] == [(name, TEXT)]


@pytest.mark.parametrize("mode", ["afsk300", "afsk1200", "fsk1200-plain"])
def test_long_runs_of_one_byte_survive_without_scrambling(cli, mode):
    runs = [bytes([byte]) * 256 for byte in (0, 0, 0, 0xFF, 0x7E)]
    (cli.folder / "runs").write_bytes(b"".join(runs))
    cli("encode", "--mode", mode, "--iq", "--from", "N0CALL", "--file", "runs", "--out", "runs.wav")
    heard = cli.json("decode", "runs.wav", "--mode", mode)
    assert [frame["hex"] for frame in heard] == [(HEADER + run).hex() for run in runs]


@pytest.mark.parametrize("ladder", LADDERS, ids=repr)
def test_more_of_gen_packets_frames_than_atest_finds(cli, ladder):
    path = ladder.record(cli.folder / "ladder.wav", frames=100 if ladder.mode == "fsk9600" else 12)
    heard = cli.json("decode", path, "--mode", ladder.mode)
    ours = [frame["text"] for frame in heard if "quick brown fox" in frame.get("text", "")]
    assert len(ours) == len(set(ours)) > atest_at_its_best(path, ladder.mode) > 0


def test_more_frames_of_noisy_hf_packet_than_atest_finds(cli, shared):
    path = shared / "recordings/formats/pymodem_afsk_300_ax25_noise.wav"
    assert len(cli.json("decode", path, "--mode", "afsk300")) > 1.5 * atest_at_its_best(
        path, "afsk300"
    )


def test_every_off_air_frame_with_no_mode_given(cli, shared):
    folder = shared / "recordings/ax25"
    expected = json.loads((folder / "expected.json").read_text())
    assert expected
    for name, entry in expected.items():
        heard = cli.json("decode", folder / name)
        assert not Counter(entry["frames"]) - Counter(frame["hex"] for frame in heard), name
        assert {frame["mode"] for frame in heard} == {entry["mode"]}, name
