# SPDX-License-Identifier: GPL-3.0-or-later
"""What users stored with the first release opens whole."""

import json
import shutil

import pytest
from gnuradio.skystation.config.file import load_config
from gnuradio.skystation.config.station import Storage
from gnuradio.skystation.orbit import load_satellites
from gnuradio.skystation.orbit.cache import cache_folder
from gnuradio.skystation.station.service.archive import Archive
from gnuradio.skystation.station.service.planner import Planner


@pytest.fixture
def stored(shared, tmp_path):
    return shutil.copytree(
        shared / "released/f44bab9", tmp_path / "stored", copy_function=shutil.copyfile
    )


def test_the_configuration_gives_a_plan(stored):
    config = load_config(stored / "station.yaml")
    assert (config.callsign, config.radio.gain_db) == ("N0CALL", 20)
    assert (config.storage.keep, config.rotator.address) == ("decoded", ("127.0.0.1", 4533))
    epoch_s = load_satellites(*config.elements)[0].sets[-1].epoch_s
    channels = {
        (*(one.name for one in channel.transmitters), slot.centre_hz)
        for slot in Planner(config).plan(epoch_s).slots
        for channel in slot.channels
    }
    assert channels == {("afsk1200", "fsk9600", 437.325e6), ("wspr", 14.0956e6)}


def test_a_station_goes_on_with_its_logs(stored):
    logs = stored / "station/passes.jsonl", stored / "station/heard/2026-12-24.jsonl"
    before = [log.read_text() for log in logs]
    archive = Archive(Storage(stored / "station"))
    archive.log_pass({"heard": 1})
    archive.log_heard([{"heard": 1}], 1_798_120_000)
    archive.close()
    assert [log.read_text() for log in logs] == [
        text + '{"format": 1, "heard": 1}\n' for text in before
    ]


def test_a_picture_is_completed_and_files_of_frames_grow(cli, stored):
    files = stored / "frames.kiss", stored / "frames.pcap"
    before = [file.read_bytes() for file in files]
    frames = cli.json(
        *("decode", stored / "second-half.flac", "--mode", "fsk9600"),
        *("--pictures", stored / "pictures", "--kiss-out", files[0], "--pcap-out", files[1]),
    )
    assert frames[-1]["picture"] == str(stored / "pictures/N0CALL-d4ebee04.png")
    assert frames[-1]["picture_share"] == 1
    for file, old in zip(files, before, strict=True):
        assert file.read_bytes()[: len(old)] == old
        assert file.stat().st_size > len(old) + sum(len(one["hex"]) // 2 for one in frames)


def test_the_table_of_call_signs_names_a_sender(cli, stored):
    cli("encode", "--mode", "wspr", "--text", "<ND6P> DM04AB 30", "--out", "hashed.c2")
    before = (stored / "ALL_WSPR.TXT").read_text()
    files = "--call-signs", stored / "hashtable.txt", "--all-wspr", stored / "ALL_WSPR.TXT"
    (spot,) = cli.json("decode", "hashed.c2", "--mode", "wspr", *files)
    assert spot["message"] == "<ND6P> DM04AB 30"
    assert "<ND6P>" in (stored / "ALL_WSPR.TXT").read_text().removeprefix(before)


def test_the_cache_of_elements(tmp_path):
    """CelesTrak's JSON as it came, a file a query."""
    fields = {"OBJECT_NAME": "LAPAN-TUBSAT", "NORAD_CAT_ID": 29709, "EPOCH": "2008-09-18T14:14:07"}
    fields |= {"MEAN_MOTION": 14.80225416, "ECCENTRICITY": 0.0014818, "INCLINATION": 97.8571}
    fields |= {"RA_OF_ASC_NODE": 318.7568, "ARG_OF_PERICENTER": 86.7961, "MEAN_ANOMALY": 273.4953}
    assert cache_folder().parts[-2:] == ("skystation", "elements")
    cache_folder().mkdir(parents=True)
    (cache_folder() / "group-amateur.json").write_text(json.dumps([{**fields, "BSTAR": 0}]))
    assert [(one.name, one.number) for one in load_satellites()] == [("LAPAN-TUBSAT", 29709)]
