# SPDX-License-Identifier: GPL-3.0-or-later
"""BPSK sensitivity beside gr-satellites."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from gr_satellites_peer import gr_satellites
from stock_signals import HEADER, bpsk, channel_bits, noise
from tools import Run, half_point_db, skystation, table

RATE_HZ = 48_000
LEVELS_DB = np.arange(4, 12.1, 0.5).tolist()
BURSTS_PER_LEVEL = 40


def measure(scratch: Path) -> str:
    rows = []
    for baud in 1200, 9600:
        path = scratch / f"bpsk{baud}.wav"
        sent = record_bursts(path, baud)
        for receiver, frames, done in contestants(path, baud):
            shares = [len(set(level) & set(frames)) / len(level) for level in sent]
            half_db, wrong = half_point_db(LEVELS_DB, shares), len(set(frames).difference(*sent))
            rows.append((f"bpsk{baud}", receiver, f"{half_db:.1f}", wrong, f"{done.cpu_s:.1f}"))
    headings = "Mode", "Receiver", "Half decode at Eb/N0 (dB)", "Wrong frames", "CPU (s)"
    return f"""## BPSK

{BURSTS_PER_LEVEL} bursts at each half decibel from 4 to 12 dB, in white noise, as IQ at 48 kS/s.
Each has a quarter second of flags, one 100-byte frame, and a carrier up to 1% of the baud rate off.
GNU Radio's stock blocks make them. "Tuned" is gr-satellites with `--disable_fll --clk_bw 0.02` and
a Costas bandwidth of a sixtieth of the baud rate.

{table(headings, rows)}"""


def record_bursts(path: Path, baud: int) -> list[list[bytes]]:
    """Gives the frames sent at each level."""
    random = np.random.default_rng(baud)
    sent = [[HEADER + random.bytes(84) for _ in range(BURSTS_PER_LEVEL)] for _ in LEVELS_DB]
    with soundfile.SoundFile(path, "w", RATE_HZ, channels=2) as file:
        for level_db, frames in zip(LEVELS_DB, sent, strict=True):
            amplitude = np.sqrt(10 ** (level_db / 10) * baud / RATE_HZ)
            for frame in frames:
                burst = bpsk(channel_bits([frame], lead_flags=baud // 32), RATE_HZ // baud)
                burst = np.pad(burst, random.integers(RATE_HZ // 20, RATE_HZ // 10))
                cycles = random.uniform(-0.01, 0.01) * baud / RATE_HZ
                burst *= np.exp(2j * np.pi * (cycles * np.arange(len(burst)) + random.random()))
                air = amplitude * burst + noise(len(burst), 1, int(random.integers(2**32)))
                file.write(0.1 * air.view(float).reshape(-1, 2))
    return sent


def contestants(path: Path, baud: int) -> Iterator[tuple[str, list[bytes], Run]]:
    mode = f"bpsk{baud}"
    for label, options in ("skystation", []), ("skystation --no-repair", ["--no-repair"]):
        done = skystation("decode", path, "--mode", mode, *options)
        yield label, [bytes.fromhex(record["hex"]) for record in done.records()], done
    yield "gr-satellites", *gr_satellites(path, mode)
    tuning = "--disable_fll", "--clk_bw", 0.02, "--costas_bw", baud / 60
    yield "gr-satellites, tuned", *gr_satellites(path, mode, *tuning)
