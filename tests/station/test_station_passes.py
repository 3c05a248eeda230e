# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole passes through the real gr-uhd source, with the waits left out."""

import signal

import numpy as np
import pytest
from gnuradio.skystation.base.units import parse_time
from gnuradio.skystation.config.radio import RadioSettings
from gnuradio.skystation.modes.transmitters import parse_modes
from gnuradio.skystation.reception.channel import Channel
from gnuradio.skystation.reception.job import Job
from gnuradio.skystation.station.service import worker
from hamlib_daemons import Daemon
from station_rig import logged, run_in_haste, write_config

from simulated_sky import RATE_HZ, Sky
from standin.radio import eventually

PEAK_S = parse_time("2026-03-01T12:00:00Z").timestamp()


@pytest.fixture
def sky(tmp_path):
    return Sky(tmp_path, PEAK_S)


def unit_vectors(azimuth_deg, elevation_deg):
    around, up = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])


def test_a_pass_from_horizon_to_horizon(standin, sky, tmp_path):
    times_s = PEAK_S + np.arange(-330, 331, 15)
    play = sky.signal(tmp_path / "air.cf32", PEAK_S - 400, times_s)
    radio = standin(play=play, play_at=PEAK_S - 400, play_freq=437e6, speed=80)
    with Daemon("rotctld") as rotctld:
        rotator = {"address": rotctld.text, "speed_deg_s": 20}
        config = write_config(tmp_path, sky, radio, {"record": False}, rotator=rotator)
        reported = run_in_haste(config, PEAK_S - 900, PEAK_S + 600)

    track = unit_vectors(*sky.direction_deg(PEAK_S + np.arange(-360, 361)))
    nearness = unit_vectors(*np.transpose(rotctld.sent("P"))).T @ track
    assert nearness.max(axis=1).min() > np.cos(np.radians(1))
    followed_s = nearness.argmax(axis=1)
    assert np.diff(followed_s).min() >= 0
    assert np.ptp(followed_s) > 450
    assert rotctld.sent("K") == [()]

    heard = logged(tmp_path / "kept")
    assert [one["text"] for one in heard] == [f"frame {n}" for n in range(len(times_s))]
    assert len(reported) == len(heard)
    assert {(one["satellite"], one["number"]) for one in heard} == {("TESTSAT", 99001)}
    assert [parse_time(one["time"]).timestamp() for one in heard] == pytest.approx(times_s, abs=0.1)
    assert max(abs(one["freq_offset_hz"]) for one in heard) < 30
    (summary,) = logged(tmp_path / "kept", "passes.jsonl")
    assert (summary["heard"], summary["recordings"]) == (len(heard), [])
    # Hamlib's dummy turns in real time, so in a hastened pass it is as good as stuck.
    assert summary["problems"] == ["the rotator is not following"]
    assert 20 < summary["rotator_error_deg"] <= 180
    for end in "start", "end":
        assert sky.direction_deg(parse_time(summary[end]).timestamp())[1] == pytest.approx(
            0, abs=0.05
        )


def test_a_recorded_pass_decodes_again(cli, standin, sky, tmp_path):
    play = sky.signal(tmp_path / "air.cf32", PEAK_S - 20, PEAK_S + np.array([-3, 3]))
    radio = standin(play=play, play_at=PEAK_S - 20, speed=0)
    mask = {"min_elevation_deg": float(sky.direction_deg(PEAK_S + 5)[1])}
    config = write_config(tmp_path, sky, radio, mask, outputs={"kiss_out": "pass.kiss"})
    run_in_haste(config, PEAK_S - 60, PEAK_S + 60)
    assert (tmp_path / "pass.kiss").read_bytes().count(b"frame ") == 2
    (summary,) = logged(tmp_path / "kept", "passes.jsonl")
    (name,) = summary["recordings"]
    again = cli.json("decode", f"kept/recordings/{name}", "--mode", "bpsk9600")
    live = logged(tmp_path / "kept")
    assert len(live) == 2
    assert [(one["hex"], one["time"]) for one in again] == [
        (one["hex"], one["time"]) for one in live
    ]


@pytest.mark.parametrize(("frame_count", "kept"), [(2, 1), (0, 0)])
def test_a_signal_that_is_not_decoded_keeps_its_recording(
    standin, sky, tmp_path, frame_count, kept
):
    play = sky.signal(
        tmp_path / "air.cf32", PEAK_S - 20, PEAK_S + np.array([-3, 3, 99])[-1 - frame_count :]
    )
    radio = standin(play=play, play_at=PEAK_S - 20, speed=0)
    downlink = {"min_elevation_deg": float(sky.direction_deg(PEAK_S + 5)[1]), "mode": "afsk1200"}
    config = write_config(tmp_path, sky, radio, downlink, {"keep": "decoded"})
    run_in_haste(config, PEAK_S - 60, PEAK_S + 60)
    (summary,) = logged(tmp_path / "kept", "passes.jsonl")
    assert (summary["heard"], len(summary["recordings"])) == (0, kept)


def test_wspr_before_a_pass(cli, standin, sky, tmp_path):
    cli("encode", "--mode", "wspr", "--text", "K1ABC FN42 37", "--rate", RATE_HZ, "--out", "w.cf32")
    radio = standin(
        play=tmp_path / "w.cf32", play_at=PEAK_S - 240, play_freq=14.0956e6, speed=0, noise=0.1
    )
    downlink = {"min_elevation_deg": 60, "record": False}
    wspr = {"dial_hz": "14.0956M", "radio": {"antenna": "TX/RX"}}
    run_in_haste(write_config(tmp_path, sky, radio, downlink, wspr=wspr), PEAK_S - 300, PEAK_S + 60)
    (tmp_path / "w.cf32").unlink()
    (spot,) = logged(tmp_path / "kept")
    assert (spot["message"], spot["time"]) == ("K1ABC FN42 37", "2026-03-01T11:56:00Z")
    assert spot["freq_hz"] == pytest.approx(14.0971e6, abs=1)
    assert (tmp_path / "kept/ALL_WSPR.TXT").read_text().startswith("260301 1156")
    assert standin.logged("rx_centre_hz") == [14.0956e6, 437e6]
    assert standin.logged("rx_antenna") == ["TX/RX"]


def test_a_receiver_that_hangs_is_ended(standin, monkeypatch):
    job = Job(RadioSettings(standin()), 437e6, (Channel(parse_modes("bpsk9600")),))
    receiver = worker.Worker(worker.Order(job, None, 0))
    eventually(lambda: receiver.poll(0.1))
    receiver._process.send_signal(signal.SIGSTOP)
    monkeypatch.setattr(worker, "HUNG_S", 0.3)
    eventually(lambda: not receiver.poll(0.1) and receiver.has_ended)
    receiver.close()
    assert str(receiver.error) == "the receiver hung"
    assert receiver._process.returncode == -signal.SIGKILL


def test_a_setting_that_the_radio_refuses_costs_only_that_pass(standin, sky, tmp_path):
    config = write_config(tmp_path, sky, standin(), {"radio": {"gain_db": 99}})
    run_in_haste(config, PEAK_S - 400, PEAK_S + 400)
    (summary,) = logged(tmp_path / "kept", "passes.jsonl")
    assert summary["problems"] == ["the receiver's gain goes from 0 to 31.5 dB, not to 99"]
    assert len(standin.logged("rx_rate_hz")) == 1
