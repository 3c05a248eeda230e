# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os

import numpy as np
import pytest
from gnuradio.skystation import Failure, InputError
from gnuradio.skystation.config.file import load_config
from gnuradio.skystation.devices.satnogs import update
from gnuradio.skystation.orbit import load_satellites
from gnuradio.skystation.recordings import create_recording, open_recording
from gnuradio.skystation.satellites.directory import Directory
from gnuradio.skystation.satellites.satnogs import cache_file
from satellite_tools import FSK, satyaml
from test_element_sets import OMM

from simulated_sky import RATE_HZ

SATELLITES = [
    {
        "sat_id": "A",
        "norad_cat_id": 99001,
        "norad_follow_id": 61001,
        "name": "TEAMSAT-1",
        "names": "TO-9\r\nOther",
        "telemetries": [{"decoder": "teamsat"}],
    },
    {
        "sat_id": "B",
        "norad_cat_id": 61002,
        "name": "TEAMSAT-2",
        "names": "TO-95",
        "telemetries": None,
    },
    {"sat_id": "C", "norad_cat_id": None, "name": "Voice \x1b[31m"},
    {"name": None},
    7,
]
TRANSMITTERS = [
    {"sat_id": "A", "alive": False, "mode": "FSK", "baud": 1200, "downlink_low": 145_800_000},
    {
        "sat_id": "A",
        "mode": "MSK AX.100 Mode 5",
        "baud": 4800.0,
        "downlink_low": 437_000_000,
        "downlink_drifted": 437_001_000,
    },
    {"sat_id": "A", "mode": "CW", "baud": 20, "downlink_low": 437_100_000},
    {"sat_id": "B", "mode": "BPSK", "baud": 1200, "downlink_low": 145_900_000},
    {"sat_id": "B", "mode": "BPSK", "baud": "?", "downlink_low": None},
    {"sat_id": "C", "mode": "FM", "baud": None, "downlink_low": 436_000_000},
]


@pytest.fixture
def server(web_service):
    web_service.replies = {
        "/api/satellites/?format=json": (200, json.dumps(SATELLITES)),
        "/api/transmitters/?format=json": (200, json.dumps(TRANSMITTERS)),
    }
    return web_service


def encode(cli, mode, *more):
    cli("encode", "--mode", mode, "--from", "N0CALL", "--text", mode, *more)


def test_after_an_update_a_name_is_enough(cli, server):
    assert "satellites update" in cli("satellites", "list", status=2).stderr
    assert cli.json("satellites", "update", "--server", server.url)[0]["satellites"] == 3
    (listed,) = cli.json("satellites", "list", "to-9")
    assert (listed["number"], listed["transmitters"]) == (
        61001,
        [{"freq_hz": 437_001_000, "mode": "fsk4800-auto"}],
    )
    assert "\x1b" not in cli("satellites", "list").stdout

    encode(cli, "fsk4800-usp", "--freq", "437M", "--out", "pass.sigmf-meta")
    done = cli("decode", "pass.sigmf-meta", "--sat", "teamsat 1")
    assert "N0CALL>CQ:fsk4800-usp" in done.stdout
    assert "no Doppler correction" in done.stderr and "CW on 437.1" in done.stderr


def test_the_server_is_not_asked_twice_in_two_hours(server):
    assert len(update(server.url)[0]) == 3
    assert update(server.url)[0] is None
    assert len(server.asked) == 2
    assert Directory().find("61001").decoders == ("teamsat",)


@pytest.mark.parametrize("reply", [(503, "busy"), (200, "<html>"), (200, "[]"), (200, '{"a": 1}')])
def test_a_bad_reply_leaves_the_cache(server, reply):
    update(server.url)
    before = cache_file().read_bytes()
    os.utime(cache_file().with_suffix(".asked"), (0, 0))
    server.replies["/api/transmitters/?format=json"] = reply
    with pytest.raises(Failure, match="the cache is unchanged"):
        update(server.url)
    assert cache_file().read_bytes() == before


