# SPDX-License-Identifier: GPL-3.0-or-later
"""BPSK sensitivity beside gr-satellites."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

from gr_satellites_peer import gr_satellites
from stock_signals import HEADER, bpsk, channel_bits, noise
from tools import Run, half_point_db, skystation, table

RATE_HZ = 48_000
LEVELS_DB = np.arange(4, 12.1, 0.5).tolist()
BURSTS_PER_LEVEL = 40
FLAWED_LEVELS_DB = np.arange(4, 17.0).tolist()

Samples = NDArray[np.complex128]
Flaw = Callable[[Samples, np.random.Generator], Samples]


def measure(scratch: Path) -> str:
    rows = []
    for baud in 1200, 9600:
        path = scratch / f"bpsk{baud}.wav"
        sent = record_bursts(path, baud)
        for receiver, frames, done in contestants(path, baud):
            shares = shares_of(sent, frames)
            half_db, wrong = half_point_db(LEVELS_DB, shares), len(set(frames).difference(*sent))
            rows.append((f"bpsk{baud}", receiver, f"{half_db:.1f}", wrong, f"{done.cpu_s:.1f}"))
    headings = "Mode", "Receiver", "Half decode at Eb/N0 (dB)", "Wrong frames", "CPU (s)"
    return f"""## BPSK

{BURSTS_PER_LEVEL} bursts at each half decibel from 4 to 12 dB, in white noise, as IQ at 48 kS/s.
Each has a quarter second of flags, one 100-byte frame, and a carrier up to 1% of the baud rate off.
GNU Radio's stock blocks make them. "Tuned" is gr-satellites with `--disable_fll --clk_bw 0.02` and
a Costas bandwidth of a sixtieth of the baud rate.

{table(headings, rows)}

The same at 1200 baud with a flaw, at each decibel from 4 to 16 dB. The figure is the Eb/N0 at which
half decode, and a dash means that half never do.

{table(["Flaw", "skystation", "gr-satellites"], flawed_rows(scratch / "flawed.wav"))}"""


def flawed_rows(path: Path) -> Iterator[list[str]]:
    for name, flaw in FLAWS.items():
        sent = record_bursts(path, 1200, FLAWED_LEVELS_DB, flaw)
        ours = skystation("decode", path, "--mode", "bpsk1200").records()
        heard = [bytes.fromhex(one["hex"]) for one in ours], gr_satellites(path, "bpsk1200")[0]
        points_db = [half_point_db(FLAWED_LEVELS_DB, shares_of(sent, one)) for one in heard]
        yield [name, *("–" if np.isnan(db) else f"{db:.1f} dB" for db in points_db)]


def shares_of(sent: list[list[bytes]], frames: list[bytes]) -> list[float]:
    return [len(set(level) & set(frames)) / len(level) for level in sent]


def with_spur(burst: Samples, random: np.random.Generator) -> Samples:
    burst = np.pad(burst, RATE_HZ // 5)
    turns = random.uniform(-600, 600) * np.arange(len(burst)) / RATE_HZ + random.random()
    return np.asarray(burst + np.sqrt(10) * np.exp(2j * np.pi * turns))


def with_echo(burst: Samples, random: np.random.Generator) -> Samples:
    echo = 0.5 * np.exp(2j * np.pi * random.random()) * np.roll(burst, RATE_HZ // 1200)
    return np.asarray((burst + echo) / np.sqrt(1.25))


def through_voice_filter(burst: Samples, _: np.random.Generator) -> Samples:
    carrier = np.exp(2j * np.pi * 1000 * np.arange(len(burst)) / RATE_HZ)
    voice = signal.cheby1(4, 1, (300, 2700), "bandpass", fs=RATE_HZ, output="sos")
    return np.asarray(signal.sosfilt(voice, burst * carrier) / carrier)


def with_phase_noise(burst: Samples, random: np.random.Generator) -> Samples:
    steps_rad = random.normal(0, np.sqrt(2 * np.pi * 15 / RATE_HZ), len(burst))
    return np.asarray(burst * np.exp(1j * np.cumsum(steps_rad)))


FLAWS: dict[str, Flaw] = {
    "A tone in the channel, 10 dB stronger, from 0.2 s before the burst to 0.2 s after": with_spur,
    "An echo 6 dB down and one symbol late": with_echo,
    "An SSB filter of 300 to 2700 Hz, with the carrier at 1000 Hz": through_voice_filter,
    "A carrier 15 Hz wide": with_phase_noise,
}


def record_bursts(
    path: Path, baud: int, levels_db: list[float] = LEVELS_DB, flaw: Flaw | None = None
) -> list[list[bytes]]:
    """Gives the frames sent at each level."""
    random = np.random.default_rng(baud)
    sent = [[HEADER + random.bytes(84) for _ in range(BURSTS_PER_LEVEL)] for _ in levels_db]
    with soundfile.SoundFile(path, "w", RATE_HZ, channels=2) as file:
        for level_db, frames in zip(levels_db, sent, strict=True):
            amplitude = np.sqrt(10 ** (level_db / 10) * baud / RATE_HZ)
            for frame in frames:
                burst = bpsk(channel_bits([frame], lead_flags=baud // 32), RATE_HZ // baud)
                burst = np.pad(burst, random.integers(RATE_HZ // 20, RATE_HZ // 10))
                burst = flaw(burst, random) if flaw else burst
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
