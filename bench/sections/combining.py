# SPDX-License-Identifier: GPL-3.0-or-later
"""What three stations gain together, and how many of their frames are wrong."""

from pathlib import Path

import numpy as np

from band_signals import turned
from fsk_signals import fm_audio, in_noise, save
from stock_signals import HEADER
from tools import half_point_db, skystation, table

from .coded import RATE_HZ, burst

LEVELS_DB = list(range(-1, 9))
BURSTS_PER_LEVEL = 16
SIGNALS = [("fsk9600", "IQ"), ("fsk9600", "audio"), ("bpsk9600", "IQ"), ("fsk9600-ax100", "IQ")]
STATIONS = [(0.3, -400), (2.1, 150), (1.2, 600)]  # Each has a delay in s, and an offset in Hz.


def measure(scratch: Path) -> str:
    headings = "Signal", "One station (dB)", "Three (dB)", "Wrong frames", "Wrong and not marked"
    rows = [gain(scratch, mode, form) for mode, form in SIGNALS]
    return f"""## Combining

The Es/N0 at which half of the frames decode, at one station and with `--combine` at three equal
ones. There are {BURSTS_PER_LEVEL} bursts at each decibel from {LEVELS_DB[0]} to {LEVELS_DB[-1]} dB,
made as for the coded modes. The stations have independent white noise, and differ by up to 1.8 s
and 1 kHz. A wrong frame is marked if its check is `repaired`.

{table((*headings, "CPU (s) for each minute of a station"), rows)}"""


def gain(scratch: Path, mode: str, form: str) -> tuple[object, ...]:
    random = np.random.default_rng(1)
    sent = [[HEADER + random.bytes(84) for _ in range(BURSTS_PER_LEVEL)] for _ in LEVELS_DB]
    levels = zip(LEVELS_DB, sent, strict=True)
    bursts = [burst(mode, frame, level_db) for level_db, frames in levels for frame in frames]
    gaps = random.integers(RATE_HZ // 10, RATE_HZ // 5, len(bursts))
    order = random.permutation(len(bursts))
    sent_air = np.concatenate([np.pad(bursts[index], (0, gaps[index])) for index in order])
    paths, minutes = [], 0.0
    for seed, (delay_s, offset_hz) in enumerate(STATIONS):
        air = in_noise([np.pad(sent_air, (round(delay_s * RATE_HZ), 0))], RATE_HZ // 10, seed)
        air = turned(air, RATE_HZ, offset_hz)
        samples = air if form == "IQ" else fm_audio(air, RATE_HZ)
        paths.append(save(scratch / f"{seed}.wav", samples, RATE_HZ))
        minutes += len(air) / RATE_HZ / 60

    alone = skystation("decode", paths[0], "--mode", mode)
    together = skystation("decode", *paths, "--combine", "--mode", mode)
    halves_db = []
    for run in alone, together:
        checks = {bytes.fromhex(record["hex"]): record["check"] for record in run.records()}
        shares = [len(checks.keys() & level) / len(level) for level in sent]
        halves_db.append(f"{half_point_db(LEVELS_DB, shares):.1f}")
    wrong = [checks[frame] for frame in set(checks).difference(*sent)]
    unmarked, cpu_s = len(wrong) - wrong.count("repaired"), together.cpu_s / minutes
    return f"{mode}, {form}", *halves_db, f"{len(wrong)} of {len(checks)}", unmarked, f"{cpu_s:.1f}"
