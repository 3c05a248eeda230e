# SPDX-License-Identifier: GPL-3.0-or-later
"""The skywave modes and two antennas, from the command line."""

import numpy as np
import pytest
from gnuradio.skystation.lab.studies.antennas import RATE_HZ, modulate
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.modes.transmitters import parse_mode
from gnuradio.skystation.recordings import create_recording


@pytest.mark.parametrize(
    ("sent", "told"), [("skywave2", ["--mode", "skywave5"]), ("skywave4-2streams", [])]
)
def test_a_receiver_needs_no_setting_for_the_gear(cli, sent, told):
    cli("encode", "--mode", sent, "--from", "N0CALL", "--text", "Water", "--out", "sent.wav")
    (frame,) = cli.json("decode", "sent.wav", *told)
    assert (frame["mode"], frame["text"], frame["check"]) == (sent, "Water", "corrected")


@pytest.mark.parametrize(("mode", "snr_db"), [("hf1600", 9), ("skywave4", 9)])
def test_two_antennas_are_equalised_jointly(cli, tmp_path, mode, snr_db):
    """They fade in turn, and the second hears the signal over 1 ms later."""
    frames = [ui_frame("N0CALL", "CQ", bytes([65 + n]) * 250) for n in range(3)]
    sent = np.pad(modulate(frames, parse_mode(mode))[0], 800)
    turning = 2 * np.pi * 0.7 * np.arange(len(sent)) / RATE_HZ
    heard = np.column_stack([np.cos(turning) * sent, np.sin(turning) * np.roll(sent, 9)])
    noise = np.random.default_rng(1).standard_normal((len(sent), 2, 2)) @ [1, 1j]
    heard += noise * np.sqrt(np.var(sent) * RATE_HZ / 3000 / 10 ** (snr_db / 10) / 2)
    with create_recording(tmp_path / "two.wav", RATE_HZ, True, antennas=2) as recording:
        recording.write(heard / 4)
    records = cli.json("decode", "two.wav", "--mode", mode)
    assert [bytes.fromhex(record["hex"]) for record in records] == frames


def test_the_study_compares_antennas(cli, tmp_path):
    options = "--channel", "mid-disturbed", "--snr", 20, "--repeats", 1, "--out", "study"
    rows = cli.json("study", "hf", "--antennas", *options)
    speeds = {row["antennas"]: row["goodput_bit_s"] for row in rows}
    assert speeds["1x1"] == speeds["1x2"] == speeds["2x2 Alamouti"] > 4500
    assert speeds["2x2 two streams"] == pytest.approx(2 * speeds["1x1"])
    assert (tmp_path / "study/antennas.png").stat().st_size > 10_000
    assert (
        "not an HF mode" in cli("study", "hf", "--antennas", "--mode", "fsk9600", status=2).stderr
    )


def test_two_radios_send_a_stream_each(cli, n210):
    message = "--mode", "skywave5-2streams", "--from", "N0CALL", "--text", "Water"
    cli("send", *message, "--freq", "7.045M", "--radio", n210.pair(board="lf", speed=0))
    assert len(set(n210.logged("burst_start_s"))) == 1
    assert len(n210.logged("burst_samples")) == 2
    refusal = cli("send", *message, "--freq", "7.045M", "--radio", n210(board="lf"), status=2)
    assert "two radios" in refusal.stderr


def test_two_streams_are_received_on_the_two_sockets_of_one_radio(cli, n210, tmp_path):
    message = "--mode", "skywave4-2streams", "--from", "N0CALL", "--text", "Water"
    cli("encode", *message, "--rate", "200k", "--format", "cf32", "--out", "sent.sigmf-meta")
    sent = np.fromfile(tmp_path / "sent.sigmf-data", np.complex64).reshape(-1, 2)
    for name, gains in ("a", [0.2, 0.1j]), ("b", [0.1, -0.2j]):
        (sent @ np.array(gains, np.complex64)).tofile(tmp_path / name)
    radio = n210(board="lf", play=tmp_path / "a", play_b=tmp_path / "b", repeat=1)
    tuning = "--radio", radio, "--subdevice", "A:A A:B", "--rate", "200k", "--freq", "7.045M"
    frames = cli.json("receive", "--mode", "skywave1", *tuning, "--duration", 3)
    assert {(frame["mode"], frame["text"]) for frame in frames} == {("skywave4-2streams", "Water")}
