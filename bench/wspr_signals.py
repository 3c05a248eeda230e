# SPDX-License-Identifier: GPL-3.0-or-later
"""WSPR slots that the product had no part in: WSJT-X gives the symbols and NumPy the waveform."""

import string
import struct
import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[Any]

RATE_HZ = 375
SYMBOL_S = 8192 / 12_000
SLOT_S = 120


@dataclass(frozen=True)
class Sender:
    message: str
    snr_db: float  # in 2500 Hz
    freq_hz: float = 0  # from the band's centre
    dt_s: float = 0
    drift_hz: float = 0
    spread_hz: float = 0  # twice the deviation of a Gaussian Doppler spectrum
    stretch: float = 0  # the share by which its symbols are too long
    jumps_in_phase: bool = False  # at every symbol
    is_impostor: bool = False  # the sync bits are right, and the data bits random


@cache
def symbols(message: str) -> Array:
    printed = subprocess.run(["wsprsim", "-c", message], capture_output=True, text=True).stdout
    return np.array(printed.split("symbols:")[1].split()[:162], int)


def wsprd(path: Path, *options: object) -> list[str]:
    """The lines that it prints for spots."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["wsprd", "-a", folder, "-w", *map(str, options), str(path)]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return [line for line in printed.splitlines() if not line.startswith("<Decode")]


def message_in(line: str) -> str:
    return " ".join(line.split()[5:])


def random_message(rng: Generator) -> str:
    def pick(characters: str, count: int) -> str:
        return "".join(rng.choice(list(characters), count))

    letters, digits = string.ascii_uppercase, string.digits
    call = pick(letters, rng.choice([1, 2, 2])) + pick(digits, 1) + pick(letters, 3)
    power_dbm = rng.choice([7, 10, 13, 20, 23, 27, 30, 33, 37, 40])
    return f"{call} {pick(letters[:18], 2)}{pick(digits, 2)} {power_dbm}"


def noise(rng: Generator, count: int) -> Array:
    """Complex, of unit power."""
    return rng.standard_normal(2 * count).view(complex) / np.sqrt(2)


def amplitude(snr_db: float, rate_hz: float = RATE_HZ) -> float:
    return float(np.sqrt(10 ** (snr_db / 10) * 2500 / rate_hz))


def waveform(rng: Generator, sender: Sender, rate_hz: float = RATE_HZ) -> Array:
    """Of unit mean power, around 0 Hz."""
    tones = symbols(sender.message)
    if sender.is_impostor:
        tones = tones % 2 + 2 * rng.integers(2, size=162)
    symbol_s = SYMBOL_S * (1 + sender.stretch)
    times_s = np.arange(int(162 * symbol_s * rate_hz)) / rate_hz
    current = (times_s / symbol_s).astype(int)
    freqs_hz = sender.freq_hz + sender.drift_hz * np.linspace(-0.5, 0.5, len(times_s))
    turns = np.cumsum(freqs_hz + (tones[current] - 1.5) / SYMBOL_S) / rate_hz
    turns += rng.random(162)[current] if sender.jumps_in_phase else rng.random()
    return np.exp(2j * np.pi * turns) * _rayleigh(rng, times_s, sender.spread_hz)


def _rayleigh(rng: Generator, times_s: Array, spread_hz: float) -> Array:
    if not spread_hz:
        return np.ones(1)
    count, rate_hz = 4096, 32
    spectrum = noise(rng, count) * np.exp(-((np.fft.fftfreq(count, 1 / rate_hz) / spread_hz) ** 2))
    gains = np.interp(times_s * rate_hz, np.arange(count), np.fft.ifft(spectrum))
    return gains / np.sqrt(np.mean(np.abs(gains) ** 2))


def slot(rng: Generator, senders: Iterable[Sender], rate_hz: float = RATE_HZ) -> Array:
    """Two minutes of IQ from the even minute, in noise of unit power."""
    samples = noise(rng, round(SLOT_S * rate_hz))
    for sender in senders:
        first = round((1 + sender.dt_s) * rate_hz)
        signal = waveform(rng, sender, rate_hz)[max(-first, 0) : len(samples) - first]
        samples[max(first, 0) :][: len(signal)] += amplitude(sender.snr_db, rate_hz) * signal
    return samples


def interference(rng: Generator) -> Array:
    """A slot of noise with eight carriers, steady, drifting, wobbling or keyed, and static."""
    times_s = np.arange(SLOT_S * RATE_HZ) / RATE_HZ
    crashes = 1 + 15 * rng.random(SLOT_S * 25) * (rng.random(SLOT_S * 25) < rng.uniform(0, 0.05))
    samples = noise(rng, len(times_s)) * np.repeat(crashes, RATE_HZ // 25)
    for kind in rng.integers(4, size=8):
        freqs_hz = rng.uniform(-150, 150) + (kind == 1) * rng.uniform(-0.05, 0.05) * times_s
        freqs_hz += (kind == 2) * rng.uniform(0, 3) * np.sin(rng.uniform(0, 4) * times_s)
        keys = np.repeat(rng.random(SLOT_S * 3) < (0.5 if kind == 3 else 1), RATE_HZ // 3)
        carrier = np.exp(2j * np.pi * np.cumsum(freqs_hz) / RATE_HZ)
        samples += amplitude(rng.uniform(-32, 10)) * keys * carrier
    return samples


def as_audio(samples: Array, rate_hz: int = 12_000) -> Array:
    """IQ at 375 S/s as a receiver's audio, with the band at 1500 Hz."""
    count = len(samples) * rate_hz // RATE_HZ
    spectrum = np.zeros(count // 2 + 1, complex)
    lowest = len(samples) * 1500 // RATE_HZ - len(samples) // 2
    spectrum[lowest : lowest + len(samples)] = np.fft.fftshift(np.fft.fft(samples))
    audio = np.fft.irfft(spectrum, count)
    return 0.8 * audio / np.abs(audio).max()


def write_c2(path: Path, samples: Array, dial_mhz: float = 14.0956) -> Path:
    header = struct.pack("<14sid", path.name.encode(), 2, dial_mhz)
    path.write_bytes(header + samples.conj().astype("<c8").tobytes())
    return path
