# SPDX-License-Identifier: GPL-3.0-or-later
"""Passes rebuilt from what is on the disk."""

import numpy as np
import pytest
from gnuradio.skystation.base.files import user_folder
from gnuradio.skystation.base.units import format_time
from gnuradio.skystation.logs.folder import StationFolder
from gnuradio.skystation.logs.history import History
from gnuradio.skystation.logs.records import CUT_OFF
from gnuradio.skystation.logs.trace import peak_deg
from sample_logs import (
    NOON_S,
    PASS_ID,
    add,
    frame,
    overpass,
    post_status,
    spot,
    unnamed,
    visitor,
    words_of,
    write_lines,
)

SIBLING = {"satellite": "OURSAT-2", "number": 99002}


def passes(path):
    (history := History(StationFolder(path))).catch_up()
    return history.passes()


def at(after_s):
    return format_time(NOON_S + after_s)


def record(folder, *stems):
    (folder / "recordings").mkdir(exist_ok=True)
    for stem in stems:
        (folder / f"recordings/{stem}.sigmf-meta").write_text("{}")
        (folder / f"recordings/{stem}.sigmf-data").write_bytes(bytes(8))


def test_the_released_station_that_was_killed_has_all_its_frames(shared, cli):
    folder = shared / "released/a9d527c/killed-station"
    (line,) = cli.json("report", folder)
    assert (line["heard"], line["problems"], line["recordings"]) == (87, [CUT_OFF], [])
    assert line["listened_s"] == pytest.approx(30, abs=1)
    assert line["max_elevation_deg"] == pytest.approx(60.7, abs=0.5)  # of 72°, when it stopped
    assert "87 frames in 1 of 1 passes; 1 with problems" in words_of(visitor(folder).get("/passes"))


def test_a_pass_with_no_record_is_known_by_any_trace_of_it(tmp_path):
    add(tmp_path, *(frame(n) for n in range(5)), spot(3600), spot(9000))
    write_lines(
        tmp_path / "traces/20260301T160000Z_99001.jsonl",
        {"time_s": NOON_S + 14_500, "rotator": [1, 2, 3]},
    )
    record(tmp_path, "20260301T115950Z_OURSAT", "20260301T180000Z_THIRD", "mine")
    found = passes(tmp_path)
    assert [(one.name, one.heard, len(one.recordings)) for one in found] == [
        ("OURSAT", 5, 1),
        ("WSPR", 2, 0),
        ("OURSAT", 0, 0),
        ("THIRD", 0, 1),
    ]
    assert found[2].end_s == NOON_S + 14_500
    assert all(one.problems == [CUT_OFF] for one in found)
    page = visitor(tmp_path)
    assert all(page.get(f"/passes/{one.id}").status_code == 200 for one in found)


def test_a_pass_that_was_killed_twice_has_its_three_recordings(tmp_path):
    stems = [f"20260301T120{minute}00Z_OURSAT" for minute in (0, 3, 6)]
    record(add(tmp_path, overpass(recordings=[f"{stems[2]}.sigmf-meta"])), *stems)
    (one,) = passes(tmp_path)
    assert (one.recordings, one.problems) == ([f"{stem}.sigmf-meta" for stem in stems], [CUT_OFF])


def test_a_clean_restart_is_one_pass_though_its_start_has_moved(tmp_path):
    stopped = overpass(heard=2, end=at(200), planned_end=at(600), listened_s=200)
    add(tmp_path, frame(10), frame(20), frame(300), stopped)
    post_status(tmp_path, 310, overpass(2, heard=1, listened_s=100))
    (live,) = passes(tmp_path)
    assert (live.is_live, live.heard, live.id) == (True, 3, PASS_ID)
    assert "Frames 3 Passes heard 1 of 1" in words_of(visitor(tmp_path).get("/"), "station")
    (tmp_path / "status.json").unlink()
    (whole,) = passes(add(tmp_path, overpass(2, heard=1, listened_s=390)))
    assert (whole.heard, whole.number("listened_s"), whole.problems) == (3, 590, [])
    assert (whole.end_s, "planned_end" in whole.keys) == (NOON_S + 602, False)


def test_frames_that_await_their_verdict_count_once(tmp_path):
    waiting = [frame(n, provisional=True) for n in (1, 2)]
    write_lines(tmp_path / "heard/pending.jsonl", *waiting, unnamed(3, provisional=True))
    so_far = overpass(end=at(2), planned_end=at(600), unnamed=0)
    write_lines(add(tmp_path, frame(1)) / "attending.json", {"passes": [so_far]})
    (one,) = passes(tmp_path)
    assert (one.heard, one.unnamed, one.problems) == (2, 1, [CUT_OFF])
    heard = list(StationFolder(tmp_path).heard())
    assert [each.keys.get("provisional") for each in heard] == [None, True, True]


