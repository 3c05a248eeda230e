# SPDX-License-Identifier: GPL-3.0-or-later
"""Four-channel WAV files, made with NumPy."""

import numpy as np
import pytest
import soundfile

from simulated_sky import AMPLITUDE, BAUD, MODE, RATE_HZ, burst


def write(path, rate_hz, antennas):
    soundfile.write(path, np.stack(antennas, axis=1).view(float), rate_hz, "FLOAT")


def noise(rng, count, power):
    return rng.normal(0, np.sqrt(power / 2), (count, 2)).view(complex).ravel()


def test_a_spinning_satellite_loses_no_frame(cli, tmp_path):
    rng, texts = np.random.default_rng(1), [f"frame {n}" for n in range(24)]
    clean = np.concatenate([np.pad(burst(text), (15_000, 0)) for text in texts])
    power = AMPLITUDE**2 * RATE_HZ / BAUD / 10 ** (11 / 10)
    turn = 2 * np.pi * np.arange(len(clean)) / RATE_HZ / 3
    first, second = (clean * f(turn) + noise(rng, len(clean), power) for f in (np.cos, np.sin))
    write(tmp_path / "both.wav", RATE_HZ, [first, 0.3j * second])
    write(tmp_path / "one.wav", RATE_HZ, [first])
    heard = cli.json("decode", "both.wav", "one.wav", "--mode", MODE, "--start", "2026-03-01")
    both, one = ([f for f in heard if f["file"] == name] for name in ("both.wav", "one.wav"))
    assert [frame["text"] for frame in both] == texts
    assert 0 < len(one) < 20
    assert {(f["text"], f["time"]) for f in one} & {(f["text"], f["time"]) for f in both}


@pytest.mark.parametrize(("second_gain", "gain_db"), [(np.exp(2j), 2.5), (0, 0)])
def test_wspr_is_spotted_once_and_no_weaker(cli, tmp_path, second_gain, gain_db):
    cli("encode", "--mode", "wspr", "--text", "K1ABC FN42 37", "--rate", 375, "--out", "w.cf32")
    clean, rng = 0.01 * np.fromfile(tmp_path / "w.cf32", np.complex64), np.random.default_rng(2)
    first, second = (clean * gain + noise(rng, len(clean), 0.003) for gain in (1, second_gain))
    write(tmp_path / "both.wav", 375, [first, 4 * second])
    write(tmp_path / "one.wav", 375, [first])
    both, one = cli.json("decode", "both.wav", "one.wav", "--mode", "wspr")
    assert both["message"] == one["message"] == "K1ABC FN42 37"
    assert both["snr_db"] - one["snr_db"] == pytest.approx(gain_db + 0.2, abs=0.7)
