# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import skystation
from gnuradio.skystation import orbit
from gnuradio.skystation.lab.studies.arrays import transform
from gnuradio.skystation.lab.studies.doppler import PictureDownlink
from gnuradio.skystation.orbit.circular import CircularPass
from gnuradio.skystation.products.pictures.files import built_in_picture
from gnuradio.skystation.products.pictures.raster import theoretical_ber
from PIL import Image

from conftest import ROOT

OVERHEAD = CircularPass(700, 53)
PUBLISHED_HZ = 51077, 49843, 47241, 41403, 27458, -199, -27713, -41510, -47287, -49865


def test_the_published_curve():
    times_s = -299.6273 + 60 * np.arange(10)
    with_rounded_c = OVERHEAD.doppler_hz(times_s, 2.4e9) * 299_792.458 / 3e5
    assert with_rounded_c == pytest.approx(PUBLISHED_HZ, abs=1)
    assert OVERHEAD.duration_s(10) / 2 == pytest.approx(299.6273, abs=0.001)


@pytest.mark.parametrize(
    ("highest_deg", "minutes"), [(11.4, 3.2), (30.3, 8.7), (50.9, 9.6), (90, 9.9)]
)
def test_the_published_durations(highest_deg, minutes):
    one = CircularPass(700, 53, highest_deg)
    assert minutes <= one.duration_s(10) / 60 < minutes + 0.1
    assert one.elevation_deg([0, one.duration_s(10) / 2]) == pytest.approx([highest_deg, 10])


def test_a_pass_below_the_mask_is_never_visible():
    assert CircularPass(700, 53, 9).duration_s(10) == 0


def test_the_closed_form_follows_a_real_orbit():
    (satellite,) = orbit.load_satellites(ROOT / "docs/examples/lapan-tubsat.tle")
    station = orbit.Station(-6.3713, 106.6314, 65)
    (real,) = orbit.find_passes(satellite, station, 1221789600, 1221793200)
    times_s = np.linspace(-300, 300, 61)
    true_hz = orbit.look(satellite, station, real.peak_s + times_s).doppler_hz(437.325e6)
    closed_form = CircularPass(630, 97.86, real.max_elevation_deg)
    assert closed_form.doppler_hz(times_s, 437.325e6) == pytest.approx(true_hz, abs=200)


@pytest.mark.parametrize(("direction", "sign"), [("simulate", 1), ("downlink", -1)])
def test_the_block_turns_by_the_curve(direction, sign):
    block = skystation.circular_doppler(
        *(200_000, 2.4e9, 700, 53, 90, "2026-03-01T12:00:00Z"),
        direction=direction,
        start="2026-03-01T11:59:00.3727Z",
    )
    turned = transform(np.ones(100, np.complex64), block)
    shift_hz = np.angle(np.vdot(turned[:-1], turned[1:])) / (2 * np.pi) * 200_000
    assert sign * shift_hz == pytest.approx(27458 * 3e5 / 299_792.458, abs=2)


@pytest.mark.parametrize(("ebn0_db", "ber"), [(0, 0.0786), (4, 0.0125), (6, 0.0024)])
def test_the_published_theory(ebn0_db, ber):
    assert theoretical_ber(ebn0_db) == pytest.approx(ber, abs=5e-5)


@pytest.fixture(scope="module")
def downlink():
    pixels = np.asarray(built_in_picture())
    assert 8 * pixels.size == 491_520
    return PictureDownlink(pixels, OVERHEAD, 2.4e9, 10)


@pytest.mark.parametrize(("ebn0_db", "runs"), [(0, 1), (3, 1), (6, 1), (9, 4)])
def test_compensated_ber_is_within_0_3_db_of_theory(downlink, ebn0_db, runs):
    ber = np.mean([downlink.send("compensated", ebn0_db, seed).ber for seed in range(runs)])
    assert theoretical_ber(ebn0_db + 0.3) < ber < theoretical_ber(ebn0_db - 0.3)


def test_the_command_sends_the_users_picture_three_ways(cli):
    Image.new("RGB", (50, 90), "black").save(cli.folder / "flat.png")
    rows = cli.json("study", "doppler", "--image", "flat.png", "--ebn0", 4, "--out", "plots")
    assert [round(row["duration_s"]) for row in rows[:4]] == [192, 523, 580, 599]
    assert rows[-1]["uncompensated_ber"] == pytest.approx(0.5, abs=0.02)
    assert rows[-1]["no_doppler_ber"] == pytest.approx(0.0125, rel=0.1)
    assert rows[-1]["compensated_ber"] == pytest.approx(0.0125, rel=0.1)
    curve = {row["offset_s"]: row["relative_shift"] for row in rows if "offset_s" in row}
    assert curve[-300] == pytest.approx(51077 / 2.4e9, rel=0.002)
    small, large = (row for row in rows if "fixed_shift_hz" in row)
    assert (small["fixed_shift_hz"], large["fixed_shift_hz"]) == (119, 51_000)
    assert min(small["no_loop_ber"], large["no_loop_ber"], large["loop_ber"]) > 0.45
    for ber in small["loop_ber"], small["rotator_ber"], large["rotator_ber"]:
        assert ber == pytest.approx(0.0125, rel=0.1)
    for name in "curves", "ber", "pictures", "shifts":
        assert np.std(Image.open(cli.folder / f"plots/{name}.png").convert("L")) > 10


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--max-elevation", 5), "too short"),
        (("--freq", "900G"), "lower --freq"),
        (("--ebn0", "nan"), "numbers from"),
    ],
)
def test_bad_options_are_refused(cli, options, cause):
    assert cause in cli("study", "doppler", *options, status=2).stderr
