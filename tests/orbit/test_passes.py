# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import io
import json

import numpy as np
import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.cli.options.zones import parse_zone
from gnuradio.skystation.orbit import WGS84, Station, find_passes, load_satellites, look
from gnuradio.skystation.orbit.icalendar import as_calendar
from hypothesis import given, settings
from hypothesis import strategies as st
from orbit_samples import (
    AT_RUMPIN,
    EPOCH_S,
    RISE_S,
    RUMPIN,
    SET_S,
    TUBSAT_FILE,
    TUBSAT_SETS,
    TUBSAT_TEXT,
    made_up,
    skyfield_look,
    tubsat,
    unix,
)

DAY_S = 86400
MORNING = "passes", *AT_RUMPIN, "--start", "2008-09-19T08:00+07:00"


def test_the_published_passes_at_rumpin(cli):
    published = [
        ("09:19:12", "09:32:10", 5, 198, 60),
        ("19:52:43", "19:59:42", 113, 47, 4),
        ("21:25:48", "21:38:44", 175, 341, 60),
    ]
    rows = cli.json(*MORNING, "--hours", 16, "--timezone", "Asia/Jakarta")
    for row, (rises, sets, *angles_deg) in zip(rows, published, strict=True):
        for key, clock in ("aos", rises), ("los", sets):
            assert unix(row[key]) == pytest.approx(unix(f"2008-09-19T{clock}") - 7 * 3600, abs=6)
        keys = "aos_azimuth_deg", "los_azimuth_deg", "max_elevation_deg"
        assert [row[key] for key in keys] == pytest.approx(angles_deg, abs=1)
    assert rows[0]["aos_local"] == "2008-09-19T09:19:08+07:00"


def test_the_altitude_is_the_satellites_at_the_peak():
    (satellite,) = load_satellites(TUBSAT_FILE)
    passes = find_passes(satellite, Station(-6.3713, 106.6314, 65), 1221782400, 1221868800)
    heights_km = WGS84.coordinates(satellite.state([one.peak_s for one in passes])[0])[2]
    assert passes and [one.altitude_km for one in passes] == pytest.approx(heights_km, abs=0.01)


def test_events_are_skyfields():
    for one in find_passes(tubsat(), RUMPIN, RISE_S - 600, RISE_S + 3 * DAY_S, 3):
        times_s = np.array([one.aos_s, one.los_s, one.peak_s, one.peak_s - 1, one.peak_s + 1])
        elevation_deg = skyfield_look(TUBSAT_SETS[1], RUMPIN, times_s)[1]
        assert elevation_deg[:3] == pytest.approx([3, 3, one.max_elevation_deg], abs=0.03)
        assert elevation_deg[2] > elevation_deg[3:].max()


ORBITS = [(16, 0.001), (14, 0.02), (11, 0.18), (6.4, 0.001), (2.2, 0.73), (1.003, 0.1), (0.4, 0.85)]


@settings(max_examples=40)
@given(
    st.sampled_from(ORBITS),
    st.integers(0, 150),
    st.tuples(*[st.integers(0, 359)] * 3),
    st.builds(Station, st.integers(-90, 90), st.integers(-180, 180)),
    st.sampled_from([-5, 0, 10, 45]),
)
def test_passes_are_the_times_above_the_mask(orbit, inclination_deg, angles_deg, station, mask_deg):
    satellite, times_s = (
        made_up(*orbit, inclination_deg, angles_deg),
        EPOCH_S + np.arange(0, DAY_S + 1, 30),
    )
    elevation_deg = look(satellite, station, times_s).elevation_deg
    listed = np.zeros(len(times_s), bool)
    for one in find_passes(satellite, station, *times_s[[0, -1]], mask_deg):
        during = (one.aos_s <= times_s) & (times_s <= one.los_s)
        listed |= during
        true_peak_deg = look(satellite, station, one.peak_s).elevation_deg[0]
        assert one.max_elevation_deg == pytest.approx(true_peak_deg, abs=0.01)
        assert (elevation_deg[during] < one.max_elevation_deg + 0.01).all()
    assert (listed == (elevation_deg > mask_deg))[np.abs(elevation_deg - mask_deg) > 0.003].all()


