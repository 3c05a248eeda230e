# SPDX-License-Identifier: GPL-3.0-or-later
"""Unbroken PSK, shaped by NumPy and not by the product's modulators."""

from typing import Any

import numpy as np
from gnuradio.skystation import _native
from numpy.typing import NDArray

SPACING = 4  # samples to a symbol


def random_frames(count: int, size: int = 223) -> list[bytes]:
    return [bytes(row) for row in np.random.default_rng(1).integers(0, 256, (count, size), "u1")]


def channel_bits(frames: list[bytes], framing: str = "ccsds", **options: str) -> NDArray[Any]:
    scheme = _native.framing_scheme(framing, {"preamble": "FF480EC09A0D70BC", **options})
    bits = np.array(scheme.burst([list(frame) for frame in frames], 40, 40))
    return 2.0 * bits[: len(bits) // 2 * 2] - 1


def waveform(bits: NDArray[Any], modulation: str) -> NDArray[Any]:
    """Root-raised-cosine pulses, with an energy of 1 in each bit."""
    rails = bits.reshape(-1, 1 if modulation == "bpsk" else 2)
    pulses = np.zeros(SPACING * (len(rails) + 1), complex)
    pulses[:-SPACING:SPACING] = rails[:, 0]
    if modulation != "bpsk":
        pulses[SPACING // 2 * (modulation == "oqpsk") : -SPACING : SPACING] += 1j * rails[:, 1]
    edge = np.clip((np.abs(np.fft.fftfreq(len(pulses), 1 / SPACING)) - 0.325) / 0.35, 0, 1)
    return np.fft.ifft(np.fft.fft(pulses) * np.cos(np.pi / 2 * edge)) * np.sqrt(SPACING)


def on_air(
    wave: NDArray[Any],
    rate_hz: float,
    snr_db: float | NDArray[Any],
    offset_hz: float = 0,
    drift_hz_s: float = 0,
) -> NDArray[Any]:
    seconds = np.arange(len(wave)) / rate_hz
    turns = 0.3 + offset_hz * seconds + drift_hz_s * seconds**2 / 2
    noise = np.random.default_rng(2).normal(size=(len(wave), 2)) @ [1, 1j] / np.sqrt(2)
    return (wave * 10 ** (snr_db / 20) * np.exp(2j * np.pi * turns) + noise).astype(np.complex64)
