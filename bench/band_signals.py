# SPDX-License-Identifier: GPL-3.0-or-later
"""Busy bands, made with SciPy and GNU Radio's stock blocks."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

from fsk_signals import Samples, Sender
from stock_signals import HEADER, bpsk, channel_bits

CHANNEL_RATE_HZ = 48_000
_DEVIATIONS_HZ = {"afsk1200": 3000, "fsk1200": 400, "fsk4800": 1200, "fsk9600": 3000}
_MORSE = dict(
    zip(
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789",
        [
            ".-",
            "-...",
            "-.-.",
            "-..",
            ".",
            "..-.",
            "--.",
            "....",
            "..",
            ".---",
            "-.-",
            ".-..",
            "--",
            "-.",
            "---",
            ".--.",
            "--.-",
            ".-.",
            "...",
            "-",
            "..-",
            "...-",
            ".--",
            "-..-",
            "-.--",
            "--..",
            "-----",
            ".----",
            "..---",
            "...--",
            "....-",
            ".....",
            "-....",
            "--...",
            "---..",
            "----.",
        ],
        strict=True,
    )
)


def burst(mode: str, frame: bytes, ebn0_db: float) -> Samples:
    """IQ at the channel's rate, at this level above noise of unit power."""
    baud = int(mode.lstrip("abfkps"))
    if mode.startswith("bpsk"):
        wave = bpsk(channel_bits([frame], lead_flags=24), CHANNEL_RATE_HZ // baud)
        return np.asarray(wave * np.sqrt(10 ** (ebn0_db / 10) * baud / CHANNEL_RATE_HZ))
    sender = Sender(mode, CHANNEL_RATE_HZ, _DEVIATIONS_HZ.get(mode, baud / 4))
    return sender.burst(frame, ebn0_db)


def turned(samples: Samples, rate_hz: float, frequency_hz: Samples | float) -> Samples:
    turns = np.cumsum(np.broadcast_to(frequency_hz, len(samples))) / rate_hz
    return np.asarray(samples * np.exp(2j * np.pi * turns))


@dataclass(frozen=True)
class Station:
    """Sends one numbered frame after another, with pauses."""

    mode: str
    offset_hz: float
    ebn0_db: float = 20
    drift_hz_s: float = 0
    frame_bytes: int = 60

    def send(self, seconds: float, random: np.random.Generator) -> tuple[Samples, list[bytes]]:
        """At the channel's rate and 0 Hz."""
        samples, first = np.zeros(round(seconds * CHANNEL_RATE_HZ), complex), 0
        sent: list[bytes] = []
        while True:
            frame = HEADER + random.bytes(self.frame_bytes - len(HEADER))
            wave = burst(self.mode, frame, self.ebn0_db)
            first += round(random.uniform(0.1, 0.4) * CHANNEL_RATE_HZ)
            if first + len(wave) > len(samples):
                drift_hz = self.drift_hz_s * np.arange(len(samples)) / CHANNEL_RATE_HZ
                return turned(samples, CHANNEL_RATE_HZ, drift_hz), sent
            samples[first : first + len(wave)] = wave
            sent.append(frame)
            first += len(wave)


def band(
    stations: list[Station], rate_hz: int, seconds: int, seed: int = 1
) -> tuple[Samples, list[list[bytes]]]:
    """All of them in noise of unit power, and what each sent."""
    random, count = np.random.default_rng(seed), rate_hz * seconds
    spectrum = np.zeros(count, np.complex64)
    sent: list[list[bytes]] = []
    for station in stations:
        samples, frames = station.send(seconds, random)
        bins = np.fft.fftfreq(len(samples), 1 / len(samples)).round().astype(int)
        spectrum[(bins + round(station.offset_hz * seconds)) % count] += np.fft.fft(samples)
        sent.append(frames)
    gain = np.sqrt(CHANNEL_RATE_HZ / rate_hz) * rate_hz / CHANNEL_RATE_HZ
    air = np.asarray(gain * fft.ifft(spectrum, overwrite_x=True), np.complex64)
    return air + white_noise(count, random), sent


def white_noise(count: int, random: np.random.Generator) -> Samples:
    return (random.standard_normal(2 * count, np.float32) * 0.5**0.5).view(np.complex64)


def morse(text: str, words_per_minute: float, rate_hz: int) -> Samples:
    """The key's position, with edges of 5 ms."""
    words = ("000".join("0".join(_MORSE[one]) for one in word) for word in text.split())
    dots = "0000000".join(words).replace(".", "1").replace("-", "111")
    key = np.repeat([int(one) for one in dots], round(1.2 / words_per_minute * rate_hz))
    edge = signal.windows.hann(rate_hz // 200)
    return np.asarray(signal.oaconvolve(key, edge / edge.sum()))
