# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture through a pass in three ways: without Doppler, with it, and compensated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from gnuradio import blocks

from ... import _native
from ...base.errors import InputError
from ...orbit.circular import CircularPass
from ...products.pictures.raster import Pixels
from . import downlink
from .arrays import transform

WAYS = ("no_doppler", "uncompensated", "compensated")
FIXED_SHIFT_WAYS = ("no_loop", *WAYS[1:])  # the first is tuned exactly, but follows no carrier
STRIPS = 16  # bursts, spread evenly over the pass so that the picture meets all of the curve
CLOCK_ERROR_S = 1.0  # of the receiver's predicted curve
MISTUNING_HZ = 240.0  # of its oscillator
_CLOSEST_S = 1.7e9  # any Unix time
_MOST_SAMPLES_PER_SYMBOL = 64
_QUIET_SYMBOLS = 64  # each side of a burst has noise alone for this long, or up to twice that


@dataclass(frozen=True)
class Received:
    way: str
    ebn0_db: float
    pixels: Pixels
    bit_errors: int

    @property
    def ber(self) -> float:
        return self.bit_errors / (8 * self.pixels.size)


class PictureDownlink:
    """The pixels go uncoded, in strips, while the satellite is above `min_elevation_deg`.

    A `fixed_shift_hz` takes the place of the pass's curve.
    """

    def __init__(
        self,
        pixels: Pixels,
        orbit: CircularPass,
        freq_hz: float,
        min_elevation_deg: float,
        fixed_shift_hz: float | None = None,
    ) -> None:
        self._pixels = pixels
        self._strips = np.array_split(np.unpackbits(pixels), STRIPS)
        visible_s = orbit.duration_s(min_elevation_deg)
        if visible_s < STRIPS * len(downlink.burst_bits(self._strips[0])) / downlink.BAUD:
            raise InputError(
                f"the satellite is above {min_elevation_deg:g}° for {visible_s:.0f} s, too short "
                "for the picture; raise --max-elevation or lower --min-elevation"
            )
        self.strip_times_s = visible_s * ((np.arange(STRIPS) + 0.5) / STRIPS - 0.5)
        self._true_curve = orbit.curve(freq_hz, _CLOSEST_S)
        self._predicted_curve = orbit.curve(freq_hz, _CLOSEST_S + CLOCK_ERROR_S)
        if fixed_shift_hz is not None:
            self._true_curve = self._predicted_curve = [_CLOSEST_S], [fixed_shift_hz]
        self._sps = _samples_per_symbol(max(map(abs, self._true_curve[1])))
        self._bursts = [downlink.modulate(downlink.burst_bits(s), self._sps) for s in self._strips]

    def send(self, way: str, ebn0_db: float, seed: int) -> Received:
        chance = np.random.default_rng([seed, round(1000 * (ebn0_db + 100))])
        pixels = np.packbits(np.concatenate(list(self._strips_heard(way, ebn0_db, chance))))
        errors = int(np.unpackbits(pixels ^ self._pixels.ravel()).sum())
        return Received(way, ebn0_db, pixels.reshape(self._pixels.shape), errors)

    def _strips_heard(
        self, way: str, ebn0_db: float, chance: np.random.Generator
    ) -> Iterator[downlink.Bits]:
        rate_hz = self._sps * downlink.BAUD
        for strip, burst, time_s in zip(
            self._strips, self._bursts, self.strip_times_s, strict=True
        ):
            bit_energy = np.vdot(burst, burst).real / len(downlink.burst_bits(strip))
            noise_rms = math.sqrt(bit_energy / 10 ** (ebn0_db / 10))
            quiet = chance.integers(self._sps * _QUIET_SYMBOLS, self._sps * 2 * _QUIET_SYMBOLS, 2)
            sent = np.pad(burst, quiet) * np.complex64(np.exp(2j * np.pi * chance.random()))
            chain = [
                blocks.rotator_cc(2 * np.pi * MISTUNING_HZ / rate_hz * (way != "no_loop")),
                _native.watterson_channel(rate_hz, "white", noise_rms, chance.integers(1 << 62)),
            ]
            if way != "no_doppler":
                chain.insert(0, self._rotator("simulate", self._true_curve, time_s))
            if way == "compensated":
                chain.append(self._rotator("downlink", self._predicted_curve, time_s))
            filtered = transform(sent, *chain, downlink.matched_filter(self._sps))
            yield downlink.demodulate(filtered, len(strip), way != "no_loop")

    def _rotator(self, direction: str, curve: tuple[list[float], ...], time_s: float) -> object:
        rotator = _native.doppler_rotator(self._sps * downlink.BAUD, direction, _CLOSEST_S + time_s)
        rotator.set_curve(*curve)
        return rotator


def _samples_per_symbol(largest_shift_hz: float) -> int:
    """Enough that no shift folds the signal back into the receiver's filter."""
    needed = 2 * largest_shift_hz / downlink.BAUD + 1 + downlink.ROLLOFF
    if needed > _MOST_SAMPLES_PER_SYMBOL:
        raise InputError(
            f"a shift of {largest_shift_hz / 1e3:.0f} kHz is too large to simulate; "
            "lower --freq or --shifts"
        )
    return 4 * math.ceil(needed / 4)
