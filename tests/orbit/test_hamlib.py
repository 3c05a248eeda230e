# SPDX-License-Identifier: GPL-3.0-or-later
import json
import signal
import socket
import subprocess
from threading import Thread

import numpy as np
import pytest
from gnuradio.skystation import Failure, InputError
from gnuradio.skystation.config.hamlib import RigSettings, RotatorSettings
from gnuradio.skystation.devices import hamlib, steering
from gnuradio.skystation.devices.following import Follower
from gnuradio.skystation.orbit import Geostationary, MovingStation, look
from gnuradio.skystation.orbit.rotation import Limits, Pose
from gnuradio.skystation.orbit.watch import Watch, look_through
from hamlib_daemons import HOST, Daemon, wait_until
from orbit_samples import AT_RUMPIN, RISE_S, RUMPIN, SET_S, tubsat

# It rises at 5°, crosses north, and sets at 197°.
PASS = look_through(tubsat(), RUMPIN, RISE_S, SET_S)


@pytest.fixture(autouse=True)
def _no_pause_between_tries(monkeypatch):
    monkeypatch.setattr(steering, "RETRY_S", 0)


@pytest.fixture
def rotctld():
    with Daemon("rotctld") as daemon:
        yield daemon


@pytest.fixture
def rigctld():
    with Daemon("rigctld") as daemon:
        yield daemon


def steer(daemon, **settings):
    driver, path = steering.Steering(RotatorSettings(daemon.address, **settings)), PASS.path
    for now_s in np.arange(RISE_S - 300, SET_S + 10, 2):
        driver.follow(path, now_s)
    driver.close()
    assert driver.fault is None
    assert not [answer for answer in daemon.answers if answer.startswith("RPRT -")]
    return np.array(daemon.sent("P"))


def test_a_pass_across_north_is_followed_without_unwinding(rotctld):
    poses = steer(rotctld)
    assert poses[0] % 360 == pytest.approx([5, 0], abs=0.6)
    assert poses[-1] % 360 == pytest.approx([197, 0], abs=1.2)
    steps_deg = np.abs(np.diff(poses, axis=0)).max(axis=1)
    assert 0.99 < steps_deg.min() <= steps_deg.max() < 4
    assert rotctld.commands.count("K") == 1


def test_it_flips_on_a_rotator_that_can():
    with Daemon("rotctld", "-C", "min_az=0,max_az=360,max_el=180") as daemon:
        poses = steer(daemon)
    assert poses[0] == pytest.approx([185, 180], abs=0.6)
    assert poses[:, 1].min() == pytest.approx(120, abs=1.5)


def test_a_rotator_that_counts_from_south():
    with Daemon("rotctld", "-C", "min_az=0,max_az=360,south_zero=1") as daemon:
        poses = steer(daemon)
    assert poses[[0, -1], 0] == pytest.approx([5, 197], abs=1.2)


def test_configured_limits_narrow_the_daemons_and_the_miss_is_told(rotctld, caplog):
    poses = steer(rotctld, min_azimuth_deg=220, max_azimuth_deg=999, park=Pose(0, 95))
    assert poses[:, 0].min() == 220
    assert list(poses[-1]) == [220, 90]
    assert "will be up to 23° off" in caplog.text


def test_it_sets_off_before_the_rise_but_not_hours_before(rotctld):
    driver = steering.Steering(RotatorSettings(rotctld.address))
    driver.follow(PASS.path, RISE_S - 1000)
    assert not rotctld.sent("P")
    driver.follow(PASS.path, RISE_S - 630 / 5)
    assert len(rotctld.sent("P")) == 1


def test_a_satellite_that_never_sets_is_held_from_one_plan_to_the_next():
    watch = Watch(Geostationary(110), RUMPIN)
    assert all(watch.next_pass(now_s).times_s[-1] > now_s + 60 for now_s in range(0, 8000, 10))


def test_a_moving_station_keeps_to_one_side_through_a_pass(rotctld):
    watch = Watch(tubsat(), MovingStation(RUMPIN, RISE_S, 250, 90))
    driver, seen = steering.Steering(RotatorSettings(rotctld.address)), None
    for now_s in np.arange(RISE_S - 100, SET_S - 30, 3):
        if watch.next_pass(now_s) is not seen:
            seen = watch.next_pass(now_s)
            path = seen.path
        driver.follow(path, now_s)
    poses = np.array(rotctld.sent("P"))
    assert np.abs(np.diff(poses, axis=0)).max() < 5
    assert poses[-1, 0] % 360 == pytest.approx(
        look(tubsat(), watch.observer, now_s).azimuth_deg[0], abs=1.1
    )
    assert "K" not in rotctld.commands


