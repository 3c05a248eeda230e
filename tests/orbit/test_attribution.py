# SPDX-License-Identifier: GPL-3.0-or-later
"""Verdicts on frequencies that Skyfield made, and on real ones."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pmt
import pytest
import yaml
from gnuradio import gr, skystation
from gnuradio.skystation.base.ports import from_pdu, to_pdu
from gnuradio.skystation.base.units import LIGHT_KM_S
from gnuradio.skystation.blocks.orbits.satellite_namer import satellite_namer
from gnuradio.skystation.blocks.running import drain
from gnuradio.skystation.orbit import (
    Satellite,
    Station,
    find_passes,
    load_satellites,
    look,
    parse_elements,
)
from gnuradio.skystation.orbit.attribution import SILENCE_S, Arrival, Attribution, Sky
from gnuradio.skystation.orbit.epochs import at_epoch
from gnuradio.skystation.orbit.overhead import HORIZON_DEG, Overhead
from gnuradio.skystation.orbit.senders import Judge
from gnuradio.skystation.orbit.sightings import Sightings
from gnuradio.skystation.orbit.writing import as_tle
from gnuradio.skystation.reception.naming import Namer
from gnuradio.skystation.results.heard import Frame
from orbit_samples import EPOCH_S, made_up, skyfield_look, unix

DELFT = Station(51.9989, 4.3733585, 95)
CARRIER_HZ = 437e6
OURS = made_up(15.2, inclination_deg=97.5, name="OURS").sets[0]
PASSES = find_passes(Satellite([OURS]), DELFT, EPOCH_S, EPOCH_S + 86_400)
PEAK_S = max(PASSES, key=lambda one: one.max_elevation_deg).peak_s
TIMES_S = PEAK_S + np.arange(-200, 200, 10)


def ahead(lead_s, name, number):
    anomaly_deg = OURS.mean_anomaly_deg + 360 * lead_s / OURS.period_s
    return replace(OURS, mean_anomaly_deg=anomaly_deg, name=name, number=number)


SIBLING, TWIN = ahead(-70, "SIBLING", 2), ahead(0.5, "TWIN", 3)


def heard(sender, times_s=TIMES_S, offset_hz=0, noise_hz=10, drift_hz_s=0.1, call_sign=""):
    shift = 1 - skyfield_look(sender, DELFT, times_s)[3] / LIGHT_KM_S if sender else 1
    errors_hz = np.random.default_rng(len(times_s)).normal(offset_hz, noise_hz, len(times_s))
    freq_hz = CARRIER_HZ * shift + errors_hz + drift_hz_s * (times_s - times_s[0])
    name = sender.name if sender else "ground"
    pairs = zip(times_s, freq_hz, strict=True)
    return [(Arrival(*pair, "fsk9600", call_sign), name) for pair in pairs]


def verdicts(arrivals, sets=(OURS, SIBLING), asked_for=(), judge=None):
    attribution = Attribution(Sky([Satellite([one]) for one in sets], DELFT), judge)
    expected = {"asked_for": tuple(one.number for one in asked_for), "nominal_hz": CARRIER_HZ}
    for arrival, sender in sorted(arrivals):
        attribution.add(arrival._replace(**expected), sender)
    return attribution.settle()


def names(*arguments, **options):
    found = verdicts(*arguments, **options)
    return Counter((sender, one.satellite and one.satellite.name) for sender, one in found)


@pytest.mark.parametrize("age_days", [0, 20])
def test_all_that_is_in_view_is_found_with_its_shift(age_days):
    random = np.random.default_rng(1)
    orbits = (
        (15.6, 0.001, 51.6),
        (14.2, 0.02, 98),
        (2.006, 0.72, 63.4),
        (1.0027, 0, 5),
        (6, 0.3, 20),
    )
    satellites = [
        Satellite(
            [replace(made_up(*orbit, bstar=3e-4).sets[0], **dict(zip(angles, row, strict=True)))]
        )
        for orbit in orbits
        for angles in [("ascending_node_deg", "perigee_argument_deg", "mean_anomaly_deg")]
        for row in random.uniform(0, 360, (40, 3))
    ]
    times_s = EPOCH_S + age_days * 86_400 + random.uniform(0, 86_400, 20)
    seen = [look(one, DELFT, times_s) for one in satellites]
    overhead = Overhead(satellites, DELFT)
    for at, time_s in enumerate(times_s):
        indices, shifts, _ = overhead.at(time_s)
        assert [*indices] == [
            n for n, one in enumerate(seen) if one.elevation_deg[at] > HORIZON_DEG
        ]
        expected_hz = [seen[n].doppler_hz(CARRIER_HZ)[at] for n in indices]
        assert shifts * CARRIER_HZ == pytest.approx(expected_hz, abs=5)


def test_tracks_that_cross_on_one_frequency_never_swap_names():
    air = heard(OURS, offset_hz=900) + heard(SIBLING, TIMES_S + 3) + heard(None, TIMES_S + 6)
    found = names(air)
    assert {pair for pair in found if pair[1]} == {("OURS", "OURS"), ("SIBLING", "SIBLING")}
    assert min(found["OURS", "OURS"], found["SIBLING", "SIBLING"]) >= 37


@pytest.mark.parametrize("sets", [(OURS, SIBLING), (OURS,)], ids=["known", "unknown"])
def test_a_sibling_is_not_ours_whether_or_not_the_elements_have_it(sets):
    found = verdicts(heard(SIBLING), sets, [OURS])
    assert {(one.satellite, one.is_ruled_out) for _, one in found} == {(None, True)}


def test_a_lookalike_is_not_ours_while_ours_is_heard():
    air = heard(OURS) + heard(ahead(-25, "NEAR", 4), TIMES_S + 5, offset_hz=4000)
    assert names(air, [OURS], [OURS]) == {("OURS", "OURS"): 40, ("NEAR", None): 40}


@pytest.mark.parametrize(
    "flaw",
    [{"noise_hz": 200}, {"drift_hz_s": 2}, {"offset_hz": 15_000}, {"times_s": TIMES_S[::13]}],
)
@pytest.mark.parametrize("lead_s", [0, 30])
def test_a_poor_transmitter_or_stale_elements_cost_no_frames(flaw, lead_s):
    old = at_epoch(OURS, PEAK_S - 4 * 86_400)
    found = names(heard(ahead(lead_s, "OURS", 1), **flaw), [old], [old])
    assert set(found) == {("OURS", "OURS")}


def test_twins_are_not_told_apart_unless_one_was_asked_for():
    for _, one in verdicts(heard(OURS), (OURS, TWIN, SIBLING)):
        assert {each.name for each in one.candidates} == {"OURS", "TWIN"}
        assert (one.satellite, "cannot tell" in one.reason) == (None, True)
    assert names(heard(OURS), (OURS, TWIN), [OURS]) == {("OURS", "OURS"): 40}


def test_a_lone_frame_is_named_only_if_asked_for_and_nothing_is_against_it():
    lone, judge = heard(OURS, TIMES_S[:1], call_sign="OURS"), Judge()
    assert names(lone, asked_for=[OURS]) == {("OURS", "OURS"): 1}
    assert names(lone) == {("OURS", None): 1}
    assert names(heard(None, TIMES_S[:1]), asked_for=[OURS]) == {("ground", None): 1}
    verdicts(heard(OURS, call_sign="OURS"), asked_for=[OURS], judge=judge)
    for change in {"call_sign": "N0CALL"}, {"offset_hz": 9000}:
        stray = heard(OURS, TIMES_S[:1], **change)
        assert names(stray, asked_for=[OURS]) == {("OURS", "OURS"): 1}
        assert names(stray, asked_for=[OURS], judge=judge) == {("OURS", None): 1}
    assert names(lone, asked_for=[OURS], judge=judge) == {("OURS", "OURS"): 1}


def test_a_far_satellite_is_not_told_from_the_ground():
    ring = [replace(made_up(1.0027, 0, 0).sets[0], mean_anomaly_deg=n) for n in range(0, 360, 30)]
    far = max(ring, key=lambda one: look(Satellite([one]), DELFT, PEAK_S).elevation_deg[0])
    assert set(names(heard(None), [far])) == {("ground", None)}
    assert set(names(heard(None), [far], [far])) == {("ground", far.name or str(far.number))}


def test_a_track_is_settled_once_it_has_ended():
    attribution = Attribution(Sky([Satellite([OURS])], DELFT))
    for arrival, sender in heard(OURS):
        assert not attribution.settle(arrival.time_s)
        attribution.add(arrival, sender)
    assert len(attribution.settle(TIMES_S[-1] + SILENCE_S + 1)) == len(TIMES_S)
    assert not attribution.settle()


def test_a_fast_link_is_not_held_even_behind_a_slow_one(monkeypatch):
    for module in "orbit.attribution", "reception.naming":
        monkeypatch.setattr(f"gnuradio.skystation.{module}.MOST_HELD", 300)
    fast = heard(OURS, PEAK_S + np.arange(-60, 60, 0.1))
    slow = heard(None, PEAK_S + np.arange(-60.05, 60, 5), offset_hz=30_000)
    namer, given = Namer(Sky([Satellite([OURS]), Satellite([SIBLING])], DELFT), ()), []
    for count, (one, sender) in enumerate(arrivals := sorted(fast + slow), 1):
        how = {"time_s": one.time_s, "centre_hz": one.freq_hz, "notes": {"doppler_hz": 0}}
        given += namer.in_hindsight([Frame(sender.encode(), one.mode, **how)], False)
        assert count - len(given) <= 301
    given += namer.in_hindsight([], True)
    assert [one.time_s for one in given] == [one.time_s for one, _ in arrivals]
    senders = {(one.data, one.notes.get("satellite")) for one in given}
    assert senders == {(b"OURS", "OURS"), (b"ground", None)}


def test_sightings_between_two_looks_are_as_good_as_a_look():
    sightings, times_s = Sightings(Satellite([OURS]), DELFT), PEAK_S + np.arange(-300, 300, 1.013)
    exact = look(Satellite([OURS]), DELFT, times_s).columns(8.2e9)
    seen = [sightings.at(time_s, 8.2e9) for time_s in times_s]
    for key in seen[0]:
        assert [one[key] for one in seen] == pytest.approx(exact[key], abs=0.1)


def test_the_block_names_pdus_at_once_and_with_hindsight():
    namer = satellite_namer(CARRIER_HZ, as_tle(OURS) + as_tle(SIBLING), DELFT)
    flowgraph, queues = gr.top_block(), {}
    for port in "frames", "settled":
        flowgraph.msg_connect(
            namer, port, queues.setdefault(port, skystation.message_queue()), "in"
        )
    for arrival, _ in heard(SIBLING):
        about = {"time_s": float(arrival.time_s), "freq_hz": float(arrival.freq_hz - CARRIER_HZ)}
        namer._post(pmt.intern("frames"), to_pdu(b"beacon", about))
    flowgraph.start()
    flowgraph.stop()
    flowgraph.wait()
    at_once, settled = ([from_pdu(pdu)[1] for pdu in drain(one)] for one in queues.values())
    assert ("unnamed" in at_once[0], at_once[-1]["satellite"]) == (True, "SIBLING")
    assert [one["number"] for one in settled] == [2] * len(TIMES_S)


def test_real_passes_of_a_wandering_transmitter_are_named(shared):
    others = [one.sets[0] for one in load_satellites(shared / "orbits/catalogue.tle")]
    named_among_all = []
    for path in sorted((shared / "orbits/doptrack").glob("*.csv")):
        about = yaml.safe_load(path.with_suffix(".yml").read_text())
        (delfi,) = parse_elements("\n".join(about["satellite"]["tle"].values()))
        seconds, freq_hz, _ = np.loadtxt(path, delimiter=",").T
        times_s, step = unix(str(about["tracking"]["epoch"])) + seconds, len(seconds) // 30
        air = [(Arrival(*pair), "") for pair in zip(times_s[::step], freq_hz[::step], strict=True)]
        sets = [replace(one, epoch_s=delfi.epoch_s) for one in others if one.number != delfi.number]
        assert set(names(air, [delfi, *sets], [delfi])) == {("", "32789")}
        named_among_all += (name for _, name in names(air, [delfi, *sets]))
    assert named_among_all.count("32789") >= 9
    assert set(named_among_all) <= {"32789", None}


def test_a_stray_measurement_of_a_station_on_the_ground_is_not_a_lone_frame_of_ours():
    stray = heard(None, np.array([PEAK_S + 5]), offset_hz=200)
    assert names(stray, asked_for=[OURS]) == {("ground", "OURS"): 1}
    air = heard(None, noise_hz=2, drift_hz_s=0) + stray
    assert names(air, asked_for=[OURS]) == {("ground", None): len(air)}
