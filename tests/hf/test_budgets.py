# SPDX-License-Identifier: GPL-3.0-or-later
import math

import pytest
from gnuradio.skystation.budgets.hf import SkywavePath, outside_noise_db, vswr
from gnuradio.skystation.cli.options.budget import parse_power_dbm
from pytest import approx

from conftest import ROOT


def test_the_published_hf_budget(cli):
    (budget,) = cli.json("budget", "hf")
    assert budget["path_km"] == approx(600)
    assert [budget["free_space_db"], budget["path_loss_db"]] == approx([104.9, 131.9], abs=0.02)
    assert [budget["eirp_dbm"], budget["arriving_dbm"]] == approx([39.88, -92.02], abs=0.015)
    # The paper prints 39.05 dB, but its own terms add up to this.
    receiver_only_db = -92.02 + 5.3 - 0.9 - (-173.98 + 40 + 3.1)
    assert budget["receiver_only_snr_db"] == approx(receiver_only_db, abs=0.03)
    assert budget["snr_db"] == approx(-92.02 + 5.3 - (-173.98 + 40 + 43.79), abs=0.03)
    assert budget["margin_db"] == approx(budget["snr_db"] - 10)
    assert budget["fade_margin_db"] == approx(-16.02, abs=0.015)
    assert budget["dipole_m"] == approx(468 / 7 * 0.3048, abs=0.05)


@pytest.mark.parametrize(
    ("site", "level_db"),
    [("city", 49.1), ("residential", 44.8), ("rural", 39.5), ("quiet-rural", 25)],
)
def test_man_made_noise_at_10_mhz(site, level_db):
    assert outside_noise_db(SkywavePath(10e6, 0, 300, 12e6), site, None) == approx(level_db)


def test_galactic_and_atmospheric_noise_add_as_powers():
    path = SkywavePath(10e6, 2000, 300, 5e6)
    assert outside_noise_db(path, "quiet-rural", None) == approx(30.46, abs=0.01)
    assert outside_noise_db(path, "quiet-rural", 30.46) == approx(33.47, abs=0.01)


def test_a_short_path_follows_the_flat_secant_law():
    path = SkywavePath(7e6, 200, 300, 8e6)
    assert path.muf_hz == approx(8e6 * math.hypot(100, 300) / 300, rel=0.002)
    assert path.skip_km == 0


def test_a_long_path_follows_the_round_earth():
    assert SkywavePath(14e6, 3000, 300, 8e6).muf_hz / 8e6 == approx(3.28, abs=0.01)
    assert SkywavePath(14e6, 9000, 300, 8e6).hops == 3


@pytest.mark.parametrize("freq_hz", [8.1e6, 14e6, 21e6])
def test_at_the_skip_distance_the_frequency_is_the_muf(freq_hz):
    skip_km = SkywavePath(freq_hz, 0, 300, 8e6).skip_km
    assert SkywavePath(freq_hz, skip_km, 300, 8e6).muf_hz == approx(freq_hz)


@pytest.mark.parametrize(("ohms", "ratio"), [(50, 1), (73, 1.46), (25, 2), (73 + 42.5j, 2.18)])
def test_vswr(ohms, ratio):
    assert vswr(ohms) == approx(ratio, abs=0.005)


def test_a_mismatch_costs_signal_at_both_ends_but_snr_at_one(cli):
    (matched,), (poor,) = cli.json("budget", "hf"), cli.json("budget", "hf", "--impedance", 150)
    assert matched["signal_dbm"] - poor["signal_dbm"] == approx(2.5, abs=0.01)
    assert matched["snr_db"] - poor["snr_db"] == approx(1.25, abs=0.01)


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        (("--power", "100W"), "closes with 8.7 dB"),
        (("--impedance", "73+j42"), "dB short"),
        (("--freq", "14M", "--distance", 100), "skip zone"),
        (("--freq", "50M"), "No ray comes back"),
    ],
)
def test_the_hf_verdict(cli, options, verdict):
    assert verdict in cli("budget", "hf", *options).stdout


def test_a_closed_path_has_no_margin(cli):
    (budget,) = cli.json("budget", "hf", "--freq", "14M", "--power", "1kW")
    assert (budget["is_open"], budget["snr_db"], budget["margin_db"]) == (False, None, None)


@pytest.mark.parametrize("text", ["2W", "2000 mW", "0,002kW", "33.01dBm", "3.01 dBW"])
def test_powers(text):
    assert parse_power_dbm(text) == approx(33.01, abs=0.001)


def test_a_satellite_budget_worked_by_hand(cli):
    rows = cli.json("budget", "satellite", "--min-elevation", 10)
    first, peak = rows[0], rows[len(rows) // 2]
    assert [first["elevation_deg"], first["range_km"]] == approx([10, 2155], abs=0.5)
    assert peak["free_space_db"] == approx(92.45 + 20 * math.log10(2.4 * 700), abs=0.01)
    ebn0_db = 0 + 24 - 4 - 0.04 - 156.95 + 228.6 - 10 * math.log10(200 * 19_200)
    assert [peak["ebn0_db"], peak["margin_db"]] == approx([ebn0_db, ebn0_db - 9.6], abs=0.02)
    assert first["atmosphere_db"] == approx(0.04 / math.sin(math.radians(10)), rel=0.03)


def test_a_satellite_budget_along_a_published_pass(cli):
    rows = cli.json(
        *("budget", "satellite", "--elements", ROOT / "docs/examples/lapan-tubsat.tle"),
        *("--station", "-6.3713,106.6314,65", "--start", "2008-09-19T09:00+07:00"),
    )
    assert "2008-09-19T02:19:07" < rows[0]["time"] < "2008-09-19T02:19:17"
    assert max(rows, key=lambda row: row["margin_db"])["elevation_deg"] == approx(60, abs=1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("hf", "--freq", "7"), "7.05M"),
        (("hf", "--power", "3"), "with its unit"),
        (("hf", "--impedance", "nan"), "resistance"),
        (("satellite", "--max-elevation", 5, "--min-elevation", 10), "must be above"),
        (("satellite", "--station", "JO22"), "--elements"),
        (("satellite", "--sat", "1", "--altitude", 500), "circular"),
    ],
)
def test_bad_options_are_refused(cli, options, cause):
    assert cause in cli("budget", *options, status=2).stderr