def test_a_file_hides_the_listing_and_a_doubtful_name_is_refused(server, tmp_path):
    update(server.url)
    directory = Directory([satyaml(tmp_path / "ours.yml", FSK, name="Ours", norad=61001)])
    assert directory.find("TEAMSAT-1").name == "Ours"
    with pytest.raises(InputError, match="fits 2 satellites"):
        directory.find("teamsat")
    with pytest.raises(InputError, match="did you mean TEAMSAT"):
        Directory().find("taemsat-2")


def test_a_name_in_the_elements_finds_its_listing_by_number(server, tmp_path):
    update(server.url)
    numbers = {"OBJECT C": 61001, "PRE-LAUNCH": 99001, "TO-95": 5}
    sets = [OMM | {"OBJECT_NAME": name, "NORAD_CAT_ID": n} for name, n in numbers.items()]
    (tmp_path / "sets.json").write_text(json.dumps(sets))
    directory = Directory([], lambda: load_satellites(tmp_path / "sets.json"))
    assert {directory.find(name).name for name in ("object c", "pre-launch")} == {"TEAMSAT-1"}
    with pytest.raises(InputError, match="does not list TO-95"):
        directory.find("TO-95")
    (tmp_path / "station.yaml").write_text("elements: sets.json\nsatellites: [{name: OBJECT C}]")
    (downlink,) = load_config(tmp_path / "station.yaml").satellites
    assert downlink.frequency_hz == directory.find("TEAMSAT-1").first_frequency_hz()


def test_the_station_needs_only_names(server, tmp_path):
    update(server.url)
    satyaml(tmp_path / "ours.yml", FSK, FSK | {"frequency": 145.9e6, "baudrate": 1200}, name="Ours")
    names = "{name: Ours}, {name: Ours, frequency_hz: 145.901M}, {name: TO-95}"
    (path := tmp_path / "station.yaml").write_text(f"transmitters: ours.yml\nsatellites: [{names}]")
    found = [
        (one.frequency_hz, *(mode.name for mode in one.mode))
        for one in load_config(path).satellites
    ]
    assert found == [
        (437e6, "fsk9600-ax100"),
        (145.901e6, "fsk1200-ax100"),
        (145.9e6, "bpsk1200-auto"),
    ]
    path.write_text("satellites: [{name: Voice}]")
    with pytest.raises(InputError, match="frequency_hz is missing, and FM on 436"):
        load_config(path)


def test_what_a_description_sends_is_received_by_name(cli, standin):
    custom = {"framing": "custom", "sync": "D391D391", "length at": 0, "crc": "CC11xx"}
    satyaml(cli.folder / "ours.yml", FSK | custom, FSK | {"frequency": 145.9e6})
    words = "--transmitters", "ours.yml"
    cli("encode", *words, "--from", "N0CALL", "--text", "hi", "--rate", RATE_HZ, "--out", "a.cf32")
    radio = standin(play=cli.folder / "a.cf32", play_freq=437.002e6, speed=0)
    done = cli("receive", *words, "--sat", "test", "--radio", radio, "--duration", 1.5)
    assert "fsk9600-custom" in done.stdout and "N0CALL>CQ:hi" in done.stdout
    assert "listening on 437 MHz" in done.stderr and "also sends on 145.9 MHz" in done.stderr


def test_a_wide_recording_is_cut_at_each_transmitters_frequency(cli):
    encode(cli, "fsk9600-ax100", "--rate", "480k", "--out", "one.sigmf-meta")
    samples = np.concatenate(list(open_recording(cli.folder / "one.sigmf-meta").chunks()))
    with create_recording(cli.folder / "wide.sigmf-meta", 480e3, True, centre_hz=436.85e6) as wide:
        wide.write(
            samples * np.exp(2j * np.pi * 153e3 / 480e3 * np.arange(len(samples))).astype("c8")
        )
    satyaml(cli.folder / "ours.yml", FSK | {"frequency": 145.9e6, "baudrate": 1200}, FSK)
    (frame,) = cli.json("decode", "wide.sigmf-meta", "--transmitters", "ours.yml")
    assert frame["freq_hz"] == pytest.approx(437.003e6, abs=200)
