# SPDX-License-Identifier: GPL-3.0-or-later
"""The page's content and guards, and the report, without a browser."""

import io
import json
import re
import tarfile
from datetime import UTC, datetime

import numpy as np
import pytest
from gnuradio.skystation.base.units import format_time
from gnuradio.skystation.logs.folder import StationFolder
from gnuradio.skystation.logs.readings import Readings
from gnuradio.skystation.orbit import Station
from gnuradio.skystation.recordings import create_recording, open_recording
from gnuradio.skystation.station.web.report import html_report
from gnuradio.skystation.station.web.site import Site
from PIL import Image
from sample_logs import (
    LAYOUT,
    NOON_S,
    PASS_ID,
    add,
    frame,
    overpass,
    post_status,
    power,
    spot,
    visitor,
    words_of,
    write_lines,
)

PAGES = "/", "/passes", "/telemetry", "/frames", "/wspr", "/gallery"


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
    assert "/recordings/a.sigmf" in page.get(f"/passes/{PASS_ID}").text
    (tmp_path / "saved.sigmf").write_bytes(page.get("/recordings/a.sigmf").data)
    with tarfile.open(tmp_path / "saved.sigmf") as archive:
        halves = {name: archive.extractfile(name).read() for name in archive.getnames()}
    assert halves == {f"a/{one.name}": one.read_bytes() for one in path.parent.iterdir()}
    assert open_recording(tmp_path / "saved.sigmf").sample_count == len(samples)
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
    assert page.get("/frames?day=../../private").status_code == 400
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
    page, site = visitor(folder), Site(StationFolder(folder), Readings())
    site.catch_up()
    for address in *PAGES, *(f"/passes/{one.id}" for one in site.history.passes()):
        assert page.get(address).status_code == 200
    assert html_report(site, site.history.passes()).encode()


def test_commands_are_shown_once_with_their_outcome(cli, folder):
    def line(after_s, outcome, info, **more):
        keys = {"satellite": "oursat", "outcome": outcome, "hex": frame(0, info)["hex"]}
        return json.dumps({"time": format_time(NOON_S + after_s), **keys, **more}) + "\n"

    lines = line(9, "sending", b"reset"), line(10, "sent", b"reset"), line(590, "sending", b"cut")
    late = line(3000, "refused", b"late", reason="it would go at -40°")
    (folder / "commands.jsonl").write_text("".join([*lines, late]))
    outcomes = [one["commands"] for one in cli.json("report", folder)]
    assert outcomes == [{"sent": 1, "sending": 1}, {}, {}]
    page = visitor(folder)
    shown = page.get(f"/passes/{PASS_ID}").text
    assert (shown.count("CQ:reset"), shown.count("CQ:late")) == (1, 0)
    assert "12:09:50 unconfirmed" in words_of(shown)
    assert "it would go at -40°" in page.get("/frames").text


@pytest.mark.parametrize(
    ("options", "request_keys", "is_shown"),
    [
        ({}, {}, True),
        ({"is_public": True}, {}, False),
        ({"names": ["ground.example"]}, {}, False),
        ({}, {"headers": {"X-Forwarded-For": "192.0.2.7"}}, False),
        ({}, {"environ_base": {"REMOTE_ADDR": "192.0.2.7"}}, False),
    ],
)
def test_the_bytes_of_commands_stay_on_this_computer(cli, folder, options, request_keys, is_shown):
    echo = frame(400, b"secret")
    sent = {key: echo[key] for key in ("satellite", "hex")}
    write_lines(
        add(folder, echo) / "commands.jsonl", sent | {"time": frame(9)["time"], "outcome": "sent"}
    )
    post_status(folder, 500, overpass())
    page, spellings = visitor(folder, **options), ("secret", b"secret".hex(), b"secret".hex(" "))
    pages = "/", "/frames", f"/frame?time={echo['time']}", f"/passes/{PASS_ID}"
    files = "/files/commands.jsonl", "/files/heard/2026-03-01.jsonl", "/frames.jsonl"
    for address in *pages, *files, f"/passes/{PASS_ID}/frames.jsonl":
        text = page.get(address, **request_keys).text
        assert any(one in text for one in spellings) == is_shown, address
    site = Site(StationFolder(folder), Readings())
    report = html_report(site, site.history.passes())
    assert ("22 bytes to OURSAT" in report, any(one in report for one in spellings)) == (
        True,
        False,
    )


