# SPDX-License-Identifier: GPL-3.0-or-later
"""Telemetry on the page, in reports and in exports is what was true at the time."""

import csv
import io
import re
import shutil

import pytest
from gnuradio.skystation.base.units import format_time
from gnuradio.skystation.logs.folder import StationFolder
from gnuradio.skystation.logs.readings import Readings
from gnuradio.skystation.logs.series import Series
from gnuradio.skystation.logs.trends import Trends
from sample_logs import (
    LAYOUT,
    NOON_S,
    PASS_ID,
    add,
    frame,
    overpass,
    power,
    unnamed,
    visitor,
    words_of,
    write_lines,
)

DAY_S = 86_400
BATTERY = Series("OURSAT", "power", "battery")


def column(table, name):
    return [row[name] for row in csv.DictReader(io.StringIO(table))]


def summed(folder):
    trends = Trends(StationFolder(folder), Readings({"": LAYOUT}))
    assert trends.catch_up() == 1
    return trends


def test_sums_follow_the_logs_however_they_change(tmp_path):
    def battery():
        trends, span_s = summed(tmp_path), (NOON_S - 1e7, NOON_S + 1e7)
        (point,) = trends.points(BATTERY, *span_s, 1)
        latest = trends.summary(BATTERY, *span_s).latest.value
        return latest, point.low, round(point.mean, 6), point.high, point.alarmed

    add(tmp_path, *(frame(60 * n, power(6900 + 100 * n)) for n in (4, 0, 1, 2, 3)))
    assert battery() == (7.3, 6.9, 7.1, 7.3, (6.9,))
    add(tmp_path, frame(500, power(7700)), frame(501, power(60_000), repaired_bits=1))
    assert battery() == (7.7, 6.9, 7.2, 7.7, (6.9,))
    write_lines(tmp_path / "heard/pending.jsonl", frame(600, power(7200)))
    assert battery() == (7.2, 6.9, 7.2, 7.7, (6.9,))
    (tmp_path / "heard/pending.jsonl").unlink()
    (tmp_path / "heard/2026-03-01.jsonl").unlink()
    add(tmp_path, *(frame(n, power(8000)) for n in range(20)))
    assert battery() == (8, 8, 8, 8, ())


def test_the_least_budget_still_gets_on_with_the_sums(tmp_path):
    """On a slow computer, looking over a year's files alone took the whole of it."""
    add(tmp_path, *(frame(n * DAY_S, power(7500)) for n in range(5)))
    trends = Trends(StationFolder(tmp_path), Readings({"": LAYOUT}))
    shares = [trends.catch_up(1e-9) for _ in range(5)]
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize("days", [0.5, 20, 600])
def test_a_span_of_any_length_holds_nothing_from_outside_it(tmp_path, days):
    start_s, end_s = 1020, 1020 + days * DAY_S
    inside = frame(start_s, power(7100)), frame(end_s - 1, power(7200))
    trends = summed(add(tmp_path, frame(start_s - 1, power(1)), *inside, frame(end_s, power(2))))
    span_s = NOON_S + start_s, NOON_S + end_s
    found = trends.summary(BATTERY, *span_s)
    assert (found.low, found.high, found.latest.value, found.alarms) == (7.1, 7.2, 7.2, 0)
    assert [one.mean for one in trends.points(BATTERY, *span_s, 240)] == [7.1, 7.2]


def test_a_report_of_a_past_week_has_that_weeks_values(cli):
    then = frame(10, power(7500)), frame(20, power(7600)), overpass(heard=2)
    add(cli.folder / "kept", *then, frame(30 * DAY_S, power(6100)), overpass(30 * DAY_S, heard=1))
    cli("report", "kept", "--until=2026-03-08", "--telemetry", LAYOUT, "--html=report.html")
    said = words_of((cli.folder / "report.html").read_text())
    assert "battery 7.5 to 7.6 7.6 V" in said
    assert ("Out of limits none" in said, "below 7" in said, "6.1" in said) == (True, False, False)


