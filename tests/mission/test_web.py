# SPDX-License-Identifier: GPL-3.0-or-later
"""The page's content and guards, and the report, without a browser."""

import io
import json
import re
import time
from datetime import UTC, datetime

import numpy as np
import pytest
from gnuradio.skystation.base.units import format_time
from gnuradio.skystation.logs.folder import StationFolder
from gnuradio.skystation.logs.readings import Readings
from gnuradio.skystation.logs.trends import Trends
from gnuradio.skystation.recordings import create_recording
from gnuradio.skystation.station.web.report import html_report
from PIL import Image
from sample_logs import LAYOUT, NOON_S, PASS_ID, add, frame, overpass, power, spot, visitor

PAGES = "/", "/passes", "/telemetry", "/frames", "/wspr"


@pytest.fixture
def folder(tmp_path):
    frames = [frame(60 * n, power(6900 + 100 * n, n)) for n in range(5)]
    troubled = overpass(7200, problems=["the radio was lost"], overflows=2)
    return add(tmp_path / "kept", *frames, spot(), overpass(heard=5), troubled)


def test_a_folder_of_the_first_release_opens_whole(shared, cli):
    old = shared / "released/f44bab9/station"
    lines = cli.json("report", old, "--html", "report.html")
    assert [(one["satellite"], one["heard"]) for one in lines] == [
        ("OURSAT", 19),
        ("THIRD", 0),
        ("WSPR", 0),
    ]
    assert "OURSAT" in (cli.folder / "report.html").read_text()
    page = visitor(old)
    assert all(page.get(address).status_code == 200 for address in PAGES)
    shown = page.get(re.findall(r"/passes/\w+_70101", page.get("/passes").text)[0]).text
    assert shown.count("<details") == 19
    assert "SNR against time" in shown


def test_old_frames_gain_telemetry_and_a_pass_its_downloads(folder):
    page = visitor(folder, {"oursat": LAYOUT})
    assert "6.9 to 7.3" in page.get("/telemetry").text
    assert "battery below 7" in page.get(f"/passes/{PASS_ID}").text
    assert len(page.get(f"/passes/{PASS_ID}/frames.jsonl").text.splitlines()) == 5
    for table in f"/passes/{PASS_ID}/telemetry.csv", "/telemetry.csv?satellite=OURSAT":
        heading, *rows = page.get(table).text.splitlines()
        assert ("battery (V)" in heading, len(rows)) == (True, 5)
    assert "the radio was lost; samples were lost in 2 overflows" in page.get("/passes").text
    assert "K1ABC" in page.get("/wspr").text


def test_an_old_pass_gets_its_waterfall_from_its_recording(tmp_path):
    folder = add(tmp_path, overpass(recordings=["a.sigmf-meta"]))
    (folder / "recordings").mkdir()
    random, times_s = np.random.default_rng(1), np.arange(1_000_000) / 100_000
    samples = 0.02 * np.exp(2j * np.pi * 13_000 * times_s) + 0.02 * random.normal(
        size=2 * len(times_s)
    ).view(complex)
    start = datetime.fromtimestamp(NOON_S + 300, UTC)
    path = folder / "recordings/a.sigmf-meta"
    with create_recording(
        path, 100_000, True, centre_hz=437e6, start=start, sample_format="cs16"
    ) as recording:
        recording.write(samples.astype(np.complex64))
    page = visitor(folder)
    assert "/files/recordings/a.sigmf-data" in page.get(f"/passes/{PASS_ID}").text
    shades = np.array(Image.open(io.BytesIO(page.get(f"/passes/{PASS_ID}/waterfall.png").data)))
    row, column = np.unravel_index(shades.argmax(), shades.shape)
    assert 0.5 - row / len(shades) == pytest.approx(13_000 / 52_724, abs=0.01)
    assert column / shades.shape[1] == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("host", "options", "status"),
    [
        *((host, {}, 200) for host in ("localhost:8437", "127.0.0.1", "[::1]:8437")),
        *((host, {}, 400) for host in ("other.example", "localhost.example", "192.0.2.7", "")),
        ("192.0.2.7:8437", {"is_public": True}, 200),
        ("other.example", {"is_public": True}, 400),
        ("ground.example:443", {"names": ["Ground.example"]}, 200),
    ],
)
def test_only_our_own_names_are_answered(folder, host, options, status):
    page = visitor(folder, **options)
    for address in "/", "/static/style.css", "/files/passes.jsonl":
        assert page.get(address, environ_overrides={"HTTP_HOST": host}).status_code == status


