# SPDX-License-Identifier: GPL-3.0-or-later
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.config.file import Config, load_config
from gnuradio.skystation.config.radio import RadioSettings
from gnuradio.skystation.config.station import Downlink, WsprWatch
from gnuradio.skystation.orbit import Satellite, Station, find_passes, load_satellites
from gnuradio.skystation.station.service import schedule
from gnuradio.skystation.station.service.planner import Planner
from gnuradio.skystation.station.service.schedule import TURNAROUND_S, Site, wspr_slot
from hypothesis import given, settings
from hypothesis import strategies as st

EXAMPLES = Path(__file__).parents[2] / "docs/examples"
ELEMENTS = load_satellites(EXAMPLES / "lapan-tubsat.tle")[0].sets[-1]
PLACE = Station(-6.37, 106.63)
DAY = ELEMENTS.epoch_s + 3000, ELEMENTS.epoch_s + 80_000


def plan_passes(fleet, place, *span):
    """With a beam that holds only one satellite."""
    return schedule.plan_passes(fleet, Site(place, RadioSettings(), 0), *span).slots


def wanted(name, behind_deg, freq_hz=437e6, **settings):
    """Satellites in one orbit pass one after the other, 16 s apart for each degree."""
    anomaly_deg = (ELEMENTS.mean_anomaly_deg - behind_deg) % 360
    satellite = Satellite(
        [
            replace(
                ELEMENTS,
                name=name,
                number=int.from_bytes(name.encode()) % 99_991,
                mean_anomaly_deg=anomaly_deg,
            )
        ]
    )
    return Downlink(name, freq_hz, **settings), satellite


def spans(slots, name):
    return [(slot.start_s, slot.end_s) for slot in slots if slot.name == name]


@pytest.mark.parametrize("winner", ["A", "B"])
def test_the_higher_priority_keeps_its_whole_passes(winner):
    both = {name: wanted(name, deg, priority=name == winner) for name, deg in (("A", 0), ("B", 15))}
    slots = plan_passes(list(both.values()), PLACE, *DAY)
    whole = [(one.aos_s, one.los_s) for one in find_passes(both[winner][1], PLACE, *DAY)]
    assert len(whole) > 2
    assert sum(spans(slots, winner), ()) == pytest.approx(sum(whole, ()), abs=0.1)
    pieces = [slot for slot in slots if slot.name != winner]
    assert len(pieces) > 2
    assert all(
        60 <= slot.end_s - slot.start_s < slot.visits[0].overpass.duration_s for slot in pieces
    )


def test_each_satellite_has_its_own_mask():
    low, high = (
        plan_passes([wanted("A", 0, min_elevation_deg=deg)], PLACE, *DAY) for deg in (0, 20)
    )
    assert (
        0
        < len(high)
        == sum(slot.visits[0].overpass.max_elevation_deg > 20 for slot in low)
        < len(low)
    )


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(st.integers(-60, 60), st.integers(0, 2)),
        min_size=2,
        max_size=5,
        unique_by=lambda one: one[0],
    )
)
def test_slots_never_overlap_and_survive_replanning(fleet):
    fleet = [wanted(f"S{deg}", deg, priority=priority) for deg, priority in fleet]
    slots = plan_passes(fleet, PLACE, *DAY)
    assert all(b.start_s - a.end_s > TURNAROUND_S - 1e-3 for a, b in pairwise(slots))
    again = plan_passes(fleet, PLACE, slots[1].end_s - 10, DAY[1])
    assert [slot.name for slot in again] == [slot.name for slot in slots[1:]]
    assert again[0].end_s == pytest.approx(slots[1].end_s, abs=0.1)


