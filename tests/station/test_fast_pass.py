# SPDX-License-Identifier: GPL-3.0-or-later
"""A pass of 1,200 frames a second, through the station and its page."""

import csv
import json
from itertools import islice

import pytest
from gnuradio.skystation.logs import folder as station_folder
from gnuradio.skystation.logs.folder import StationFolder
from gnuradio.skystation.logs.index import MOST_READ, LogIndex
from gnuradio.skystation.orbit.attribution import MOST_HELD
from sample_logs import PASS_ID, add, frame, overpass, unnamed, visitor, words_of
from station_rig import Collector

from fast_pass import FastPass, link_frames

DURATION_S, FRAMES = 10, 12_000


@pytest.fixture(scope="module")
def attended(tmp_path_factory):
    folder, reported = tmp_path_factory.mktemp("fast"), Collector()
    FastPass(folder, 892, DURATION_S, outputs={"telemetry_csv": "values.csv"}).run(reported)
    with (folder / "values.csv").open() as file:
        batteries = [int(row["value"]) for row in csv.DictReader(file) if row["unit"] == "mV"]
    return folder / "kept", reported.heard, batteries


def test_every_frame_is_logged_once_in_order_and_few_are_held(attended):
    kept, reported, batteries = attended
    with (kept / "heard/2026-03-01.jsonl").open() as log:
        logged = [(one["hex"], one["satellite"]) for one in map(json.loads, log)]
    assert logged == [(one.hex(), "TESTSAT") for one in islice(link_frames(892), FRAMES)]
    assert json.loads((kept / "passes.jsonl").read_text())["heard"] == len(reported) == FRAMES
    assert sum("provisional" in one.notes for one in reported) <= MOST_HELD + 120
    assert len(batteries) == 107


def test_the_page_parses_few_of_the_frames_and_misses_no_extreme(attended, monkeypatch):
    kept, reported, batteries = attended
    client, parsed, parse = visitor(kept), [], station_folder.parse_lines
    monkeypatch.setattr(
        station_folder,
        "parse_lines",
        lambda lines: (parsed.append(1) or one for one in parse(lines)),
    )
    pass_id = StationFolder(kept).passes()[0].id
    for address in "/", "/passes", "/frames", "/telemetry", f"/passes/{pass_id}":
        parsed.clear()
        words = words_of(client.get(address))
        assert len(parsed) < 1000, address
    assert "12,000" in words
    assert f"Best SNR {max(one.snr_db for one in reported):.1f}" in words
    assert str(min(batteries)) in words.replace(",", "")
    assert str(max(batteries)) in words.replace(",", "")


def test_a_file_that_one_frame_in_thousands_names_is_shown(tmp_path):
    (tmp_path / "pictures").mkdir()
    (tmp_path / "pictures/tiny.bin").write_bytes(b"1")
    usual = [frame(10)] * (MOST_READ // 2 + 1)
    add(tmp_path, *usual, frame(10, download="/old/pictures/tiny.bin"), *usual, overpass())
    assert "tiny.bin" in words_of(visitor(tmp_path).get(f"/passes/{PASS_ID}"))


def test_a_fast_link_gives_few_measurements_and_crowds_out_no_other(tmp_path):
    add(tmp_path, *(frame(10.005 + step / 100) for step in range(100)), unnamed(10.512))
    found = StationFolder(tmp_path).heard().measurements()
    assert [one.satellite for one in found] == [*["OURSAT"] * 3, "", *["OURSAT"] * 2]


def test_a_growing_logs_index_is_saved_ever_more_rarely_and_read_in_place(tmp_path, monkeypatch):
    saved, save = [], LogIndex.save
    monkeypatch.setattr(LogIndex, "save", lambda *given: saved.append(save(*given)))
    monkeypatch.setattr(station_folder, "_WORTH_CACHING_BYTES", 0)
    monkeypatch.setattr("gnuradio.skystation.logs.index._WORTH_MAPPING", 100)
    folder = StationFolder(add(tmp_path, *map(frame, range(320))))
    for after_s in range(320, 350):
        assert len(folder.heard()) == after_s
        add(tmp_path, frame(after_s))
    assert len(saved) == 2
    assert [one.keys for one in StationFolder(tmp_path).heard()] == [*map(frame, range(350))]
