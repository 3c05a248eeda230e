# SPDX-License-Identifier: GPL-3.0-or-later
"""LoRa's thresholds, what its search costs, and whether noise gives packets."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio import skystation
from numpy.typing import NDArray

from tools import decode_stream, half_point_db, table

RATE_HZ, CARRIER_HZ, DRIFT_HZ_S = 250_000, 437e6, -150
PACKETS, PAYLOAD_BYTES, NOISE_S = 10, 50, 10
# The bandwidth, the rest of the name, and the lowest SNR that is tried.
CASES = [(62_500, "sf8-cr6", -17), (125_000, "sf10", -23), (125_000, "sf11-cr8", -26)]
OTHER_MODES = "afsk1200", "fsk9600", "fsk57600", "bpsk1200", "qpsk50000"
SEARCHED_RATES_HZ = 96_000, 250_000, 1_000_000, 2_400_000


def measure(scratch: Path) -> str:
    random = np.random.default_rng(1)
    method = (
        f"{PACKETS} packets of {PAYLOAD_BYTES} bytes at each SNR come from our own modulator, at "
        f"{RATE_HZ // 1000} kS/s. Each is up to 10 kHz off, with its chirps stretched to match, "
        f"and drifts by {DRIFT_HZ_S} Hz/s. The SNR, within the bandwidth, is where half decode."
    )
    depths = table(
        ("Mode", "Named (dB)", "`auto` (dB)", "Wrong frames", "Share of a core, named; `auto`"),
        [_depth(*case, random) for case in CASES],
    )
    cost_method = (
        f"The search is timed on {NOISE_S} s of noise, as the CPU time of the mode `lora` less "
        "that of `fsk1200`, which has the rest of the receiver."
    )
    costs = table(
        ("Rate (MS/s)", "Share of a core", "For each MS/s", "Frames"),
        [_cost(rate_hz, random) for rate_hz in SEARCHED_RATES_HZ],
    )
    false, _ = decode_stream(_no_lora(random), "--rate", RATE_HZ, "--format=cf32", "--mode=lora")
    silence = (
        f"An hour at {RATE_HZ // 1000} kS/s of noise, sweeping carriers and bursts of "
        f"{', '.join(OTHER_MODES)}, up to 30 dB above the noise, gives {len(false)} LoRa packets."
    )
    return "\n\n".join(["## LoRa", method, depths, cost_method, costs, silence])


def _no_lora(random: np.random.Generator) -> Iterator[NDArray[np.complex64]]:
    """A second at a time. Each has noise of its own, a carrier and two bursts."""
    seconds = np.arange(RATE_HZ, dtype=np.float32) / RATE_HZ

    def tone(drift_hz_s: float) -> NDArray[np.complex64]:
        turns = seconds * (random.uniform(-0.4, 0.4) * RATE_HZ + drift_hz_s * seconds)
        angles = 2 * np.pi * (turns - np.rint(turns))
        return np.asarray(10 ** random.uniform(-1.5, 1.5) * (np.cos(angles) + 1j * np.sin(angles)))

    bursts = [
        skystation.encode(random.bytes(60), mode, RATE_HZ)[:RATE_HZ] for mode in OTHER_MODES * 10
    ]
    for _ in range(3600):
        air = _noise(RATE_HZ, random) + tone(random.normal(0, 500))
        for number in random.integers(len(bursts), size=2):
            count = len(bursts[number])
            air[random.integers(RATE_HZ - count + 1) :][:count] += bursts[number] * tone(0)[:count]
        yield air.astype(np.complex64)


def _noise(count: int, random: np.random.Generator) -> NDArray[np.complex64]:
    return (random.standard_normal(2 * count, dtype=np.float32) / 2**0.5).view(np.complex64)


def _timed(samples: NDArray[np.complex64], rate_hz: float, mode: str) -> tuple[set[bytes], float]:
    """The payloads, and the share of a core."""
    started_s = time.process_time()
    heard = {frame.data for frame in skystation.decode(samples, rate_hz, mode)}
    return heard, (time.process_time() - started_s) * rate_hz / len(samples)


def _depth(bandwidth_hz: int, rest: str, lowest_db: int, random: np.random.Generator) -> list[str]:
    mode, levels_db = f"lora{bandwidth_hz}-{rest}", range(lowest_db, lowest_db + 5)
    sent = [[random.bytes(PAYLOAD_BYTES) for _ in range(PACKETS)] for _ in levels_db]
    parts = []
    for level_db, payloads in zip(levels_db, sent, strict=True):
        for payload in payloads:
            offset_hz = random.uniform(-10e3, 10e3)
            wave = skystation.encode(payload, mode, RATE_HZ * (1 - offset_hz / CARRIER_HZ))
            seconds = np.arange(len(wave)) / RATE_HZ
            wave *= np.exp(2j * np.pi * seconds * (offset_hz + DRIFT_HZ_S * seconds / 2))
            wave *= np.sqrt(10 ** (level_db / 10) * bandwidth_hz / RATE_HZ) / abs(wave).max()
            parts.append(wave + _noise(len(wave), random))
    runs = [_timed(np.concatenate(parts), RATE_HZ, told) for told in (mode, "auto")]
    halves_db = [
        half_point_db(levels_db, [len(heard.intersection(level)) / PACKETS for level in sent])
        for heard, _ in runs
    ]
    wrong = sum(len(heard.difference(*sent)) for heard, _ in runs)
    shares = "; ".join(f"{share:.1%}" for _, share in runs)
    return [f"`{mode}`", *(f"{half_db:.1f}" for half_db in halves_db), str(wrong), shares]


def _cost(rate_hz: int, random: np.random.Generator) -> list[str]:
    noise = _noise(NOISE_S * rate_hz, random)
    heard, share = _timed(noise, rate_hz, "lora")
    share -= _timed(noise, rate_hz, "fsk1200")[1]
    return [f"{rate_hz / 1e6:g}", f"{share:.1%}", f"{share * 1e6 / rate_hz:.1%}", str(len(heard))]
