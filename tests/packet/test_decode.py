# SPDX-License-Identifier: GPL-3.0-or-later
import gc
import json
import os
import signal
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio.skystation.link import kiss
from gnuradio.skystation.modes.transmitters import parse_modes
from gnuradio.skystation.reception.channel import Channel
from gnuradio.skystation.reception.playback import replay_all
from gnuradio.skystation.reception.replay import Replay
from gnuradio.skystation.recordings import Hints

from conftest import without_retries
from stock_signals import HEADER, bpsk, channel_bits, noise

RATE_HZ = 48_000
FRAMES = [HEADER + b"one", HEADER + b"two \x1b[2J\r\n"]


def air(offset_hz=5000, ebn0_db=14, scrambled=True):
    burst = np.pad(bpsk(channel_bits(FRAMES, scrambled), 5), RATE_HZ // 2)
    turned = burst * np.exp(2j * np.pi * offset_hz * np.arange(len(burst)) / RATE_HZ)
    return (0.1 * (turned + noise(len(burst), 5 / 10 ** (ebn0_db / 10)))).astype(np.complex64)


def save_wav(path, samples):
    channels = samples.view(np.float32).reshape(-1, 2) if np.iscomplexobj(samples) else samples
    soundfile.write(path, channels, RATE_HZ)
    return path


def frames_in(records):
    return [bytes.fromhex(record["hex"]) for record in records]


@pytest.fixture
def recording(tmp_path):
    return save_wav(tmp_path / "air.wav", air())


def test_a_frame_comes_with_its_time_and_signal(cli, recording):
    options = "--mode", "bpsk9600", "--start", "2026-01-02T05:04:05+02:00", "--freq", "437.325MHz"
    first, _ = cli.json("decode", recording, *options)
    assert first["hex"] == FRAMES[0].hex()
    assert (first["source"], first["destination"], first["text"]) == ("N0CALL", "CQ", "one")
    assert (first["mode"], first["repaired_bits"]) == ("bpsk9600", 0)
    assert first["offset_s"] == pytest.approx(0.515, abs=0.004)
    assert first["time"].startswith("2026-01-02T03:04:05.51")
    assert first["snr_db"] == pytest.approx(14, abs=1.5)
    assert first["freq_hz"] == pytest.approx(437.33e6, abs=20)


def test_text_from_the_air_cannot_steer_the_terminal(cli, recording):
    lines = cli("decode", recording, "--mode", "bpsk9600").stdout.splitlines()
    assert len(lines) == 2
    assert lines[0].endswith("N0CALL>CQ:one")
    assert lines[1].isprintable()


@pytest.mark.parametrize("scrambled", [True, False])
@pytest.mark.parametrize("form", [np.asarray, np.real], ids=["iq", "ssb"])
def test_auto_names_the_mode(cli, tmp_path, scrambled, form):
    path = save_wav(tmp_path / "air.wav", form(air(11_000, 17, scrambled)))
    records = cli.json("decode", path)
    assert frames_in(records) == FRAMES
    assert {record["mode"] for record in records} == {"bpsk9600" + "-plain" * (not scrambled)}


def test_silence_says_what_was_tried(cli, tmp_path):
    done = cli("decode", save_wav(tmp_path / "quiet.wav", np.zeros(RATE_HZ)))
    assert done.stdout == ""
    assert all(words in done.stderr for words in ("nothing decoded", "tried auto", "is silent"))


def test_stdin_with_nan_samples(cli):
    samples = air()
    samples[100:9000], samples[-5000] = np.nan, np.inf
    options = "--mode", "bpsk9600", "--rate", "48k", "--format", "cf32"
    assert frames_in(cli.json("decode", "-", *options, stdin=samples.tobytes())) == FRAMES


@pytest.mark.parametrize("jobs", [1, 3])
def test_bad_files_get_a_line_each_and_the_rest_are_decoded(cli, recording, jobs):
    whole = recording.read_bytes()
    bad = {"empty.wav": b"", "text.wav": b"no sound here" * 9, "stub.wav": whole[:20]}
    bad["norate.cf32"] = bytes(800)
    for name, content in {**bad, "cut.wav": whole[:-50_001]}.items():
        (cli.folder / name).write_bytes(content)
    names = [*bad, "missing.wav", "cut.wav", "air.wav"]
    done = cli("decode", *names, "--mode", "bpsk9600", "--json", "--jobs", jobs, status=2)
    files = [json.loads(line)["file"] for line in done.stdout.splitlines()]
    assert files == ["cut.wav"] * 2 + ["air.wav"] * 2
    errors = [line for line in done.stderr.splitlines() if "error" in line]
    assert [line.split(": ")[2] for line in errors] == names[:5]
    assert "--rate" in errors[3]


def test_kiss_out_adds_to_its_file(cli, recording):
    for _ in range(2):
        cli("decode", recording, "--mode", "bpsk9600", "--kiss-out", "frames.kiss")
    packets = kiss.Decoder().feed((cli.folder / "frames.kiss").read_bytes())
    assert [one.data for one in packets if one.command == kiss.Command.DATA] == FRAMES * 2


def test_ctrl_c_ends_a_pipe_and_keeps_what_was_decoded(cli):
    options = "--mode", "bpsk9600", "--rate", "48k", "--format", "cf32", "--json"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([cli.path, "decode", "-", *options], **pipes) as process:
        process.stdin.write(air().tobytes())
        process.stdin.flush()
        records = [json.loads(process.stdout.readline()) for _ in FRAMES]
        process.send_signal(signal.SIGINT)
        process.wait()
        assert b"Traceback" not in process.stderr.read()
    assert frames_in(records) == FRAMES


def test_a_reader_that_has_gone_ends_it_quietly(cli, recording):
    reader, writer = os.pipe()
    os.close(reader)
    command = [cli.path, "decode", recording, "--mode", "bpsk9600"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert without_retries(done.stderr.decode()) == ""


def test_every_off_air_bpsk_frame(cli, shared):
    folder = shared / "recordings/ax25"
    expected = json.loads((folder / "expected.json").read_text())
    bpsk_files = {name: entry for name, entry in expected.items() if "bpsk" in entry["mode"]}
    assert bpsk_files
    for name, entry in bpsk_files.items():
        records = cli.json("decode", folder / name, "--mode", entry["mode"])
        assert not Counter(entry["frames"]) - Counter(record["hex"] for record in records), name


def test_finished_recordings_give_their_buffers_back(recording):
    def start(path):
        return Replay(path, Hints(), [Channel(parse_modes("bpsk9600,fsk9600"))])

    def mappings_after(count):
        ended = (one for one in replay_all([str(recording)] * count, start, 1) if one.has_ended)
        assert [len(replay.heard) for replay in ended] == [2] * count
        return Path("/proc/self/maps").read_text().count("SYSV")

    gc.disable()  # it runs too seldom to count on
    try:
        assert mappings_after(2) >= mappings_after(6)
    finally:
        gc.enable()
