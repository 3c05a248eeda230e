# SPDX-License-Identifier: GPL-3.0-or-later
"""Orbits from Doppler curves that Skyfield made, and from real ones."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from gnuradio.skystation import InputError
from gnuradio.skystation.base.units import LIGHT_KM_S, format_time
from gnuradio.skystation.orbit import Satellite, Station, find_passes, look, parse_elements
from gnuradio.skystation.orbit.curves import Curve, into_curves, read_measurements
from gnuradio.skystation.orbit.epochs import at_epoch
from gnuradio.skystation.orbit.fitting import fit_elements
from gnuradio.skystation.orbit.identify import identify
from gnuradio.skystation.orbit.residuals import residual
from gnuradio.skystation.orbit.writing import as_omm, as_tle
from gnuradio.skystation.station.service.own_elements import refit, with_own_elements
from orbit_samples import EPOCH_S, made_up, skyfield_look, unix
from sample_logs import add
from sgp4.io import verify_checksum

from conftest import ROOT

DELFT = Station(51.9989, 4.3733585, 95)
CARRIER_HZ = 437_201_500
TRUE = made_up(15.2, inclination_deg=97.5, bstar=1e-4, name="OURSAT").sets[0]
DAY_S = 86_400


def measured(count, points=30, noise_hz=5):
    random = np.random.default_rng(1)
    passes = find_passes(Satellite([TRUE]), DELFT, EPOCH_S + 3 * DAY_S, EPOCH_S + 7 * DAY_S)
    curves = []
    for one in [one for one in passes if one.max_elevation_deg > 20][:count]:
        times_s = np.linspace(one.aos_s, one.los_s, points).round(3)
        shift = 1 - skyfield_look(TRUE, DELFT, times_s)[3] / LIGHT_KM_S
        wander_hz = random.normal(0, 0.2) * (times_s - times_s.mean())
        curves.append(
            Curve(times_s, CARRIER_HZ * shift + wander_hz + random.normal(0, noise_hz, points))
        )
    return curves


def ahead(degrees, **changes):
    return replace(TRUE, mean_anomaly_deg=TRUE.mean_anomaly_deg + degrees, **changes)


def apart_km(one, other, time_s):
    places = (Satellite([each]).state(time_s)[0] for each in (one, other))
    return np.linalg.norm(np.subtract(*places))


def test_the_right_object_comes_first_and_a_near_twin_is_not_ruled_out():
    (curve,) = measured(1)
    curve.freq_hz[[3, 17]] += 6000  # another station's frames
    leads = {1: 1, 2: 0, 3: -0.05, 4: -2, 5: 180}
    launch = [Satellite([ahead(degrees, number=number)]) for number, degrees in leads.items()]
    ranked = identify([curve], launch, DELFT)
    verdicts = [(one.satellite.number, one.is_ruled_out) for one in ranked]
    assert verdicts == [(2, False), (3, False), (1, True), (4, True)]
    assert ranked[0].agreement.rms_hz < 7
    assert ranked[0].agreement.carrier_hz == pytest.approx(CARRIER_HZ, abs=10)
    assert ranked[2].ahead_s == pytest.approx(-TRUE.period_s / 360, abs=1)


@pytest.mark.parametrize(
    ("passes", "given", "adjusted"),
    [
        (1, ahead(100), {"mean_anomaly"}),
        (4, ahead(-30, mean_motion_rev_day=15.23), {"mean_anomaly", "mean_motion"}),
        (4, ahead(2, ascending_node_deg=40.3), {"mean_anomaly", "mean_motion", "ascending_node"}),
    ],
)
def test_a_fit_adjusts_what_is_wrong_and_little_else(passes, given, adjusted):
    curves = measured(passes)
    fit = fit_elements(curves, given, DELFT)
    assert adjusted <= set(fit.adjusted) <= adjusted | ({"eccentricity"} if passes > 1 else set())
    assert fit.after.rms_hz < 12 < fit.before.rms_hz
    assert fit.elements.inclination_deg == pytest.approx(TRUE.inclination_deg, abs=1e-3)
    assert apart_km(fit.elements, TRUE, curves[-1].times_s[-1] + DAY_S / 2) < 12


def test_stretches_where_a_loop_was_unlocked_mislead_neither_command():
    (curve,) = measured(1, points=150)
    walk_hz = np.random.default_rng(2).normal(0, 150, 150).cumsum()
    for bad in slice(22), slice(70, 80), slice(135, None):
        curve.freq_hz[bad] += walk_hz[bad] + 900
    launch = [Satellite([ahead(0.3 * (n - 5), number=n)]) for n in range(1, 10)]
    best = identify([curve], launch, DELFT)[0]
    assert (best.satellite.number, best.agreement.rms_hz < 7) == (5, True)
    fit = fit_elements([curve], ahead(20), DELFT)
    assert apart_km(fit.elements, TRUE, curve.times_s[75]) < 3


def test_a_real_unlocked_loop_leaves_its_satellite_first(cli, shared):
    folder = shared / "faults/a9d527c"
    place = "--elements", folder / "fox1d-launch.tle", "--station=37.229976,-80.439627,610"
    assert cli.json("identify", folder / "fox1d-unlocked.csv", *place)[0]["number"] == 43137


def test_strfs_doppler_files_are_curves(tmp_path):
    lines = (
        "# pass 1\r\n58909.000000 437201500.250 9.5 4171\r\n\r\n58909.5\t437201400.0\t1\t4171\r\n"
    )
    (path := tmp_path / "58909_437.2.dat").write_text(lines)
    found = [one[:2] for one in read_measurements(path)]
    assert found == [(EPOCH_S, 437201500.25), (EPOCH_S + DAY_S / 2, 437201400)]
    for more, cause in ("1 4172", "another site"), ("1 4171 9000", "reflected"), ("", "not strf"):
        path.write_text(f"{lines}58909.6 437201300.0 {more}")
        with pytest.raises(InputError, match=f"line 5 is .*{cause}"):
            read_measurements(path)


def test_data_that_say_nothing_are_refused():
    (curve,) = measured(1)
    with pytest.raises(InputError, match="no pass has 4"):
        identify([curve.thinned(3)], [Satellite([TRUE])], DELFT)
    with pytest.raises(InputError, match="above the horizon"):
        identify([Curve(curve.times_s + 3600, curve.freq_hz)], [Satellite([TRUE])], DELFT)


@pytest.mark.parametrize(
    "orbit", [(15.5, 0, 0), (14.2, 0.01, 98), (2.006, 0.7, 63.4), (1.003, 2e-4, 2)]
)
def test_a_set_keeps_its_orbit_at_another_epoch(orbit):
    given = made_up(*orbit).sets[0]
    moved = at_epoch(given, EPOCH_S + 10 * DAY_S)
    assert apart_km(given, moved, moved.epoch_s) < 0.01
    assert apart_km(given, moved, moved.epoch_s + DAY_S / 2) < 5


def test_written_sets_are_the_catalogues_own():
    text = (ROOT / "docs/examples/lapan-tubsat.tle").read_text()
    sets = parse_elements(text)
    assert as_tle(sets[1]).splitlines() == text.splitlines()[3:]
    odd = replace(sets[0], number=270_001, bstar=-1.2e-3, mean_motion_dot=-2e-5)
    verify_checksum(*as_tle(odd).splitlines()[1:])
    assert [len(line) for line in as_tle(odd).splitlines()[1:]] == [69, 69]
    for written in as_tle(odd), as_omm(odd):
        (back,) = parse_elements(written)
        assert replace(back, epoch_s=odd.epoch_s) == odd
        assert back.epoch_s == pytest.approx(odd.epoch_s, abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "time,freq_hz\n2020-03-01T00:00:00.5Z,437201500.25\n",
        "My pass\r\n\r\nFrequency (Hz);Time (UTC)\r\n437.201.500,25;2020-03-01 00:00:00,5\r\n;\r\n",
        "# time freq_hz\n1583020800.5   4.3720150025e8\n",
        '{"time": "2020-03-01T00:00:00.5Z", "freq_hz": 437200000, "doppler_hz": 1500.25}\n{"tim',
    ],
)
def test_curves_are_read_as_people_save_them(tmp_path, text):
    (tmp_path / "curve").write_text(text, encoding="utf-16", newline="")
    assert [one[:2] for one in read_measurements(tmp_path / "curve")] == [
        (EPOCH_S + 0.5, 437201500.25)
    ]


def logged_frames(curves, followed, has_doppler=True):
    for curve in curves:
        shifts_hz = look(Satellite([followed]), DELFT, curve.times_s).doppler_hz(437.2e6)
        for time_s, freq_hz, shift_hz in zip(curve.times_s, curve.freq_hz, shifts_hz, strict=True):
            keys = {"time": format_time(time_s), "number": 90001, "freq_hz": freq_hz - shift_hz}
            yield keys | ({"doppler_hz": shift_hz} if has_doppler else {})


@pytest.mark.parametrize("has_doppler", [True, False])
def test_the_commands_work_from_a_stations_log(cli, has_doppler):
    add(cli.folder / "kept", *logged_frames(measured(2), ahead(1), has_doppler))
    times_s = measured(1, points=90)[0].times_s + 1
    ground = {"freq_hz": 437.2e6, "unnamed": "its frequency is steady"}
    add(cli.folder / "kept", *(ground | {"time": format_time(one)} for one in times_s))
    (cli.folder / "launch.tle").write_text(as_tle(ahead(1)) + as_tle(ahead(0, number=2)))
    common = "kept", "--elements=launch.tle", "--station=51.9989,4.37336,95", "--freq=437.2M"
    best, other = cli.json("identify", *common, *["--plot=residuals.png"] * has_doppler)
    assert (best["number"], other["is_ruled_out"]) == (2, True)
    assert best["carrier_hz"] == pytest.approx(CARRIER_HZ, abs=10)
    (fit,) = cli.json("elements", "fit", *common, "--sat=90001", "--out=ours.tle")
    assert fit["residual_hz"] < 8 < 200 < fit["residual_before_hz"]
    (mended,) = parse_elements((cli.folder / "ours.tle").read_text())
    assert apart_km(mended, TRUE, mended.epoch_s) < 2


def test_the_station_keeps_its_own_elements_until_much_newer_ones_come(tmp_path):
    curves, stale = measured(3), Satellite([ahead(2)])
    now_s = curves[-1].times_s[-1]
    add(tmp_path, *logged_frames(curves[:1], ahead(2)))
    refit(tmp_path, stale, 437.2e6, DELFT, now_s)
    assert with_own_elements(tmp_path, stale) is stale
    add(tmp_path, *logged_frames(curves[1:], ahead(2)))
    refit(tmp_path, stale, 437.2e6, DELFT, now_s)
    assert apart_km(with_own_elements(tmp_path, stale).sets[0], TRUE, now_s + DAY_S / 2) < 5
    newer = Satellite([at_epoch(TRUE, now_s + 4 * DAY_S)])
    assert with_own_elements(tmp_path, newer) is newer


def test_a_ground_stations_frames_do_not_become_an_orbit(tmp_path):
    steady = [Curve(one.times_s, np.full(30, CARRIER_HZ)) for one in measured(2)]
    add(tmp_path, *logged_frames(steady, TRUE))
    refit(tmp_path, Satellite([TRUE]), 437.2e6, DELFT, steady[-1].times_s[-1])
    assert not (tmp_path / "elements").exists()


def test_four_real_passes_predict_the_fifth(shared):
    curves, sets = [], []
    for path in sorted((shared / "orbits/doptrack").glob("*.csv"))[:5]:
        about = yaml.safe_load(path.with_suffix(".yml").read_text())
        sets += parse_elements("\n".join(about["satellite"]["tle"].values()))
        seconds, freq_hz, _ = np.loadtxt(path, delimiter=",").T
        curves += into_curves(
            zip(unix(str(about["tracking"]["epoch"])) + seconds, freq_hz, strict=True)
        )
    stale = replace(sets[0], mean_anomaly_deg=150, mean_motion_rev_day=15.078)
    fit = fit_elements(curves[:4], stale, DELFT)
    assert residual(curves[4], stale, DELFT).hz.std() > 500
    assert residual(curves[4], fit.elements, DELFT).hz.std() < 10
