# SPDX-License-Identifier: GPL-3.0-or-later
"""Whose frame is it? Two satellites and a station on the ground share one frequency."""

import csv
from collections import Counter

import numpy as np
import pytest
from gnuradio.skystation.base.units import format_time
from station_rig import beacon, logged, on_the_air, run_in_haste, with_others, write_config
from upload_server import UploadServer

from simulated_sky import CARRIER_HZ, MODE, RATE_HZ, Sky

PEAK_S = 1_772_366_400
TIMES_S = PEAK_S + np.arange(-28, 29, 7)
COUNT = len(TIMES_S)
GROUND = "its frequency is steady, as from the ground"


@pytest.fixture
def sky(tmp_path):
    sky = Sky(tmp_path, PEAK_S)
    sibling, _ = with_others(sky, SIBLING=-3, SET=60)
    sky.air = on_the_air(
        tmp_path / "air.cf32",
        PEAK_S - 30,
        beacon(sky, "ours", TIMES_S, -400),
        beacon(sibling, "sibling", TIMES_S + 1, 600),
        beacon(None, "ground", TIMES_S + 2, -5000),
    )
    sky.mask = {"min_elevation_deg": float(sky.direction_deg(PEAK_S + 32)[1]), "record": False}
    return sky


def who(records):
    return Counter((one["text"], one.get("satellite") or one["unnamed"]) for one in records)


ONLY_OURS = {
    ("ours", "TESTSAT"): COUNT,
    ("sibling", "its Doppler shift fits SIBLING, not TESTSAT"): COUNT,
    ("ground", GROUND): COUNT,
}
EVERY_ONE = {("ours", "TESTSAT"): COUNT, ("sibling", "SIBLING"): COUNT, ("ground", GROUND): COUNT}


def test_only_the_satellites_own_frames_become_telemetry_and_uploads(standin, sky, tmp_path):
    (tmp_path / "first.yaml").write_text("fields: [{name: first, type: u8, at_byte: 0}]")
    outputs = {"telemetry": "first.yaml", "telemetry_csv": "values.csv", "kiss_out": "live.kiss"}
    radio, kept = standin(**sky.air, speed=0), tmp_path / "kept"
    with UploadServer(listed=(99001, 99002)) as server:
        more = {"callsign": "N0CALL", "share": {"satnogs": server.url}, "outputs": outputs}
        config = write_config(tmp_path, sky, radio, sky.mask, **more)
        run_in_haste(config, PEAK_S - 60, PEAK_S + 60, until=lambda: len(server.frames) >= COUNT)
    heard = logged(kept)
    assert who(heard) == ONLY_OURS
    assert {one["text"] for one in heard if "telemetry" in one} == {"ours"}
    assert [bytes.fromhex(one["frame"])[16:] for one in server.frames] == [b"ours"] * COUNT
    with (tmp_path / "values.csv").open() as file:
        assert [row["value"] for row in csv.DictReader(file)] == [str(ord("o"))] * COUNT
    steady_hz = [one["freq_hz"] for one in heard if one["text"] == "ground"]
    assert steady_hz == pytest.approx([CARRIER_HZ - 5000] * COUNT, abs=30)
    (summary,) = logged(kept, "passes.jsonl")
    assert (summary["heard"], summary["unnamed"]) == (COUNT, 2 * COUNT)
    # Mission software gets frames at once, and so another's until that is ruled out.
    live = (tmp_path / "live.kiss").read_bytes()
    assert live.count(b"ours") == COUNT
    assert live.count(b"ground") <= 2
    assert live.count(b"sibling") <= 4


def test_a_station_with_no_schedule_names_all_that_it_hears(cli, standin, sky, tmp_path):
    config = write_config(tmp_path, sky, standin(**sky.air, speed=20), {"name": "All"})
    run_in_haste(config, PEAK_S - 32, PEAK_S + 34)
    heard = logged(tmp_path / "kept")
    assert who(heard) == EVERY_ONE
    carriers_hz = [one["freq_hz"] for one in heard if one["text"] == "sibling"]
    assert carriers_hz == pytest.approx([CARRIER_HZ + 600] * COUNT, abs=30)
    (summary,) = logged(tmp_path / "kept", "passes.jsonl")
    assert (summary["watch"], summary["heard"], summary["recordings"]) == ("all", 3 * COUNT, [])
    assert "All satellites" in cli("station", "--plan", "--config", config).stdout


def test_frames_that_a_crash_left_pending_get_their_verdicts_at_the_next_start(
    standin, sky, tmp_path
):
    def crash(service):
        if service.tally and service.tally.heard == 3 * COUNT:
            raise SystemExit

    kept = tmp_path / "kept"
    config = write_config(tmp_path, sky, standin(**sky.air, speed=0), {"record": False})
    with pytest.raises(SystemExit):
        run_in_haste(config, PEAK_S - 32, PEAK_S + 400, crash)
    assert [one["provisional"] for one in logged(kept)] == [True] * 3 * COUNT
    assert not logged(kept, "heard/2*")
    run_in_haste(config, PEAK_S + 1000, PEAK_S + 1001)
    assert who(logged(kept, "heard/2*")) == who(logged(kept)) == ONLY_OURS


def decode(cli, sky, sat, start_s=PEAK_S - 30):
    form = "--rate", RATE_HZ, "--freq", CARRIER_HZ, "--start", format_time(start_s)
    return "decode", sky.air["play"], *form, "--mode", MODE, *sky.options, "--sat", sat


def test_decode_names_one_satellite_or_all(cli, sky):
    assert who(cli.json(*decode(cli, sky, "TESTSAT"))) == ONLY_OURS
    done = cli(*decode(cli, sky, "all"))
    assert done.stdout.count("[SIBLING]") == done.stdout.count("[unnamed]") == COUNT
    assert f"{COUNT} from SIBLING; {COUNT} unnamed: {GROUND}" in done.stderr


def test_nothing_comes_from_below_the_horizon(cli, sky, tmp_path):
    heard = cli.json(*decode(cli, sky, "SET"), "--kiss-out", "frames.kiss")
    assert {one["unnamed"] for one in heard} == {"SET was below the horizon"}
    assert not (tmp_path / "frames.kiss").read_bytes()


def test_receive_names_all(cli, standin, sky, tmp_path):
    (tmp_path / "clock").write_text(str(PEAK_S - 32))
    radio = standin(**sky.air, speed=0, clock=tmp_path / "clock")
    words = "receive", "--radio", radio, "--mode", MODE, *sky.options, "--sat", "all"
    assert "give --freq" in cli(*words, status=2).stderr
    assert who(cli.json(*words, "--freq", CARRIER_HZ, "--duration", 66)) == EVERY_ONE