@pytest.mark.parametrize("address", ["/telemetry", f"/passes/{PASS_ID}"])
@pytest.mark.parametrize("first_s", [0, -3 * DAY_S])
def test_one_alarm_among_many_frames_is_named_and_drawn_at_its_value(tmp_path, address, first_s):
    frames = [frame(n / 2, power(6000 if n == 301 else 8000)) for n in range(600)]
    add(tmp_path, frame(first_s, power(8000)), *frames, overpass(heard=601))
    shown = visitor(tmp_path, {"": LAYOUT}).get(address).text
    assert "Out of limits battery in 1 frame" in words_of(shown)
    (depth,) = re.findall(r'class="dots alarm" d="M[\d.]+ (\d+)h0"', shown)
    assert int(depth) > 900  # of 1000, from the chart's top


def test_a_corrected_layout_shows_without_a_restart(tmp_path):
    layout = shutil.copy(LAYOUT, tmp_path / "layout.yaml")
    page = visitor(add(tmp_path, frame(1, power(7500))), {"OURSAT": str(layout)})
    assert "7.5 to 7.5" in page.get("/telemetry").text
    layout.write_text("fields: [{name: battery, type: u16, at_byte: 3, scale: 0.002}]")
    assert "15 to 15" in page.get("/telemetry").text
    layout.write_text("fields: [{name: battery, type: u99}]")
    said = words_of(page.get("/telemetry"))
    assert ("15 to 15" in said, "'u99' is not a type" in said) == (True, True)


def test_kinds_that_share_a_name_stay_apart(tmp_path):
    def kind(after_s, name, value, unit):
        keys = {"telemetry": {"level": value}, "telemetry_units": {"level": unit}}
        return frame(after_s, telemetry_kind=name, **keys)

    page = visitor(
        add(tmp_path, kind(1, "power", 7, "V"), kind(2, "radio", -90, "dBm"), overpass())
    )
    for address in "/telemetry", f"/passes/{PASS_ID}":
        said = words_of(page.get(address))
        assert ("power: level 7 to 7" in said, "radio: level -90 to -90" in said) == (True, True)
    table = page.get("/telemetry.csv?satellite=OURSAT").text
    assert (column(table, "level (V)"), column(table, "level (dBm)")) == (["7", ""], ["", "-90"])


@pytest.mark.parametrize("wrong", ["2099-01-01T00:00:00Z", "1970-01-01T00:00:09Z"])
@pytest.mark.parametrize("log", ["2026-03-01", "its own"])
def test_one_wrong_date_hides_nothing(tmp_path, wrong, log):
    right, odd = [frame(1, power(7100)), frame(2, power(7200))], frame(3, power(7900), time=wrong)
    if log == "its own":
        add(tmp_path, *right, odd)
    else:
        write_lines(tmp_path / f"heard/{log}.jsonl", *right, odd)
    page = visitor(add(tmp_path, overpass(heard=2)), {"": LAYOUT})
    assert "7.1 to 7.2" in page.get("/telemetry").text
    assert f"1 on {wrong[:10]}" in page.get(f"/frames?day={wrong[:10]}").text
    assert "2 on 2026-03-01" in page.get("/frames").text
    assert "Frames 2 Passes heard 1 of 1" in words_of(page.get("/"), "station")


def test_values_outside_the_span_are_a_link_away(tmp_path):
    page = visitor(
        add(tmp_path, frame(0, power(7100)), frame(99 * DAY_S, power(7900))), {"": LAYOUT}
    )
    link = re.search(
        r'href="([^"]+)">← Earlier values, up to 1 Mar 2026', page.get("/telemetry").text
    )
    earlier = page.get("/telemetry" + link[1].replace("&amp;", "&")).text
    assert ("7.1 to 7.1" in earlier, "Later values, from 8 Jun 2026" in earlier) == (True, True)


