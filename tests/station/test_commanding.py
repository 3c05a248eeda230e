# SPDX-License-Identifier: GPL-3.0-or-later
"""The station on the stand-in, with KISS clients on its uplinks' ports."""

import re
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from gnuradio.skystation.link import kiss
from sample_logs import visitor
from station_rig import beacon, logged, on_the_air, run_in_haste, with_others, write_config
from upload_server import UploadServer

from simulated_sky import CARRIER_HZ, MODE, RATE_HZ, Sky, burst, write_bursts
from standin.radio import eventually
from stock_signals import HEADER

TEAMSAT = Path(__file__).parents[2] / "docs/examples/teamsat.yml"
PEAK_S = 1_772_366_400
OTHER_HZ, UPLINK_HZ = CARRIER_HZ + 90e3, 145.9e6
UPLINK = {"frequency_hz": UPLINK_HZ, "mode": "bpsk9600", "listen": "127.0.0.1:0"}


class Client:
    def __init__(self, port):
        self._socket = socket.create_connection(("127.0.0.1", port), 120)
        self._decoder, self._packets = kiss.Decoder(), []

    def send(self, *frames):
        packets = (kiss.encode(b"\x12\x34" + frame, kiss.Command.ACK_MODE) for frame in frames)
        self._socket.sendall(b"".join(packets))

    def wait_for(self, ending):
        while not any(one.data.endswith(ending) for one in self._packets):
            chunk = self._socket.recv(4096)
            assert chunk
            self._packets += self._decoder.feed(chunk)
        return self._packets


@contextmanager
def running(cli, config, *options):
    errors = config.with_name("err")
    with errors.open("w") as file:
        command = [cli.path, "station", "--config", config, *options]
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
    (other,) = with_others(sky, OTHER=3)
    (tmp_path / "count.yaml").write_text(
        "fields: [{name: volts, type: u8, at_byte: 0, scale: 0.1}]"
    )
    times_s = sky.peak_s + np.arange(-120, 20)
    air = on_the_air(
        tmp_path / "play.cf32",
        times_s[0],
        beacon(sky, "R", times_s),
        beacon(other, "other", times_s + 0.5, OTHER_HZ - CARRIER_HZ),
    )
    device = standin(**air, air=tmp_path / "air", capture=tmp_path / "up.cf32")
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
            answer = "--mode", MODE, "--from", "N0CALL", "--text", "Theater on", "--rate", RATE_HZ
            cli(
                "send",
                "--radio",
                standin(air=tmp_path / "air"),
                *("--freq", round(CARRIER_HZ + sky.shift_hz(time.time() + 2))),
                *answer,
            )
            packets = client.wait_for(b"Theater on")
            assert not server.frames
        assert any(b"Theater".hex() in one["frame"].lower() for one in server.frames)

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


def test_a_mode_that_cannot_be_sent_is_refused_by_the_plan(cli, standin, tmp_path):
    downlink = {"uplink": UPLINK | {"mode": "fsk9600-auto"}}
    config = write_config(tmp_path, Sky(tmp_path, 1.8e9), standin(), downlink, callsign="N0CALL")
    assert "TESTSAT: uplink: " in cli("station", "--plan", "--config", config, status=2).stderr


@pytest.mark.parametrize(
    ("mode", "message"),
    [
        ("fsk9600-ccsds", "use fsk9600-cltu"),
        ({"modulation": "FSK", "baudrate": 9600, "framing": "CCSDS Reed-Solomon"}, "framing: CLTU"),
        ({"modulation": "FSK", "baudrate": 9600, "framing": "custom", "snyc": "D391"}, "mean sync"),
        (f"{TEAMSAT}:Uplink", "it has Telemetry, Beacon"),
    ],
)
def test_an_uplink_that_no_satellite_would_take_is_refused(cli, tmp_path, mode, message):
    config = write_config(tmp_path, Sky(tmp_path, 1.8e9), None, {"uplink": UPLINK | {"mode": mode}})
    assert message in cli("station", "--plan", "--config", config, status=2).stderr