@pytest.mark.parametrize(
    ("status", "state"),
    [
        ({"radio": {"level_dbfs": -40, "silent_s": 0}}, "Receiving"),
        ({"radio": {"level_dbfs": -40, "silent_s": 9}}, "Radio lost"),
        ({"radio": {"fault": "no radio answers"}}, "Radio lost"),
        ({"radio": {"fault": "", "silent_s": 9}}, "Starting"),
        ({"radio": {"level_dbfs": -40}, "age_s": 20}, "Not running"),
    ],
)
def test_the_header_says_receiving_only_while_samples_come(folder, status, state):
    post_status(folder, 9000, overpass(8900), **status)
    page = visitor(folder)
    assert words_of(page.get("/state")).startswith(state)
    assert ("<progress" in page.get("/").text) == (state != "Not running")


def test_the_stations_totals_are_not_put_beside_the_next_satellite(folder):
    post_status(folder, 9000)
    write_lines(folder / "plan.json", {"passes": [overpass(9900, satellite="OTHER", number=2)]})
    now = visitor(folder).get("/")
    assert words_of(now, "doing").endswith("OTHER Starts 14:45 UTC Lasts 10.0 min Peak 61°")
    assert "All satellites, in the last 24 hours Frames 5" in words_of(now, "station")


def test_frames_are_chosen_by_satellite_and_time(tmp_path):
    others = (frame(n + 0.5, satellite="OTHER", number=2) for n in range(600))
    page = visitor(add(tmp_path, *others, frame(125, b"the one"), frame(185)))
    chosen = "?day=2026-03-01&satellite=OURSAT&from=12:01&to=12:02"
    said = words_of(page.get(f"/frames{chosen}"), "frames")
    assert ("1 of 602 on 2026-03-01" in said, "CQ:the one" in said) == (True, True)
    assert json.loads(page.get(f"/frames.jsonl{chosen}").text)["text"] == "the one"
    assert (
        "satellite=OTHER"
        in re.search(r'href="([^"]+)">Older', page.get("/frames?satellite=OTHER").text)[1]
    )
    for wrong, words in (
        ("from=noon", "no time of day"),
        ("day=2026-02-30", "no date"),
        ("from=13:00&to=12:00", "earlier"),
    ):
        reply = page.get(f"/frames?{wrong}")
        assert (reply.status_code, words in reply.text) == (400, True)


def test_a_balloon_keeps_its_furthest_spot_and_each_of_its_dots(tmp_path):
    path = (spot(120 * n, locator=one) for n, one in enumerate(["JO22", "RB32", "JO32"]))
    add(tmp_path, *path)
    shown = visitor(tmp_path, place=Station(52.5, 5)).get("/wspr").text
    assert "Furthest 17,140 km, K1ABC" in words_of(shown)
    assert re.findall(r"<title>K1ABC · (\w+)", shown) == ["JO22", "RB32", "JO32"]
    assert 'viewBox="-180 -90 360 180"' in shown  # RB32 is at 77° S
    assert "for distances, give --station" in visitor(tmp_path).get("/wspr").text


def test_every_day_and_every_station_of_wspr_can_be_reached(tmp_path):
    crowd = (spot(2 * 86_400, call_sign=f"K{n}A") for n in range(230))
    page = visitor(add(tmp_path, spot(0), frame(86_400), *crowd))
    assert '?day=2026-03-01" aria-label="The day before"' in page.get("/wspr").text
    assert "200 of 230" in page.get("/wspr").text
    assert "<b>K229A" in page.get("/wspr?page=2").text


def test_an_old_folder_gets_distances_from_the_configuration(cli, tmp_path):
    (tmp_path / "station.yaml").write_text("station: FN42")
    cli(
        "report",
        add(tmp_path / "kept", spot(locator="FN43")),
        "--config=station.yaml",
        "--html=a.html",
    )
    assert "111 km" in (tmp_path / "a.html").read_text()


@pytest.mark.parametrize(("uplink_hz", "status"), [(437e6, 403), (145.9e6, 200)])
def test_a_recording_of_the_stations_own_uplink_stays_on_this_computer(tmp_path, uplink_hz, status):
    add(tmp_path, overpass(recordings=["a.sigmf-meta"]))
    for half in "meta", "data":
        write_lines(tmp_path / f"recordings/a.sigmf-{half}", {})
    write_lines(tmp_path / "commands.jsonl", frame(9, outcome="sent", freq_hz=uplink_hz))
    for address in "/recordings/a.sigmf", "/files/recordings/a.sigmf-data":
        assert visitor(tmp_path, is_public=True).get(address).status_code == status
        assert visitor(tmp_path).get(address).status_code == 200