def test_a_lost_link_is_told_once_and_mended(rotctld, caplog):
    driver, path = steering.Steering(RotatorSettings(rotctld.address)), PASS.path
    driver.follow(path, RISE_S)
    rotctld.stop()
    for _ in range(3):
        driver.follow(path, RISE_S)
    assert driver.fault
    rotctld.start()
    driver.follow(path, RISE_S)
    assert [record.message.split()[-1] for record in caplog.records] == ["trying", "back"]
    first, again = rotctld.sent("P")
    assert first == again


def test_nan_and_angles_out_of_range_are_never_sent(rotctld):
    rotator = hamlib.Rotator(rotctld.address)
    limits = rotator.limits()
    assert limits == Limits(-180, 450, 0, 90)
    with pytest.raises(InputError):
        rotator.turn_to(Pose(np.nan, 0), limits)
    rotator.turn_to(Pose(500, -0.1), limits)
    assert rotctld.sent("P") == [(450, 0)]


@pytest.mark.parametrize(
    ("answer", "outcome"),
    [
        (b"0\n1\n0\n360\n0\n180\n", "0° to 360° in azimuth and 0° to 180°"),
        (b"1\n1\nmin_az=nan\nmax_az=1\nmin_el=0\nmax_el=1\ndone\n", "strange answer"),
        (b"hello\n" * 10, "strange answer"),
        (b"", "timed out"),
    ],
)
def test_other_daemons(answer, outcome, monkeypatch):
    def serve():
        with server.accept()[0] as link:
            link.recv(100)
            link.sendall(answer)
            link.recv(100)

    monkeypatch.setattr(hamlib, "TIMEOUT_S", 30 if answer else 0.1)
    with socket.create_server((HOST, 0)) as server:
        Thread(target=serve, daemon=True).start()
        try:
            found = hamlib.Rotator(server.getsockname()).limits()
        except Failure as fault:
            found = fault
    assert outcome in str(found)


def test_the_rig_gets_both_frequencies_and_keeps_its_dead_band(rigctld):
    tuning = steering.Tuning(RigSettings(rigctld.address))
    for rate_km_s in -6.0, -6.001:
        tuning.tune(rate_km_s, 437e6, 145e6)
    assert rigctld.commands[1:] == ["F 437008746", "S 1 VFOB", "I 144997098"]
    assert (rigctld.ask("f"), rigctld.ask("i")) == ("437008746\n", "144997098\n")


def test_the_follower_tunes_on_while_the_rotator_is_gone(rotctld, rigctld):
    now_s = RISE_S + 100
    rotctld.stop()
    settings = RotatorSettings(rotctld.address), RigSettings(rigctld.address)
    with Follower(*settings, lambda: now_s, interval_s=0.01) as follower:
        follower.follow(PASS, 437e6)
        (tuned_hz,) = wait_until(lambda: rigctld.sent("F"))[0]
        rotctld.start()
        wait_until(lambda: rotctld.sent("P"))
    assert tuned_hz == pytest.approx(437e6 + look(tubsat(), RUMPIN, now_s).doppler_hz(437e6), abs=1)
    assert rotctld.commands[-1] == "K"


def test_track_follows_one_pass_and_parks(cli, rotctld, rigctld):
    rows = cli.json(
        *("track", *AT_RUMPIN, "--rotator", rotctld.text, "--rig", rigctld.text, "--freq", "437M"),
        *("--start", "2008-09-19T02:15", "--time-factor", 200, "--passes", 1, "--park", "90,45"),
    )
    assert all("2008-09-19T02:19" < row["time"] < "2008-09-19T02:33" for row in rows)
    assert rows[0]["doppler_hz"] > 0 > rows[-1]["doppler_hz"]
    assert rigctld.sent("F")[0] > (437e6,) > rigctld.sent("F")[-1]
    assert len(rotctld.sent("P")) > 3
    assert rotctld.sent("P")[-1] == (90, 45)


def test_track_takes_its_rotator_from_the_configuration_and_parks_when_killed(cli, rotctld):
    (cli.folder / "c.yaml").write_text(f"station: 35,-83\nrotator: {rotctld.text}\n")
    words = [cli.path, "track", "--geo", "90W", "--config", "c.yaml", "--json"]
    with subprocess.Popen(words, cwd=cli.folder, stdout=subprocess.PIPE) as process:
        assert json.loads(process.stdout.readline())["alpha_deg"] == pytest.approx(12.093, abs=1e-3)
        wait_until(lambda: rotctld.sent("P"))
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 0
    assert np.mod(rotctld.sent("P"), 360) == pytest.approx(np.array([[192.09, 48.69]]))
    assert rotctld.commands[-1] == "K"


def test_track_says_when_the_daemon_is_not_there(cli, rotctld):
    rotctld.stop()
    done = cli("track", "--geo", "90W", "--station", "35,-83", "--rotator", rotctld.text, status=1)
    assert f"rotctld at {rotctld.text}" in done.stderr