def test_nothing_else_is_served_and_nothing_is_changed(folder):
    (folder.parent / "private.jsonl").write_text(json.dumps(frame(0, b"private")))
    (folder / "station.yaml").write_text("private")
    (folder / "heard/2026-03-02.jsonl").symlink_to(folder.parent / "private.jsonl")
    before = {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
    page = visitor(folder)
    names = "../private.jsonl", "heard/..%2f..%2fprivate.jsonl", "heard/2026-03-02.jsonl"
    for name in *names, "station.yaml", "heard/../station.yaml", "heard/%00", "heard":
        assert page.get(f"/files/{name}").status_code == 404
    assert page.get("/static/../app.py").status_code == 404
    assert page.get("/frames?day=../../private").status_code == 404
    assert not any("private" in page.get(address).text for address in PAGES)
    assert {page.open("/", method=verb).status_code for verb in ("POST", "PUT", "DELETE")} == {405}
    assert {path: path.stat().st_mtime_ns for path in folder.rglob("*")} == before


@pytest.mark.parametrize("wrong", [None, "x\ud800", [[]], {"a": {}}, -1e299, float("nan"), 10**400])
def test_no_damaged_line_breaks_a_page_or_the_report(folder, wrong):
    values = {
        "telemetry": {"a": 1.5},
        "telemetry_units": {"a": "V"},
        "telemetry_alarms": {"a": "!"},
    }
    whole = frame(9, doppler_hz=1, elevation_deg=2, azimuth_deg=3, **values)
    lines = [one | {key: wrong} for one in (whole, spot()) for key in one]
    lines += [whole | {key: {"a": wrong}} for key in values]
    with (folder / "heard/2026-03-01.jsonl").open("a") as log:
        log.write("\n".join(map(json.dumps, lines)) + '\n[1]\n\0\0\n{"time": "2026-03-01T12:0')
    with (folder / "passes.jsonl").open("a") as log:
        for at, key in enumerate(overpass()):
            log.write(json.dumps(overpass(at + 1) | {key: wrong}) + "\n")
    page, logs = visitor(folder), StationFolder(folder)
    for address in *PAGES, *(f"/passes/{one.id}" for one in logs.passes()):
        assert page.get(address).status_code == 200
    assert html_report(logs, Readings(), logs.passes()).encode()


def test_a_station_that_died_is_not_shown_as_running(folder):
    page = visitor(folder)
    for age_s, words in (1, "Receiving"), (100, "Not running"):
        times = {"written": format_time(time.time() - age_s), "time": format_time(NOON_S + 9000)}
        status = {"running": True, "active": [overpass(8900)], **times}
        (folder / "status.json").write_text(json.dumps(status))
        assert words in page.get("/").text


def test_sums_follow_the_logs_however_they_change(folder):
    def battery():
        trends = Trends(StationFolder(folder), Readings({"": LAYOUT}))
        assert trends.catch_up() == 1
        (series,) = (one for one in trends.series() if one.name == "battery")
        (point,) = trends.points(series, NOON_S - 1e7, NOON_S + 1e7, 1)
        return series.value, point.low, round(point.mean, 6), point.high, point.has_alarm

    assert battery() == (7.3, 6.9, 7.1, 7.3, True)
    add(folder, frame(500, power(7700)), frame(501, power(60_000), repaired_bits=1))
    assert battery() == (7.7, 6.9, 7.2, 7.7, True)
    (folder / "heard/2026-03-01.jsonl").unlink()
    add(folder, *(frame(n, power(8000)) for n in range(20)))
    assert battery() == (8, 8, 8, 8, False)


def test_the_report_joins_a_pass_that_a_restart_split(cli, folder):
    add(
        folder,
        overpass(heard=3, recordings=["b.sigmf-meta"]),
        overpass(9000, satellite="\x1b[2J", number=2),
    )
    assert [one["heard"] for one in cli.json("report", folder, "--sat=99001")] == [8, 0]
    printed = cli("report", folder, "--since=2026-03-01T13:00").stdout
    assert "2026-03-01 14:00:00 OURSAT: the radio was lost" in printed
    assert "12:00:00" not in printed
    assert "\x1b" not in printed
    assert "not a station's folder" in cli("report", folder / "heard", status=2).stderr


def test_commands_are_shown_once_with_their_outcome(cli, folder):
    def line(after_s, outcome, info, **more):
        keys = {"satellite": "oursat", "outcome": outcome, "hex": frame(0, info)["hex"]}
        return json.dumps({"time": format_time(NOON_S + after_s), **keys, **more}) + "\n"

    lines = line(9, "sending", b"reset"), line(10, "sent", b"reset"), line(590, "sending", b"cut")
    late = line(3000, "refused", b"late", reason="it would go at -40°")
    (folder / "commands.jsonl").write_text("".join([*lines, late]))
    outcomes = [one["commands"] for one in cli.json("report", folder)]
    assert outcomes == [{"sent": 1, "sending": 1}, {}]
    page = visitor(folder)
    shown = page.get(f"/passes/{PASS_ID}").text
    assert (shown.count("CQ:reset"), shown.count("CQ:late")) == (1, 0)
    assert "it would go at -40°" in page.get("/frames").text


def test_the_least_budget_still_gets_on_with_the_sums(folder):
    """On a slow computer, looking over a year's files alone took the whole of it."""
    trends = Trends(StationFolder(folder), Readings({"": LAYOUT}))
    shares = [trends.catch_up(1e-4) for _ in range(40)]
    assert shares == sorted(shares)
    assert shares[-1] == 1
