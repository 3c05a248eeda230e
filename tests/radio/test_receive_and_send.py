# SPDX-License-Identifier: GPL-3.0-or-later
"""The two commands, on the stand-in."""

import json
import re
import signal
import subprocess
import time

import numpy as np
import pytest
from gnuradio.skystation.base.units import format_time, parse_time
from gnuradio.skystation.recordings import open_recording

from simulated_sky import MODE, RATE_HZ, Sky, burst, write_bursts
from standin.radio import eventually

RECEIVE = ("receive", "--freq", "437M", "--mode", MODE)
SEND = ("send", "--freq", "437M", "--mode", MODE, "--from", "N0CALL", "--text", "hello")


@pytest.fixture
def three_frames(tmp_path):
    """At 0.2, 1.2 and 2.2 s."""
    return write_bursts(tmp_path / "air.cf32", [(n + 0.2, burst(f"frame {n}")) for n in range(3)])


def texts(records):
    return [record["text"] for record in records]


@pytest.mark.parametrize("driver", ["uhd", "soapy"])
def test_receive(cli, standin, three_frames, driver):
    radio = standin(driver, play=three_frames, play_freq=437.004e6, speed=int(driver == "soapy"))
    heard = cli.json(*RECEIVE, "--radio", radio, "--duration", 1.5)
    assert texts(heard) == ["frame 0", "frame 1"]
    assert heard[0]["freq_hz"] == pytest.approx(437.004e6, abs=20)
    assert parse_time(heard[0]["time"]).timestamp() == pytest.approx(time.time(), abs=60)


def test_the_recording_marks_overflows_and_decodes_the_same(cli, standin, three_frames, tmp_path):
    radio = standin(play=three_frames, speed=0, overflow_at=1, gap=0.5)
    done = cli(*RECEIVE, "--radio", radio, "--duration", 3, "--record", "a.sigmf-meta", "--json")
    live = [json.loads(line) for line in done.stdout.splitlines()]
    assert texts(live) == ["frame 0", "frame 2"]
    assert "1 overflow (0.50 s of samples lost)" in done.stderr.splitlines()[-1]
    first, last = (parse_time(record["time"]) for record in live)
    assert (last - first).total_seconds() == pytest.approx(2, abs=0.002)
    recording = open_recording(tmp_path / "a.sigmf-meta")
    assert (recording.sample_count, len(recording.captures)) == (2.5 * RATE_HZ, 2)
    for was, now in zip(live, cli.json("decode", "--mode", MODE, "a.sigmf-meta"), strict=True):
        assert (was["hex"], was["offset_s"]) == (now["hex"], now["offset_s"])