def test_a_watch_for_all_gives_each_satellite_its_pass(cli):
    watch = {"start": at(0), "end": at(3600), "freq_hz": 436.5e6, "watch": "all", "heard": 5}
    twins = [{"satellite": "B", "number": 2}, {"satellite": "A", "number": 1}]
    heard = frame(900), frame(100, **SIBLING), frame(800), unnamed(5), unnamed(7, candidates=twins)
    folder = add(cli.folder / "kept", *heard, watch | {"unnamed": 2})
    found = [
        (one["satellite"], one["heard"], one.get("problems")) for one in cli.json("report", folder)
    ]
    assert found == [("All satellites", 5, None), ("OURSAT-2", 1, None), ("OURSAT", 2, None)]
    assert "in all: 3 frames in 2 of 2 passes; 2 unnamed" in cli("report", folder).stdout
    page = visitor(folder)
    for address in "/", "/frames", "/passes/20260301T120000Z_all":
        said = words_of(page.get(address), "who")
        assert "OURSAT 99001 2 12:15 OURSAT-2 99002 1 12:01" in said
        assert "A or B cannot be told apart 1" in said
        assert "Unnamed 1" in said
    assert "Unnamed: its frequency is steady." in words_of(page.get("/frames?satellite=Unnamed"))


def test_an_exact_name_wins(cli):
    others = overpass(7200, **SIBLING), overpass(9000, satellite="OSCAR 7 (AO-7)", number=7530)
    folder = add(
        cli.folder / "kept", overpass(), *others, overpass(20_000, satellite="\x1b[2J", number=2)
    )
    for wanted, numbers in {
        "oursat": [99001],
        "OURSAT 2": [99002],
        "ao7": [7530],
        "oscar": [7530],
    }.items():
        assert [one["number"] for one in cli.json("report", folder, "--sat", wanted)] == numbers
    printed = cli("report", folder, "--since=2026-03-01T13:00").stdout
    assert ("14:00:00" in printed, "12:00:00" in printed, "\x1b" in printed) == (True, False, False)
    assert "not a station's folder" in cli("report", folder / "heard", status=2).stderr


def test_damaged_lines_are_counted_aloud(cli):
    folder = add(cli.folder / "kept", frame(1), overpass(heard=2))
    with (folder / "heard/2026-03-01.jsonl").open("a") as log:
        log.write('\n\0\0\n{"time": "2026-03-01T12:0')
    with (folder / "passes.jsonl").open("a") as log:
        log.write('{"sta\n')
    words = "Damaged lines were skipped: 1 in passes.jsonl, 2 in heard/2026-03-01.jsonl"
    assert words in cli("report", folder, "--html=report.html").stderr
    assert words in cli("telemetry", folder).stderr
    assert words in (cli.folder / "report.html").read_text()
    page = visitor(folder)
    assert all(words in page.get(one).text for one in ("/passes", "/frames", f"/passes/{PASS_ID}"))


@pytest.mark.parametrize(
    ("elevations_deg", "expected_deg"),
    [(np.linspace(6, 0, 60), 6), (77 * np.sin(np.linspace(0, np.pi, 60)), 78)],
)
def test_the_peak_is_that_of_the_part_listened_to(tmp_path, elevations_deg, expected_deg):
    add(tmp_path, overpass(max_elevation_deg=78))
    track = [[0, float(one)] for one in elevations_deg]
    write_lines(tmp_path / f"traces/{PASS_ID}.jsonl", {"track": track})
    assert peak_deg(StationFolder(tmp_path), *passes(tmp_path)) == expected_deg
    assert f" {expected_deg}° " in words_of(visitor(tmp_path).get("/passes"), "past")


def test_a_recording_that_was_deleted_is_not_claimed(tmp_path):
    record(add(tmp_path, overpass(recordings=["a.sigmf-meta"])), "a")
    page = visitor(tmp_path)
    assert "recorded" in words_of(page.get("/passes"))
    (tmp_path / "recordings/a.sigmf-data").unlink()
    assert "recorded" not in words_of(page.get("/passes"))
    assert "/recordings/" not in page.get(f"/passes/{PASS_ID}").text


def test_a_cached_index_follows_its_log_however_that_changes(tmp_path):
    def seconds():
        return [one.time_s - NOON_S for one in StationFolder(tmp_path).heard(NOON_S, NOON_S + 2)]

    add(tmp_path, *(frame(n, bytes(200)) for n in range(1, 600)))
    log, cache = tmp_path / "heard/2026-03-01.jsonl", user_folder("cache") / "logs"
    assert seconds() == seconds() == [1, 2]
    (saved,) = cache.rglob("*.index")
    add(tmp_path, frame(0))
    assert seconds() == [0, 1, 2]
    log.write_text("".join(log.read_text().splitlines(True)[1:]))
    assert seconds() == [0, 2]
    saved.write_bytes(saved.read_bytes()[:100])
    assert seconds() == [0, 2]
