# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from gnuradio.skystation.base.units import format_time
from gnuradio.skystation.orbit import ElementSet, Satellite, analyse_decay, load_satellites
from gnuradio.skystation.orbit.atmosphere import density_kg_m3
from orbit_samples import EPOCH_S, TUBSAT_FILE
from PIL import Image

DAY_S = 86400


def history(days, heights_km, eccentricity=0.0005):
    noise_km = np.random.default_rng(1).normal(0, 0.003, len(days))
    motions = DAY_S / 2 / np.pi * np.sqrt(398600.4418 / (heights_km + noise_km + 6378.137) ** 3)
    return Satellite(
        ElementSet(1, EPOCH_S + DAY_S * day, motion, eccentricity, 51.6, 0, 0, 0)
        for day, motion in zip(days, motions, strict=True)
    )


def test_the_published_decay_of_lapan_tubsat(cli):
    (found,) = cli.json("decay", TUBSAT_FILE, "--explain")
    axes_km = found["first_semi_major_axis_km"], found["last_semi_major_axis_km"]
    assert axes_km == pytest.approx((7010.728, 7006.750), abs=5e-4)
    heights_km = found["first_altitude_km"], found["last_altitude_km"]
    assert heights_km == pytest.approx((632.588, 628.610), abs=0.004)  # its Earth is 3 m larger
    assert found["decay_km"] == pytest.approx(3.978, abs=1e-3)
    assert found["days"] == pytest.approx(616.985, abs=1e-3)  # published as 618
    assert found["last_speed_km_s"] == pytest.approx(7.542, abs=1e-3)
    assert (found["reentry"], found["manoeuvres"]) == (None, [])
    # A cap of area 2πR²h/(R + h), and a pass of acos(R/a)/π of the period, less the Earth's turn.
    first_km2, last_km2 = (2 * np.pi * 6378.137**2 * (1 - 6378.137 / a) for a in axes_km)
    assert found["coverage_loss_km2"] == pytest.approx(first_km2 - last_km2, abs=2)
    first_s, last_s = (2 * np.sqrt(a**3 / 398600.44) * np.arccos(6378.137 / a) for a in axes_km)
    assert found["last_pass_s"] == pytest.approx(last_s, rel=0.015)
    assert found["pass_loss_s"] == pytest.approx(first_s - last_s, rel=0.03)
    assert found["elements"]["bstar"] == 8.4381e-6


def test_the_report_the_table_and_the_picture(cli):
    report = cli("decay", TUBSAT_FILE, "--explain", "--plot", "decay.png").stdout
    assert "Lost 3.978 km" in report
    assert "2: 53-63" in report
    assert Image.open(cli.folder / "decay.png").size == (1320, 880)
    rows = list(csv.DictReader(io.StringIO(cli("decay", TUBSAT_FILE, "--csv").stdout)))
    assert [float(row["rate_km_day"]) for row in rows] == pytest.approx([3.978 / 617] * 2, rel=1e-3)


def test_the_air_is_the_standard_atmosphere():
    heights_km = np.array([150.0, 200, 300, 400, 500])
    standard = [2.076e-9, 2.541e-10, 1.916e-11, 2.803e-12, 5.215e-13]
    assert density_kg_m3(heights_km, 1000) / standard == pytest.approx(1, abs=0.01)


def test_outliers_are_set_aside_and_burns_are_not():
    days = np.arange(0, 100, 0.5)
    heights_km = 500 - 0.02 * days + 0.8 * (days > 30) - 2 * (days > 70)
    heights_km[[0, 20, 100, 101, 199]] += 40, 0.5, -300, -299, -20
    decay = analyse_decay(history(days, heights_km))
    assert [(one.epoch_s - EPOCH_S) / DAY_S for one in decay.outliers] == [0, 10, 50, 50.5, 99.5]
    burns = [((one.time_s - EPOCH_S) / DAY_S, one.change_km) for one in decay.manoeuvres]
    assert np.array(burns) == pytest.approx(np.array([[30.25, 0.8], [70.25, -2]]), abs=0.02)
    assert decay.rate_km_day == pytest.approx(0.02, rel=0.02)
    assert "raised" in decay.no_forecast