@pytest.mark.parametrize(("driver", "throws"), [("uhd", 0), ("uhd", 1), ("soapy", 0)])
def test_a_lost_radio_keeps_its_very_last_frame(cli, standin, tmp_path, driver, throws):
    samples = burst("last words")
    play = write_bursts(tmp_path / "air.cf32", [(0.2, samples)])
    radio = standin(driver, throws=throws, play=play, vanish_at=0.2 + len(samples) / RATE_HZ)
    done = cli(*RECEIVE, "--radio", radio, status=1)
    assert "last words" in done.stdout
    assert re.search("error: the radio .*; check its power and cable", done.stderr)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_loses_nothing(cli, standin, three_frames, tmp_path, stop):
    radio = standin(play=three_frames, repeat=1)
    command = [cli.path, *RECEIVE, "--radio", radio, "--json", "--record", tmp_path / "a.wav"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        lines = [process.stdout.readline()]
        process.send_signal(stop)
        lines += process.stdout.readlines()
    assert process.returncode == 0
    assert texts(map(json.loads, lines)) == texts(cli.json("decode", "--mode", MODE, "a.wav"))


def test_decoding_goes_on_when_the_disk_is_full(cli, standin, three_frames):
    full = "--record", "/dev/full", "--format", "cs16"
    radio = standin(play=three_frames, speed=0)
    assert len(cli.json(*RECEIVE, "--radio", radio, "--duration", 3, *full, status=1)) == 3


def test_doppler_is_taken_out_live(cli, standin, tmp_path):
    """Fails if the radio's clock, which starts at 0, is taken for 1970."""
    start_s = time.time()
    sky = Sky(tmp_path, start_s + 90)
    play = sky.signal(tmp_path / "air.cf32", start_s, start_s + np.array([40, 45]))
    radio = standin(play=play, play_at=start_s, speed=0)
    heard = cli.json(*RECEIVE, "--radio", radio, *sky.options, "--until", format_time(start_s + 46))
    assert sky.shift_hz(start_s + 40) > 5000
    assert [record["freq_offset_hz"] for record in heard] == pytest.approx([0, 0], abs=20)


def test_the_configuration_names_the_radio(cli, standin, tmp_path):
    device = standin(speed=0)
    (tmp_path / "c.yaml").write_text(f"radio:\n  device: {device}\n  gain_db: 7\n  antenna: RX2\n")
    briefly = (*RECEIVE, "--config", "c.yaml", "--duration", 0.01)
    cli(*briefly, "--gain", 9)
    cli(*briefly, "--radio", standin("soapy"))
    assert standin.logged("rx_gain_db") == [9, 15.75]
    assert standin.logged("rx_antenna") == ["RX2"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--record", "air.cf32"), "exists already"),
        (("--record", "a.txt"), "does not say the format"),
        (("--until", "2001-01-01"), "has passed"),
    ],
)
def test_receive_refuses_before_it_opens_the_radio(cli, standin, three_frames, arguments, message):
    assert message in cli(*RECEIVE, "--radio", standin(), *arguments, status=2).stderr
    assert not standin.log_path.exists()


def test_a_missing_radio_leaves_no_recording(cli, standin, tmp_path):
    done = cli(*RECEIVE, "--radio", standin(unplugged=tmp_path), "--record", "a.wav", status=1)
    assert len(done.stderr.splitlines()) == 1
    assert "no radio answers" in done.stderr
    assert not (tmp_path / "a.wav").exists()


@pytest.mark.parametrize("driver", ["uhd", "soapy"])
def test_send(cli, standin, tmp_path, driver):
    cli(*SEND, "--radio", standin(driver, capture=tmp_path / "sent.cf32"))
    assert texts(cli.json("decode", "sent.cf32", "--rate", RATE_HZ, "--mode", MODE)) == ["hello"]
    assert standin.logged("tx_centre_hz") == [437e6]


def test_send_on_time_and_shifted_for_the_satellite(cli, standin, tmp_path):
    start_s = round(time.time()) + 8
    sky = Sky(tmp_path, start_s + 60)
    radio = standin(capture=tmp_path / "sent.cf32")
    cli(*SEND, "--radio", radio, *sky.options, "--at", format_time(start_s))
    assert standin.logged("burst_start_s") == [
        pytest.approx(start_s - standin.logged("time_error_s")[0], abs=1e-5)
    ]
    (heard,) = cli.json("decode", "sent.cf32", "--rate", RATE_HZ, "--mode", MODE)
    assert heard["freq_offset_hz"] == pytest.approx(-sky.shift_hz(start_s + 0.25), abs=20)


@pytest.mark.parametrize("missing", ["--freq", "--from"])
def test_nothing_is_sent_without_a_frequency_and_a_call_sign(cli, standin, missing):
    place = SEND.index(missing)
    done = cli(*SEND[:place], *SEND[place + 2 :], "--radio", standin(), status=2)
    assert missing in done.stderr
    assert not standin.log_path.exists()


@pytest.mark.parametrize("throws", [0, 1])
def test_send_notices_a_lost_radio(cli, standin, throws):
    done = cli(*SEND, "--preamble", 20, "--radio", standin(vanish_at=0.1, throws=throws), status=1)
    assert "stopped taking samples" in done.stderr


def test_ctrl_c_ends_the_burst(cli, standin):
    with subprocess.Popen([cli.path, *SEND, "--preamble", "60", "--radio", standin()]) as process:
        eventually(lambda: standin.logged("burst_start_s"))
        process.send_signal(signal.SIGINT)
    assert process.returncode == 1
    assert standin.logged("burst_samples")[0] < 50 * RATE_HZ
