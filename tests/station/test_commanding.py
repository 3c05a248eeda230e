# SPDX-License-Identifier: GPL-3.0-or-later
"""The station in real time on the stand-in, with KISS clients on its uplinks' ports."""

import json
import re
import socket
import subprocess
import time
from contextlib import contextmanager

import numpy as np
import pytest
from gnuradio.skystation.link import kiss
from sample_logs import visitor
from station_rig import logged, write_config
from upload_server import UploadServer

from simulated_sky import CARRIER_HZ, MODE, RATE_HZ, Sky, burst, write_bursts
from standin.radio import eventually

OTHER_HZ, UPLINK_HZ = CARRIER_HZ + 90e3, 145.9e6
UPLINK = {"frequency_hz": UPLINK_HZ, "mode": "bpsk9600", "listen": "127.0.0.1:0"}


class Client:
    def __init__(self, port):
        self._socket = socket.create_connection(("127.0.0.1", port), 120)
        self._decoder, self._packets = kiss.Decoder(), []

    def send(self, frame):
        self._socket.sendall(kiss.encode(b"\x12\x34" + frame, kiss.Command.ACK_MODE))

    def wait_for(self, ending):
        while not any(one.data.endswith(ending) for one in self._packets):
            chunk = self._socket.recv(4096)
            assert chunk
            self._packets += self._decoder.feed(chunk)
        return self._packets


@contextmanager
def running(cli, config):
    errors = config.with_name("err")
    with errors.open("w") as file:
        command = [cli.path, "station", "--config", config]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=file)
    try:
        found = eventually(lambda: re.search(r"come from KISS on \S+:(\d+)\n", errors.read_text()))
        yield Client(int(found[1]))
        process.terminate()
        assert process.wait(120) == 0, errors.read_text()
    finally:
        process.kill()


def outcomes(folder):
    return [(one["outcome"], bytes.fromhex(one["hex"])) for one in logged(folder, "commands.jsonl")]


def test_two_passes_at_once_with_a_command_and_its_answer(cli, standin, tmp_path):
    sky = Sky(tmp_path, time.time() + 120)
    (ours,) = json.loads(sky.elements.read_text())
    other = ours | {"OBJECT_NAME": "OTHER", "NORAD_CAT_ID": 99002, "MEAN_ANOMALY": 3}
    sky.elements.write_text(json.dumps([ours, other]))
    (tmp_path / "count.yaml").write_text(
        "fields: [{name: volts, type: u8, at_byte: 0, scale: 0.1}]"
    )
    beacon = burst("R")
    shifted = burst("other") * np.exp(2j * np.pi * 90e3 * np.arange(len(burst("other"))) / RATE_HZ)
    air = np.zeros(RATE_HZ // 2, complex)
    for samples in beacon, shifted:
        air[: len(samples)] += samples * np.exp(
            -2j * np.pi * 45e3 * np.arange(len(samples)) / RATE_HZ
        )
    play = write_bursts(tmp_path / "play.cf32", [(0, air)])
    device = standin(play=play, repeat=1, air=tmp_path / "air", capture=tmp_path / "up.cf32")
    common = {"mode": MODE, "record": False}
    satellites = [
        {
            "name": "TESTSAT",
            "frequency_hz": CARRIER_HZ,
            "telemetry": "count.yaml",
            "uplink": UPLINK,
        },
        {"name": "OTHER", "frequency_hz": OTHER_HZ},
    ]
    kept, command = tmp_path / "kept", b"\x01switch the heater on"
    with UploadServer(listed=(99001, 99002)) as server:
        more = {"callsign": "N0CALL", "share": {"satnogs": server.url}}
        config = write_config(
            tmp_path, sky, device, satellites=[common | one for one in satellites], **more
        )
        with running(cli, config) as client:
            client.wait_for(b"R")
            client.send(command)
            client.wait_for(b"\x12\x34")
            (heard_above,) = cli.json("decode", "up.cf32", "--rate", RATE_HZ, "--mode", MODE)
            answer = "--mode", MODE, "--from", "SAT", "--text", "Theater on", "--rate", RATE_HZ
            cli(
                "send",
                "--radio",
                standin(air=tmp_path / "air"),
                "--freq",
                CARRIER_HZ + 8e3,
                *answer,
            )
            packets = client.wait_for(b"Theater on")
            eventually(
                lambda: any(b"Theater".hex() in one["frame"].lower() for one in server.frames)
            )

    assert heard_above["hex"] == command.hex()
    sent_s = standin.logged("burst_start_s")[0] + standin.logged("time_error_s")[0]
    expected_hz = -sky.shift_hz(sent_s) * UPLINK_HZ / CARRIER_HZ
    assert heard_above["freq_hz"] == pytest.approx(expected_hz, abs=50)
    assert standin.logged("tx_centre_hz")[0] == UPLINK_HZ
    assert outcomes(kept) == [("sending", command), ("sent", command)]
    assert not any(one.data.endswith(b"other") for one in packets)
    heard = {(one["satellite"], one["text"]) for one in logged(kept)}
    assert heard == {("TESTSAT", "R"), ("TESTSAT", "Theater on"), ("OTHER", "other")}
    passes = {one["satellite"]: one["heard"] for one in logged(kept, "passes.jsonl")}
    assert passes == {
        name: sum(one["satellite"] == name for one in logged(kept)) for name, _ in heard
    }
    assert {one["noradID"] for one in server.frames} == {"99001", "99002"}
    assert "8.2 to 8.4" in visitor(kept).get("/telemetry").text


@pytest.mark.parametrize(
    ("peak_in_s", "frame", "reason"),
    [(2000, b"\x07", "not in a pass"), (280, b"\x07", "below 80°"), (0, bytes(300), "at most 223")],
    ids=["between", "low", "long"],
)
def test_a_command_never_waits(cli, standin, tmp_path, peak_in_s, frame, reason):
    play = write_bursts(tmp_path / "play.cf32", [(0.2, burst("here"))])
    downlink = {
        "record": False,
        "uplink": UPLINK | {"min_elevation_deg": 80, "mode": "fsk9600-ax100"},
    }
    sky = Sky(tmp_path, time.time() + peak_in_s)
    config = write_config(tmp_path, sky, standin(play=play, repeat=1), downlink, callsign="N0CALL")
    with running(cli, config) as client:
        if reason != "not in a pass":
            client.wait_for(b"here")
        client.send(frame)
        (line,) = eventually(lambda: logged(tmp_path / "kept", "commands.jsonl"))
    assert (line["outcome"], line["hex"]) == ("refused", frame.hex())
    assert reason in line["reason"]
    assert reason in (tmp_path / "err").read_text()
    assert not standin.logged("burst_samples")


def test_an_uplink_needs_a_call_sign(cli, standin, tmp_path):
    config = write_config(tmp_path, Sky(tmp_path, time.time()), standin(), {"uplink": UPLINK})
    assert "needs your call sign" in cli("station", "--config", config, status=2).stderr
