# SPDX-License-Identifier: GPL-3.0-or-later
"""FSK and AFSK bursts in noise, made with SciPy so that none of our code shapes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from gnuradio.skystation.modes.transmitters import parse_mode
from numpy.typing import NDArray
from scipy import ndimage, signal

from stock_signals import channel_bits, noise

Samples = NDArray[Any]


@dataclass(frozen=True)
class Sender:
    """A transmitter and its faults. AFSK is audio, unless a deviation puts it on an FM carrier."""

    mode: str
    rate_hz: int = 48_000
    deviation_hz: float = 0
    bt: float = 0.5
    tones_hz: tuple[float, float] = (1200, 2200)
    offset_hz: float = 0
    drift_hz_s: float = 0
    clock_error: float = 0
    lead_flags: int = 24

    def burst(self, frame: bytes, ebn0_db: float) -> Samples:
        """At this level above the noise that `in_noise` adds."""
        mode = parse_mode(self.mode)
        return self.modulated(
            channel_bits([frame], mode.framing.scrambled, self.lead_flags), ebn0_db
        )

    def modulated(self, bits: NDArray[np.uint8], ebn0_db: float) -> Samples:
        """The same for any channel bits, each of which counts as a bit."""
        mode = parse_mode(self.mode)
        samples_per_bit = self.rate_hz / (mode.baud * (1 + self.clock_error))
        fine = np.repeat(2.0 * bits - 1, 16)
        if mode.modulation == "fsk":
            fine = ndimage.gaussian_filter1d(fine, 16 * np.sqrt(np.log(2)) / (2 * np.pi * self.bt))
        swing = np.interp(np.arange(0, len(fine), 16 / samples_per_bit), np.arange(len(fine)), fine)
        amplitude = np.sqrt(10 ** (ebn0_db / 10) * mode.baud / self.rate_hz)
        if mode.modulation == "afsk":
            swing = self._oscillate(np.interp(swing, (-1, 1), self.tones_hz)).imag
            if not self.deviation_hz:
                return np.asarray(amplitude * np.sqrt(2) * swing)
        carrier_hz = self.offset_hz + self.drift_hz_s * np.arange(len(swing)) / self.rate_hz
        return np.asarray(amplitude * self._oscillate(carrier_hz + self.deviation_hz * swing))

    def _oscillate(self, frequency_hz: Samples) -> Samples:
        return np.exp(2j * np.pi * np.cumsum(frequency_hz) / self.rate_hz)


def in_noise(bursts: Sequence[Samples], gap: int, seed: int = 1) -> Samples:
    """One after the other, with `gap` to twice as many samples around each."""
    random = np.random.default_rng(seed)
    air = np.concatenate([np.pad(burst, random.integers(gap // 2, gap, 2)) for burst in bursts])
    hiss = noise(len(air), 1, seed)
    return np.asarray(air + (hiss if np.iscomplexobj(air) else hiss.real))


def fm_audio(iq: Samples, rate_hz: int, width_hz: float = 12_500) -> Samples:
    """What an FM receiver's discriminator gives."""
    channel = signal.oaconvolve(iq, signal.firwin(63, width_hz / 2, fs=rate_hz), "same")
    return np.angle(channel[1:] * channel[:-1].conj())


def tilted(audio: Samples, rate_hz: int, low_hz: float, high_hz: float, tilt_db: float) -> Samples:
    """With a gain that rises by `tilt_db` between two frequencies, and is level outside them."""
    frequency_hz = np.fft.rfftfreq(256, 1 / rate_hz)
    gain = 10 ** (np.interp(frequency_hz, (low_hz, high_hz), (0, tilt_db)) / 20)
    return np.asarray(signal.oaconvolve(audio, np.fft.fftshift(np.fft.irfft(gain)), "same"))


def save(path: Path, samples: Samples, rate_hz: int, subtype: str = "PCM_16") -> Path:
    """As a WAV file, near full scale."""
    if np.iscomplexobj(samples):
        samples = np.column_stack([samples.real, samples.imag])
    soundfile.write(path, 0.9 * samples / np.abs(samples).max(), rate_hz, subtype)
    return path