def test_a_storm_and_a_gap_are_not_manoeuvres():
    days = np.append(np.arange(0, 60.0), np.arange(500, 530.0))
    heights_km = 450 - 0.05 * days - 0.15 * (days - 30).clip(0, 2) - 60 * (days > 100)
    decay = analyse_decay(history(days, heights_km))
    assert (decay.manoeuvres, decay.outliers) == ((), ())


def test_a_fall_through_another_atmosphere_is_forecast():
    """The scale height here is a straight line, which owes nothing to the model."""
    heights_km = np.arange(330, 120, -0.01)
    scale_km = 10 + 0.2 * (heights_km - 120).clip(max=100) + 0.1 * (heights_km - 220).clip(0)
    days = np.cumsum(0.01 / (0.5 * np.exp(np.cumsum(0.01 / scale_km))))
    known = np.arange(0, days[-1] - 20, 0.5)
    reentry = analyse_decay(history(known, np.interp(known, days, heights_km))).reentry
    end_s = EPOCH_S + DAY_S * days[-1]
    assert reentry.earliest_s < end_s < reentry.latest_s
    assert abs(reentry.time_s - end_s) < 0.2 * 20 * DAY_S


def test_an_ellipse_lasts_longer_than_its_perigee_would():
    days = np.arange(40.0)
    ellipse, circle = (
        analyse_decay(history(days, height_km - 0.5 * days, eccentricity)).reentry
        for height_km, eccentricity in ((1000, 0.095), (300, 0))
    )
    assert ellipse.time_s - EPOCH_S > 5 * (circle.time_s - EPOCH_S)


@pytest.mark.parametrize(
    ("days", "height_km", "rate_km_day", "reason"),
    [
        (np.arange(3), 300, 1, "4 or more"),
        (np.arange(50), 500, 0, "no steady loss"),
        (np.arange(50), 500, -0.3, "no steady loss"),
        (np.arange(500), 800, 0.001, "more than 25 years"),
        (np.arange(5), 500, 0.05, "too few"),
        (np.arange(50), 35786, 0.1, "Moon and Sun"),
    ],
)
def test_it_says_why_there_is_no_forecast(days, height_km, rate_km_day, reason):
    decay = analyse_decay(history(days, height_km - rate_km_day * days))
    assert decay.reentry is None
    assert reason in decay.no_forecast


def real(shared, name):
    return load_satellites(shared / "orbits/histories" / name)[0]


def test_the_reboosts_of_the_iss(shared):
    decay = analyse_decay(real(shared, "iss.tle"))
    raised = {format_time(one.time_s)[:10] for one in decay.manoeuvres if one.change_km > 0}
    assert raised > {"2021-01-21", "2021-03-12", "2021-04-02", "2021-06-24", "2021-11-10"}
    assert 12 <= len(decay.manoeuvres) <= 16
    assert decay.reentry is None


@pytest.mark.parametrize("name", ["delfi-c3.tle", "genesat-1-tabs.txt", "lapan-tubsat.tle"])
def test_satellites_without_engines_do_not_manoeuvre(shared, name):
    decay = analyse_decay(real(shared, name))
    assert not decay.manoeuvres
    assert not decay.outliers


@pytest.mark.parametrize("days_left", [90, 30, 10])
def test_the_reentry_of_genesat(shared, days_left):
    sets = real(shared, "genesat-1.tle").sets
    end_s = sets[-1].epoch_s
    known = [one for one in sets if one.epoch_s <= end_s - days_left * DAY_S]
    known[-5] = replace(known[-5], mean_motion_rev_day=15)
    reentry = analyse_decay(Satellite(known)).reentry
    assert abs(reentry.time_s - end_s) < 0.2 * days_left * DAY_S
    assert reentry.earliest_s < end_s < reentry.latest_s


def test_the_example_histories_need_no_file(cli):
    found = {one["name"]: one for one in cli.json("decay", "--example")}
    assert found["LAPAN-TUBSAT"]["decay_km"] == pytest.approx(22.086, abs=1e-3)
    assert found["GENESAT-1"]["reentry"].startswith("2010-08-04")
    assert len(found["ISS (ZARYA)"]["manoeuvres"]) == 5