@pytest.mark.parametrize("lead_s", range(1000, 1900, 150))
def test_a_pass_that_grazes_the_mask_by_a_thousandth_of_a_degree(lead_s):
    times_s = unix("2008-09-19T12:56:14") + np.arange(-3, 3, 0.1)
    peak_deg = look(tubsat(), RUMPIN, times_s).elevation_deg.max()
    span_s = times_s[0] - lead_s, times_s[0] + 1000
    (grazing,) = find_passes(tubsat(), RUMPIN, *span_s, peak_deg - 0.001)
    assert 2 < grazing.duration_s < 10
    assert not find_passes(tubsat(), RUMPIN, *span_s, peak_deg + 0.001)


def test_passes_are_cut_by_the_span():
    (falling,) = find_passes(tubsat(), RUMPIN, SET_S - 60, SET_S + 60)
    assert (falling.aos_s, falling.peak_s) == (SET_S - 60, SET_S - 60)
    assert (falling.is_cut_at_start, falling.is_cut_at_end) == (True, False)
    (rising,) = find_passes(tubsat(), RUMPIN, RISE_S - 60, RISE_S + 60)
    assert (rising.los_s, rising.is_cut_at_start, rising.is_cut_at_end) == (
        RISE_S + 60,
        False,
        True,
    )


def test_a_satellite_that_never_sets_has_one_pass():
    stationary = made_up(1.0027, 1e-4, 0.02)
    found = [
        find_passes(stationary, Station(0, east_deg), EPOCH_S, EPOCH_S + 3 * DAY_S)
        for east_deg in (160, -20)
    ]
    assert [[one.duration_s for one in passes] for passes in found] == [[3 * DAY_S], []]


def test_a_decayed_object_is_named_and_the_rest_are_listed(caplog):
    fallen, sound = made_up(16.3, bstar=0.02, name="FALLEN"), made_up(15, number=2)
    span_s = EPOCH_S + 10 * DAY_S, EPOCH_S + 11 * DAY_S
    assert find_passes([fallen, sound, fallen], RUMPIN, *span_s) == find_passes(
        sound, RUMPIN, *span_s
    )
    assert "FALLEN [90001] has decayed" in caplog.text
    assert find_passes(fallen, RUMPIN, *span_s) == []


def test_too_much_is_refused_at_once():
    with pytest.raises(InputError, match="satellite-days"):
        find_passes([tubsat()] * 15_000, RUMPIN, 0, 100 * DAY_S)


def test_a_name_stays_text_in_a_table_and_a_spreadsheet(cli):
    (cli.folder / "odd.tle").write_text(TUBSAT_TEXT.replace("LAPAN-TUBSAT", "=1+1,\x1b[2J"))
    words = [*MORNING, "--hours", 2]
    words[2] = "odd.tle"
    assert "\x1b" not in cli(*words).stdout
    (row,) = csv.DictReader(io.StringIO(cli(*words, "--csv").stdout))
    assert row["name"] == "'=1+1,<0x1b>[2J"
    assert row["aos"] == json.loads(cli(*words, "--json").stdout)["aos"]


def test_icalendar():
    passes = find_passes(tubsat(), RUMPIN, RISE_S - 60, SET_S + 60)
    passes[0].satellite.name = "Ü;\n" * 40
    lines = as_calendar(passes, RUMPIN, 0).split(b"\r\n")
    assert max(len(line.decode().encode()) for line in lines) <= 75
    text = b"\r\n".join(lines).decode().replace("\r\n ", "")
    assert "\r\nDTSTART:20080919T021908Z\r\nDTEND:20080919T023211Z\r\n" in text
    assert "SUMMARY:" + r"Ü\;<0x0a>" * 40 + r"\, 60°" in text


def test_time_zones():
    assert str(parse_zone("utc-3:30")) == "UTC-03:30"
    assert str(parse_zone("asia/jakarta")) == "Asia/Jakarta"
    with pytest.raises(InputError, match="did you mean Asia/Jakarta"):
        parse_zone("Jakarta")
