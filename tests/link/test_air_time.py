# SPDX-License-Identifier: GPL-3.0-or-later
"""The timers' estimates, against the samples that are really sent."""

import random

import pytest
from gnuradio import skystation
from gnuradio.skystation.satellites.satyaml import named_or_described
from gnuradio.skystation.transmission.payloads import SILENCE_S
from gnuradio.skystation.transmission.rendering import usual_rate_hz

DESCRIPTIONS = """
transmitters:
  manchester: {modulation: BPSK Manchester, baudrate: 1200, framing: custom, sync: D391D391,
    length at: 0, crc: CC11xx}
  gaps: {modulation: OQPSK, baudrate: 2400, framing: custom, sync: D391D391, length at: 0,
    crc: CC11xx, gap bytes: 32}
"""
FRAMES = [random.Random(seed).randbytes(150) for seed in range(8)]


@pytest.mark.parametrize(
    "name",
    [
        *("afsk1200", "fsk9600-il2p", "bpsk9600", "hf", "skywave3", "lrpt"),
        *("qpsk9600", "oqpsk9600", "qpsk9600-ccsds", "own.yml:manchester", "own.yml:gaps"),
    ],
)
def test_a_burst_lasts_for_its_preamble_and_its_air_time(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.yml").write_text(DESCRIPTIONS)
    mode = named_or_described(name)
    samples = skystation.encode(FRAMES, name, preamble_s=0.5)
    sent_s = len(samples) / usual_rate_hz(mode) - 2 * SILENCE_S
    assert 0.5 + mode.air_time_s(map(len, FRAMES)) == pytest.approx(sent_s, rel=0.02)
