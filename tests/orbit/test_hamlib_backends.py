# SPDX-License-Identifier: GPL-3.0-or-later
"""Hamlib's real backends, judged by what reaches the controller."""

import numpy as np
import pytest
from controllers import EasyComm, Gs232a, Gs232b, Spid, behind_rotctld
from gnuradio.skystation.config.hamlib import RigSettings, RotatorSettings
from gnuradio.skystation.devices import hamlib
from gnuradio.skystation.devices.steering import Steering, Tuning
from gnuradio.skystation.orbit.rotation import Limits, Pose, SkyPath
from hamlib_daemons import Daemon
from orbit_samples import AT_RUMPIN

TIMES_S = np.arange(0, 601, 20.0)
# It rises at 40°, crosses north and sets at 250°.
PATH = SkyPath(TIMES_S, (40 - TIMES_S / 4) % 360, 40 * np.sin(np.pi * TIMES_S / 600))


def follow(daemon, times_s=TIMES_S, **settings):
    steering = Steering(RotatorSettings(daemon.address, **settings))
    for now_s in times_s:
        steering.follow(PATH, now_s)
        assert steering.fault is None
    steering.check()  # the controller answers only once it has read the last order
    return steering


def misses_deg(orders, offset):
    wanted = map(Pose, PATH.azimuth_deg, PATH.elevation_deg)
    faced = (Pose(*order) for order in np.subtract(orders, offset))
    return [one.angle_to_deg(other) for one, other in zip(faced, wanted, strict=True)]


@pytest.mark.parametrize(
    ("kind", "offset"),
    [
        *((kind, (0, 0)) for kind in (Gs232a, Gs232b, Spid, EasyComm)),
        (Gs232a, (-30, 0)),
        (Gs232b, (10, -2)),
        (EasyComm, (-10, 0)),
    ],
)
def test_a_pass_across_north_is_followed_without_a_jump(kind, offset, caplog):
    controller = kind()
    with behind_rotctld(controller, "-o", str(offset[0]), "-O", str(offset[1])) as daemon:
        steering = follow(daemon)
    assert np.abs(np.diff(controller.orders, axis=0)).max() < 8
    assert max(misses_deg(controller.orders, offset)) < 1
    assert steering.lag.worst_deg(20, 600) < 8
    assert not caplog.text


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ((), Limits(0, 450, 0, 180)),
        (("-o", "10", "-O", "-5"), Limits(-10, 440, 5, 185)),
        (("-C", "min_az=0,max_az=360,max_el=90"), Limits(0, 360, 0, 90)),
    ],
)
def test_a_yaesus_limits_are_those_that_it_obeys(options, expected):
    controller = Gs232a()
    with behind_rotctld(controller, *options) as daemon, hamlib.Rotator(daemon.address) as rotator:
        limits = rotator.limits()
        for angle_deg in -999, 999:
            rotator.turn_to(Pose(angle_deg, angle_deg), limits)
        rotator.pose()
    assert limits == expected
    assert controller.orders[0] == (0, 0)


def test_offsets_are_added_to_each_order_and_taken_from_each_reading():
    controller = Gs232b()
    with behind_rotctld(controller) as daemon:
        steering = follow(daemon, azimuth_offset_deg=-170, elevation_offset_deg=3, park=Pose(5, 6))
        assert steering.pose.angle_to_deg(Pose(250, 0)) < 1
        steering.close()
        steering.check()
    assert max(misses_deg(controller.orders[:-1], (-170, 3))) < 1
    assert controller.orders[-1] == (5, 6)


def test_a_stuck_rotator_is_told_once_and_its_error_kept(caplog):
    controller = Gs232a()
    with behind_rotctld(controller) as daemon:
        steering = follow(daemon, TIMES_S[:5])
        controller.is_stuck = True
        for now_s in TIMES_S[5:]:
            steering.follow(PATH, now_s)
            steering.check()
            controller.is_stuck = now_s < 400
    stuck, freed = caplog.messages
    assert "not following" in stuck and "following again" in freed
    expected_deg = Pose(PATH.azimuth_deg[4], PATH.elevation_deg[4]).angle_to_deg(
        Pose(PATH.azimuth_deg[21], PATH.elevation_deg[21])
    )
    assert steering.lag.worst_deg(20, 600) == pytest.approx(expected_deg, abs=1)
    assert steering.lag.worst_deg(700, 800) is None


def test_a_controller_that_is_switched_off_is_told(caplog):
    controller = Gs232a()
    controller.is_off = True
    with behind_rotctld(controller, "-C", "timeout=10,retry=0") as daemon:
        follow(daemon, TIMES_S[:3])
    assert caplog.messages == ["the rotator does not say where it is; check its power and cables"]


def test_track_reports_a_stuck_rotator(cli):
    controller = Gs232a()
    controller.is_stuck = True
    rehearsal = "--start", "2008-09-19T02:19", "--time-factor", 200, "--passes", 1, "--json"
    with behind_rotctld(controller) as daemon:
        done = cli("track", *AT_RUMPIN, "--rotator", daemon.text, "--azimuth-offset", 7, *rehearsal)
    assert "the rotator is not following" in done.stderr
    assert '"rotator_azimuth_deg": -7.0' in done.stdout and "rotator_error_deg" in done.stdout


def test_a_rig_behind_rigctld_in_vfo_mode():
    with Daemon("rigctld", "--vfo", "-P", "RIG") as daemon:
        tuning = Tuning(RigSettings(daemon.address))
        tuning.check()
        tuning.tune(0, 437e6, 145.9e6)
        hamlib.Rig(daemon.address).set_ptt(True)
        answers = [daemon.ask(words) for words in ("f VFOA", "i currVFO", "t currVFO")]
    assert (tuning.fault, answers) == (None, ["437000000\n", "145900000\n", "1\n"])


def test_a_rig_with_converters_and_a_fast_oscillator():
    with Daemon("rigctld") as daemon:
        settings = RigSettings(daemon.address, ppm=2, converter_hz=10057e6, tx_converter_hz=2256e6)
        Tuning(settings).tune(0, 10489.75e6, 2400.25e6)
        assert (daemon.ask("f"), daemon.ask("i")) == ("432749135\n", "144249712\n")
