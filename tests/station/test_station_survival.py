# SPDX-License-Identifier: GPL-3.0-or-later
"""The command in real time, in the middle of a pass, while things go wrong."""

import json
import os
import pty
import re
import signal
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from gnuradio.skystation.base.units import parse_time
from gnuradio.skystation.orbit.cache import cache_folder
from gnuradio.skystation.recordings import open_recording
from hamlib_daemons import Daemon
from station_rig import logged, write_config

from simulated_sky import Sky, burst, write_bursts
from standin.radio import eventually


@pytest.fixture
def station(cli, standin, tmp_path):
    """Starts the command. It hears a frame every 0.3 s, unless the file `unplugged` exists."""
    play = write_bursts(tmp_path / "air.cf32", [(0.2, burst("still here"))])
    radio = standin(play=play, repeat=1, unplugged=tmp_path / "unplugged")
    sky = Sky(tmp_path, time.time())

    @contextmanager
    def start(*wrapper, stderr=None, **settings):
        config = write_config(tmp_path, sky, radio, **settings)
        command = [*wrapper, cli.path, "station", "--config", config, "--json"]
        with (tmp_path / "out").open("ab") as out, (tmp_path / "err").open("ab") as err:
            process = subprocess.Popen(command, stdout=out, stderr=stderr or err)
        try:
            yield process
            process.terminate()
            process.wait(120)
        finally:
            process.kill()
        assert "Traceback" not in (tmp_path / "err").read_text()

    return start


def hear_more(folder):
    count = (folder / "out").read_text().count("\n")
    eventually(lambda: (folder / "out").read_text().count("\n") >= count + 2)


def await_message(folder, words):
    eventually(lambda: words in (folder / "err").read_text())


def printed(folder):
    return [{"format": 1, **json.loads(line)} for line in (folder / "out").read_text().splitlines()]


def frames(records):
    """A frame is printed at once, and its satellite is settled later."""
    return sorted((one["time"], one["hex"]) for one in records)


def receiver_of(process):
    return int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text())


def is_running(pid):
    with suppress(FileNotFoundError, ProcessLookupError):
        return "zombie" not in Path(f"/proc/{pid}/status").read_text()
    return False


def test_kill_9_loses_no_logged_frame(station, tmp_path):
    with station() as process:
        hear_more(tmp_path)
        orphan = receiver_of(process)
        process.kill()
    before = logged(tmp_path / "kept")
    assert before[: len(printed(tmp_path))] == printed(tmp_path)
    eventually(lambda: not is_running(orphan))
    with station() as process:
        hear_more(tmp_path)
    assert process.returncode == 0
    after = logged(tmp_path / "kept")
    assert len(after) > len(before)
    assert frames(after)[: len(before)] == frames(before)
    assert not any("provisional" in one for one in after)
    recordings = list(tmp_path.glob("kept/recordings/*.sigmf-meta"))
    assert [open_recording(path).sample_count > 100_000 for path in recordings] == [True, True]


def test_it_outlives_a_lost_radio_and_a_crashed_receiver(station, tmp_path):
    with station() as process:
        hear_more(tmp_path)
        os.kill(receiver_of(process), signal.SIGKILL)
        await_message(tmp_path, "the receiver crashed")
        hear_more(tmp_path)
        (tmp_path / "unplugged").touch()
        await_message(tmp_path, "no radio answers")
        (tmp_path / "unplugged").unlink()
        hear_more(tmp_path)
    assert process.returncode == 0
    (summary,) = logged(tmp_path / "kept", "passes.jsonl")
    assert "stopped giving samples" in summary["problems"][1]
    assert len(summary["recordings"]) == 3
    assert frames(logged(tmp_path / "kept")) == frames(printed(tmp_path))


def test_it_outlives_a_lost_rotator(station, tmp_path):
    with Daemon("rotctld") as rotctld, station(rotator=rotctld.text) as process:
        eventually(lambda: rotctld.sent("P"))
        rotctld.stop()
        await_message(tmp_path, "will keep trying")
        hear_more(tmp_path)
        orders = len(rotctld.sent("P"))
        rotctld.start()
        eventually(lambda: len(rotctld.sent("P")) > orders)
    assert process.returncode == 0
    assert "rotctld" in logged(tmp_path / "kept", "passes.jsonl")[0]["problems"][0]


