# SPDX-License-Identifier: GPL-3.0-or-later
"""A pass of another time, run now."""

import json
import time

import numpy as np
import pytest
from gnuradio.skystation.base.units import format_time, parse_time
from gnuradio.skystation.config.file import load_config
from gnuradio.skystation.orbit import load_satellites, look
from gnuradio.skystation.station.service.rehearsal import prepare
from station_rig import beacon, logged, on_the_air, write_config
from test_commanding import UPLINK, running
from upload_server import UploadServer

from simulated_sky import MODE, RATE_HZ, Sky

TOMORROW_S = 86_400


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_rehearsed_pass_crosses_the_sky_as_the_real_one_will(tmp_path):
    sky = Sky(tmp_path, time.time() + TOMORROW_S)
    config = load_config(write_config(tmp_path, sky, "udp:port=0"))
    rehearsal = prepare(config, "", sky.peak_s - 200, is_on_bench=False)
    (moved,) = load_satellites(*rehearsal.config.elements)
    shift_s = moved.sets[0].epoch_s - sky.peak_s
    assert sky.peak_s - 200 + shift_s == pytest.approx(time.time(), abs=60)
    times_s = sky.peak_s + np.arange(-200, 300, 50)
    seen = look(moved, config.station, times_s + shift_s)
    assert [seen.azimuth_deg, seen.elevation_deg] == pytest.approx(
        np.array(sky.direction_deg(times_s)), abs=0.2
    )


def test_a_simulated_satellite_answers_and_nothing_real_is_touched(cli, standin, tmp_path):
    sky, kept = Sky(tmp_path, time.time() + TOMORROW_S), tmp_path / "kept"
    downlink = {
        "uplink": UPLINK | {"ax25_to": "SAT", "mode": "fsk9600"},
        "simulation": {"interval_s": 1, "answers": {"01": "aa", "01 02": b"heater on".hex()}},
    }
    with UploadServer(listed=(99001,)) as server:
        more = {"share": {"satnogs": server.url}, "outputs": {"kiss_out": "kept/real.kiss"}}
        config = write_config(tmp_path, sky, standin(), downlink, callsign="N0CALL", **more)
        cli("queue", "add", "--config", config, "--pass", format_time(sky.peak_s), "010203")
        before = files_in(kept)
        with running(cli, config, "--rehearse", "--start", format_time(sky.peak_s - 60)) as client:
            client.wait_for(b"heater on")
            client.send(b"\x07 with no AX.25 header")
            client.wait_for(b"\x07 with no AX.25 header".hex().encode())
            client.wait_for(b"SIMULATED beacon 3")
        assert not server.frames

    (folder,) = (kept / "rehearsals").iterdir()
    assert {
        path: data for path, data in files_in(kept).items() if folder not in path.parents
    } == before
    assert not standin.logged("rx_rate_hz")
    frames, passes, commands = (
        logged(folder, name) for name in ("heard/*.jsonl", "passes.jsonl", "commands.jsonl")
    )
    assert [one["outcome"] for one in commands] == ["sending", "sent"] * 2
    assert passes[0]["heard"] == len(frames) and not passes[0]["problems"]
    for line in *frames, *passes, *commands:
        assert (line["origin"], line["satellite"]) == ("simulated", "TESTSAT (simulated)")
    assert all(abs(one["freq_offset_hz"]) < 100 and one["doppler_hz"] > 3000 for one in frames)


def test_on_the_bench_nothing_is_shifted(cli, standin, tmp_path):
    sky, now_s = Sky(tmp_path, time.time() + TOMORROW_S), time.time()
    air = on_the_air(tmp_path / "play.cf32", now_s, beacon(None, "bench", now_s + np.arange(120)))
    radio = standin(**air, capture=tmp_path / "up.cf32")
    config = write_config(tmp_path, sky, radio, {"uplink": UPLINK}, callsign="N0CALL")
    cli("queue", "add", "--config", config, "--pass", format_time(sky.peak_s), "ff")
    options = "--rehearse", "--bench", "--start", format_time(sky.peak_s - 150)
    with running(cli, config, *options) as client:
        client.wait_for(b"bench")
        (folder,) = (tmp_path / "kept/rehearsals").iterdir()
        start = json.loads((folder / "plan.json").read_text())["passes"][0]["start"]
        assert parse_time(start).timestamp() < time.time()
        client.send(b"a command for the bench")
        client.wait_for(b"\x12\x34")
    (sent,) = cli.json("decode", "up.cf32", "--rate", RATE_HZ, "--mode", MODE)
    assert bytes.fromhex(sent["hex"]) == b"a command for the bench" and abs(sent["freq_hz"]) < 30
    frames = logged(folder)
    assert frames and all(abs(one["freq_offset_hz"]) < 30 for one in frames)
    assert {(one["origin"], one["satellite"]) for one in frames} == {
        ("simulated", "TESTSAT (simulated)")
    }


def test_a_rehearsal_ends_with_its_pass_and_needs_no_radio(cli, tmp_path):
    sky = Sky(tmp_path, time.time() + TOMORROW_S)
    config = write_config(tmp_path, sky, None, {"mode": "auto", "simulation": {"interval_s": 1}})
    when = "--config", config, "--start", format_time(sky.peak_s - 600)
    end_s = parse_time(cli.json("station", "--plan", *when)[0]["end"]).timestamp()
    frames = cli.json(
        "station", "--rehearse", "--config", config, "--start", format_time(end_s - 4)
    )
    assert all(one["origin"] == "simulated" for one in frames)
    (folder,) = (tmp_path / "kept/rehearsals").iterdir()
    assert len(logged(folder, "passes.jsonl")) == 1


@pytest.mark.parametrize(
    ("simulation", "message"),
    [({"beacons": ["00" * 5000]}, "cannot carry"), ({"answers": {"1": "02"}}, "not whole bytes")],
)
def test_a_simulation_that_cannot_work_is_refused(cli, tmp_path, simulation, message):
    config = write_config(tmp_path, Sky(tmp_path, time.time()), None, {"simulation": simulation})
    assert message in cli("station", "--rehearse", "--config", config, status=2).stderr