def test_exports_are_in_order_of_time(cli):
    folder = add(cli.folder / "kept", *(frame(n, power(7500, n)) for n in (5, 1, 3)), overpass())
    write_lines(cli.folder / "more.jsonl", *(frame(n, power(7500, n)) for n in (4, 2)))
    printed = cli("telemetry", "kept", "more.jsonl", "--telemetry", LAYOUT, "--csv").stdout
    assert column(printed, "counter") == [*"12345"]
    page = visitor(folder, {"": LAYOUT})
    for table in "/telemetry.csv?satellite=OURSAT", f"/passes/{PASS_ID}/telemetry.csv":
        assert column(page.get(table).text, "counter") == [*"135"]


def test_doubtful_bytes_give_no_values_even_if_they_were_logged_with_some(cli):
    def doubtful(after_s, **more):
        return frame(after_s, power(9000 + after_s), telemetry={"battery": 9}, **more)

    echo = doubtful(4)
    heard = doubtful(1, mode="morse", check="unchecked"), doubtful(2, elevation_deg=-20), echo
    good = frame(5, power(7500), telemetry={"battery": 7.5})
    folder = add(cli.folder / "kept", *heard, unnamed(3, power(9000)), good, overpass(heard=5))
    sent = {"time": format_time(NOON_S + 3), "satellite": "OURSAT", "outcome": "sent"}
    write_lines(folder / "commands.jsonl", sent | {"hex": echo["hex"]})
    for decoders in {}, {"": LAYOUT}:
        page = visitor(folder, decoders)
        assert all(
            "7.5 to 7.5" in page.get(one).text for one in ("/telemetry", f"/passes/{PASS_ID}")
        )
        assert len(page.get("/telemetry.csv?satellite=OURSAT").text.splitlines()) == 2
    said = words_of(page.get("/frames"))
    assert ("OURSAT was below the horizon" in said, "the station's own command" in said) == (
        True,
        True,
    )
    done = cli("telemetry", folder, "--csv")
    assert column(done.stdout, "battery") == ["7.5"]
    assert "4 frames that are unnamed or have no check were left out" in done.stderr


@pytest.mark.parametrize(
    ("key", "names", "decoded"),
    [
        ("OURSAT", ["OURSAT", "OURSAT-2", "OURSAT B"], ["OURSAT"]),
        ("OURSAT", ["OURSAT-2"], []),
        ("iss", ["ISS (ZARYA)", "ISS DEB"], ["ISS (ZARYA)"]),
        ("TUBSAT", ["LAPAN-TUBSAT", "OURSAT"], ["LAPAN-TUBSAT"]),
    ],
)
def test_a_layout_is_for_one_satellite(tmp_path, key, names, decoded):
    add(tmp_path, *(frame(n, power(7500), satellite=one, number=n) for n, one in enumerate(names)))
    page = visitor(tmp_path, {key: LAYOUT})
    tables = {one: page.get("/telemetry.csv", query_string={"satellite": one}) for one in names}
    assert [one for one in names if tables[one].status_code == 200] == decoded


def test_what_is_left_out_is_said(cli):
    values = {f"v{n}": n for n in range(130)} | {f"s{n}": "on" for n in range(70)}
    heard = frame(1, telemetry=values, telemetry_alarms={"v129": "above 9"})
    page = visitor(add(cli.folder / "kept", heard, overpass(heard=1)))
    said = words_of(shown := page.get(f"/passes/{PASS_ID}").text)
    assert ("These are 12 of 130 values" in said, "v129 129 to 129" in said) == (True, True)
    assert "Not shown 10 more states" in said
    assert "s69 on" in words_of(page.get(re.search(r'href="([^"]+)">See all 200 values', shown)[1]))
    cli("report", "kept", "--html=report.html")
    assert "These are 24 of 130 values" in (cli.folder / "report.html").read_text()


def test_a_cell_with_a_semicolon_is_quoted(tmp_path):
    heard = frame(
        1, telemetry={"a;b": "x;=1+1", "c": 1}, telemetry_alarms={"a;b": "odd", "c": "low"}
    )
    heading, row = (
        visitor(add(tmp_path, heard)).get("/telemetry.csv?satellite=OURSAT").text.splitlines()
    )
    assert heading.endswith(',"a;b",c,alarms')
    assert row.endswith(',"x;=1+1",1,"a;b odd; c low"')