def command(tmp_path, radio, script, start_s=-3, downlink=(), **more):
    """Runs the station from that long after the peak. `script` is a generator, which is given the
    service and its clients, and yields each condition that it waits for."""
    sky, steps = more.pop("sky", None) or Sky(tmp_path, PEAK_S), []
    downlink = {"record": False, "uplink": UPLINK, **dict(downlink)}
    config = write_config(tmp_path, sky, radio, downlink, callsign="N0CALL", **more)

    def watch(service):
        if not steps:
            clients = [Client(int(one.name.rpartition(":")[2])) for one in service.commander.ports]
            steps.extend([script(service, *clients), lambda: True])
        while steps[1] and steps[1]():
            steps[1] = next(steps[0], None)
        return not steps[1]

    reported = run_in_haste(config, PEAK_S + start_s, PEAK_S + start_s + 300, watch)
    assert not steps[1]
    return reported


def is_ready(service):
    return bool(service.progress and service.progress.uplink)


def count(folder, outcome):
    return sum(one == outcome for one, _ in outcomes(folder / "kept"))


def test_no_command_comes_back_as_the_satellites_frame(standin, tmp_path):
    commands = [HEADER + b"command %d" % n for n in range(5)]
    overheard = []

    def script(service, client):
        take = service._take
        service._take = lambda news, *more: (overheard.extend(news.heard), take(news, *more))
        yield lambda: is_ready(service)
        for n, frame in enumerate(commands):
            client.send(frame)
            yield lambda n=n: count(tmp_path, "sending") > n
        yield lambda: len(overheard) == 5 and count(tmp_path, "sent") == 5

    uplink = UPLINK | {"frequency_hz": CARRIER_HZ, "preamble_s": 0.05}
    reported = command(tmp_path, standin(), script, downlink={"uplink": uplink})
    assert [one.data for one in overheard] == commands
    assert [one.is_sent for one in reported] == [True] * 5
    assert not logged(tmp_path / "kept")


def test_a_refusal_takes_the_rest_of_the_queue_with_it(standin, tmp_path):
    """The queue would last two minutes on the air, and the satellite is high enough after one."""

    def script(service, client):
        yield lambda: is_ready(service)
        client.send(*(bytes([n]) * 900 for n in range(18)))
        yield lambda: len(outcomes(tmp_path / "kept")) >= 18
        assert service.clock.now_s() < PEAK_S - 60

    uplink = UPLINK | {"mode": "afsk1200", "min_elevation_deg": 45}
    command(tmp_path, standin(), script, -120, {"uplink": uplink})
    assert outcomes(tmp_path / "kept") == [("refused", bytes([n]) * 900) for n in range(18)]
    assert not standin.logged("burst_samples")


def test_a_command_that_cannot_be_recorded_is_refused(standin, tmp_path, caplog):
    log = tmp_path / "kept/commands.jsonl"

    def script(service, client):
        log.symlink_to("/dev/full")
        yield lambda: is_ready(service)
        client.send(b"\x07")
        yield lambda: "refused: the disk does not take its record" in caplog.text
        log.unlink()

    command(tmp_path, standin(), script)
    assert outcomes(tmp_path / "kept") == [("refused", b"\x07")]
    assert not standin.logged("burst_samples")


def test_of_joined_passes_each_is_commanded_in_its_turn(standin, tmp_path):
    sky = Sky(tmp_path, PEAK_S)
    with_others(sky, OTHER=-6)
    uplink = UPLINK | {"min_elevation_deg": 30}
    (set_s,) = (
        s for s in range(200) if np.diff(sky.direction_deg(PEAK_S + np.array([s, s + 1]))[1] < 30)
    )
    common = {"mode": MODE, "record": False, "frequency_hz": CARRIER_HZ}
    satellites = [
        common | {"name": "TESTSAT", "uplink": uplink, "priority": 1},
        common | {"name": "OTHER", "uplink": uplink | {"frequency_hz": UPLINK_HZ + 1e5}},
    ]

    def script(service, first, second):
        yield lambda: is_ready(service)
        second.send(b"early")
        first.send(b"first")
        yield lambda: count(tmp_path, "sent") == 1
        yield lambda: len(standin.logged("tx_centre_hz")) > 1 and is_ready(service)
        second.send(b"second")
        yield lambda: count(tmp_path, "sent") == 2

    command(tmp_path, standin(), script, set_s - 7, sky=sky, satellites=satellites)
    ends = [one for one in outcomes(tmp_path / "kept") if one[0] != "sending"]
    assert ends == [("refused", b"early"), ("sent", b"first"), ("sent", b"second")]
    assert standin.logged("tx_centre_hz") == [UPLINK_HZ, UPLINK_HZ + 1e5]
    assert [one["problems"] for one in logged(tmp_path / "kept", "passes.jsonl")] == [[], []]