def test_it_refreshes_its_elements(station, tmp_path, web_service):
    web_service.reply = 200, (tmp_path / "testsat.json").read_text() + "\n"
    cached = cache_folder() / "group-amateur.json"
    cached.parent.mkdir(parents=True)
    cached.write_bytes((tmp_path / "testsat.json").read_bytes())
    with station(elements=None, update_elements=web_service.url):
        await_message(tmp_path, "fetched 1 element sets")
    assert cached.read_text().endswith("\n")


def test_the_display_on_a_terminal(station, tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    near, far = pty.openpty()
    shown = bytearray()
    with station(stderr=far):
        while b"dBFS" not in shown:
            shown += os.read(near, 65536)
    os.close(near)
    os.close(far)
    assert re.search(
        r"TESTSAT on 437 MHz.*elevation \d+\.\d°, Doppler", shown.decode(errors="replace"), re.S
    )
    assert logged(tmp_path / "kept", "passes.jsonl")


def test_it_outlives_a_full_disk(station, tmp_path):
    (tmp_path / "kept").mkdir()
    script = 'mount -t tmpfs -o size=600k none "$0" && exec "$@"'
    on_a_small_disk = (
        "unshare",
        "--map-root-user",
        "--mount",
        "sh",
        "-c",
        script,
        tmp_path / "kept",
    )
    if subprocess.run([*on_a_small_disk, "true"]).returncode:
        pytest.skip("cannot mount a small disk in a private namespace here")
    with station(*on_a_small_disk) as process:
        await_message(tmp_path, "the recording ends here")
        handle = os.open(f"/proc/{process.pid}/root{tmp_path}/kept", os.O_RDONLY)
        disk = Path(f"/proc/self/fd/{handle}")
        await_message(tmp_path, "the log waits in memory")
        hear_more(tmp_path)
        os.truncate(next(disk.glob("recordings/*.sigmf-data")), 0)
        await_message(tmp_path, "the disk takes the log again")
    assert process.returncode == 0
    assert frames(logged(disk)) == frames(printed(tmp_path))
    os.close(handle)


def test_it_outlives_a_full_disk_behind_stderr(station, tmp_path):
    with Path("/dev/full").open("wb") as full, station(stderr=full):
        hear_more(tmp_path)
    (summary,) = logged(tmp_path / "kept", "passes.jsonl")
    assert summary["heard"] + summary["unnamed"] >= 2


def test_an_interrupted_pass_logs_when_it_ended(station, tmp_path):
    with station():
        hear_more(tmp_path)
    (summary,) = logged(tmp_path / "kept", "passes.jsonl")
    end_s, planned_s = (parse_time(summary[key]).timestamp() for key in ("end", "planned_end"))
    assert parse_time(logged(tmp_path / "kept")[0]["time"]).timestamp() < end_s < time.time()
    assert planned_s > end_s


def test_the_plan(cli, standin, tmp_path):
    sky = Sky(tmp_path, time.time() + 1800)
    config = write_config(tmp_path, sky, standin(), wspr="14.0956M")
    wspr, first, *_ = cli.json("station", "--plan", "--config", config)
    assert (wspr["freq_hz"], first["satellite"]) == (14.0956e6, "TESTSAT")
    assert first["max_elevation_deg"] == pytest.approx(sky.direction_deg(sky.peak_s)[1], abs=0.2)
    assert "TESTSAT" in cli("station", "--plan", "--config", config).stdout
    assert not (tmp_path / "kept").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"radio": None}, "which radio?"),
        ({"satellites": []}, "nothing to do"),
        ({"station": None}, "where is the station?"),
        ({"downlink": {"name": "OTHER"}}, "OTHER"),
        ({"downlink": {"name": "all"}, "wspr": "14.0956M"}, "keep one"),
        ({"downlink": {"name": "all", "fit_elements": True}}, "not for `all`"),
        ({"storage": {"folder": "station.yaml/kept"}}, "cannot keep the station's files"),
    ],
)
def test_a_configuration_that_cannot_work(cli, standin, tmp_path, change, message):
    config = write_config(tmp_path, Sky(tmp_path, time.time()), **{"radio": standin(), **change})
    assert message in cli("station", "--config", config, status=2).stderr
