# SPDX-License-Identifier: GPL-3.0-or-later
"""Two satellites whose Doppler shifts, by Skyfield, go opposite ways, in one band."""

import json
import time

import numpy as np
import pytest

from simulated_sky import CARRIER_HZ, MODE, RATE_HZ, Sky, burst, write_bursts

OFFSETS_HZ = {"RISING": -45e3, "SETTING": 40e3}


def two_satellites(folder, now_s):
    """The options that name them, and a recording of a frame from each at that time."""
    air, sets = np.zeros(RATE_HZ // 2, complex), []
    for number, (name, offset_hz) in enumerate(OFFSETS_HZ.items(), 1):
        sky = Sky(folder, now_s, name=name, number=number, ahead_deg=-12 if number == 1 else 12)
        sets += json.loads(sky.elements.read_text())
        samples = burst(name)
        turns = (offset_hz + sky.shift_hz(now_s)) * np.arange(len(samples)) / RATE_HZ
        air[20_000:][: len(samples)] += samples * np.exp(2j * np.pi * turns)
    sky.elements.write_text(json.dumps(sets))
    wanted = [f"--sat={name}@{CARRIER_HZ + hz}/{MODE}" for name, hz in OFFSETS_HZ.items()]
    return [*sky.options, *wanted], write_bursts(folder / "air.cf32", [(0, air)])


def check(frames, within_hz):
    assert {(one["satellite"], one["text"]) for one in frames} == {(n, n) for n in OFFSETS_HZ}
    for one in frames:
        assert one["freq_hz"] - CARRIER_HZ == pytest.approx(OFFSETS_HZ[one["text"]], abs=within_hz)
        assert one["doppler_hz"] * (1 if one["text"] == "RISING" else -1) > 5000


def test_in_a_recording(cli, tmp_path):
    options, air = two_satellites(tmp_path, 1_800_000_000)
    about = "--rate", RATE_HZ, "--start", "2027-01-15T08:00:00Z"
    check(cli.json("decode", air, *about, "--freq", CARRIER_HZ, *options), 30)
    assert (
        "not known to hold" in cli("decode", air, *about, "--freq=438M", *options, status=2).stderr
    )


def test_on_a_radio(cli, standin, tmp_path):
    options, air = two_satellites(tmp_path, time.time())
    radio = "--radio", standin(play=air, play_freq=CARRIER_HZ, repeat=1), "--duration", 1
    check(cli.json("receive", *radio, "--rate", RATE_HZ, "--freq", CARRIER_HZ, *options), 1500)
    assert "do not fit" in cli("receive", *radio, "--rate=100k", *options, status=2).stderr