@pytest.mark.parametrize(
    ("behind_deg", "freq_hz", "rate_hz", "beamwidth_deg", "is_together"),
    [
        (15, 437.5e6, None, 360, True),
        (0.5, 437.5e6, None, 30, True),
        (15, 437.5e6, None, 30, False),
        (0.5, 437.5e6, 500e3, 360, False),
        (0.5, 440e6, None, 360, False),
        (0.5, 440e6, 5e6, 360, True),
    ],
)
def test_passes_are_taken_together_if_they_fit_band_and_beam(
    behind_deg, freq_hz, rate_hz, beamwidth_deg, is_together
):
    fleet = wanted("A", 0, priority=1), wanted("B", behind_deg, freq_hz)
    site = Site(PLACE, RadioSettings(sample_rate_hz=rate_hz), beamwidth_deg)
    plan = schedule.plan_passes(fleet, site, *DAY)
    best = max(
        plan.slots, key=lambda slot: slot.visits[0].overpass.max_elevation_deg * ("A" in slot.name)
    )
    assert best.name == ("A + B" if is_together else "A")
    if is_together:
        assert all(one.end_s - one.start_s == one.overpass.duration_s for one in best.visits)
        assert best.centre_hz == pytest.approx((437e6 + freq_hz) / 2, abs=1e3)
        assert [one["freq_hz"] for one in best.as_json()] == [437e6, freq_hz]
    elif behind_deg < 1:
        assert {(one.visit.name, one.lost_to) for one in plan.lost} == {("B", "A")}


def test_a_second_downlink_is_heard_or_listed_as_lost():
    first, satellite = wanted("A", 0)
    fleet = [(replace(first, frequency_hz=hz), satellite) for hz in (437e6, 437.2e6, 145.9e6)]
    plan = schedule.plan_passes(fleet, Site(PLACE, RadioSettings(), 30), *DAY)
    assert len(plan.slots) == len(plan.lost) > 2
    for slot, conflict in zip(plan.slots, plan.lost, strict=True):
        assert [one["downlinks_hz"] for one in slot.as_json()] == [[437e6, 437.2e6]]
        assert conflict.as_json()["freq_hz"] == 145.9e6


def test_a_satellite_that_the_elements_lack_stops_no_other(tmp_path, caplog):
    tle = (EXAMPLES / "lapan-tubsat.tle").read_text()
    (tmp_path / "a.tle").write_text(tle)
    downlinks = Downlink("NEWSAT", 437e6), Downlink("29709", 145e6)
    planner = Planner(Config(station=PLACE, elements=(tmp_path / "a.tle",), satellites=downlinks))
    planner.reload()
    assert {slot.centre_hz for slot in planner.plan(DAY[0]).slots} == {145e6}
    assert sum("going on without it" in line for line in caplog.messages) == 1
    (tmp_path / "a.tle").write_text(tle.replace("LAPAN-TUBSAT", "NEWSAT"))
    planner.reload()
    assert [downlink for downlink, _ in planner.wanted] == list(downlinks)


def test_a_plan_for_any_span(cli):
    span = "--start", "2008-09-19T00:00Z", "--hours", 72
    rows = cli.json("station", "--plan", "--config", EXAMPLES / "station.yaml", *span)
    days = [one["start"][:10] for one in rows if "satellite" in one]
    assert sorted(set(days)) == ["2008-09-19", "2008-09-20", "2008-09-21"]


@pytest.mark.parametrize(
    ("free_s", "next_s", "expected"),
    [(1, 1000, (120, 956)), (120, 251, (120, 236)), (120, 250, None), (121, 360, None)],
)
def test_wspr_takes_whole_periods(free_s, next_s, expected):
    slot = wspr_slot(WsprWatch(14.0956e6), free_s, next_s)
    assert (slot and (slot.start_s, slot.end_s)) == expected


def test_the_example_configuration_sets_what_it_says():
    """Every later release must read it so."""
    config = load_config(EXAMPLES / "station.yaml")
    (downlink,) = config.satellites
    assert (downlink.frequency_hz, downlink.priority) == (437.325e6, 2)
    assert [mode.name for mode in downlink.mode] == ["afsk1200", "fsk9600"]
    assert (config.radio.device, config.radio.gain_db) == ("addr=192.168.10.2", 20)
    assert config.wspr.dial_hz == 14.0956e6
    assert config.radio.changed_by(config.wspr.radio).antenna == "TX/RX"
    assert (config.storage.keep, config.storage.max_recordings_gb) == ("decoded", 50)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("satellites:\n- name: A\n  frequency_hz: 437.325", "line 3.*is in hertz"),
        ("satellites:\n- name: A", "frequency_hz is missing"),
        ("satellites:\n- {name: A, frequency_hz: 437M, mode: qpsk}", "unknown mode"),
        ("radio: 192.168.10.2", "does not name a radio"),
        ("radio: {pps: internal}", "pps must be one of"),
        ("storage: {keep: some}", "not one of all, decoded, none"),
    ],
)
def test_faults_in_the_configuration(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_config(tmp_path / "c.yaml")
