# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture as SSTV's tones, and those as samples."""

import re
from collections.abc import Iterator
from functools import reduce
from operator import xor
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from ...base.errors import InputError
from ...base.text import printable
from ...modes.sstv import BLACK_HZ, GREY_HZ, WHITE_HZ, SstvMode, Tone

DEVIATION_HZ = 3000
LEAST_AUDIO_RATE_HZ, LEAST_FM_RATE_HZ, HIGHEST_RATE_HZ = 6000, 12_000, 25e6

_CHUNK_SAMPLES = 1 << 15
_RAMP_S = 0.005
_ID_BIT_MS, _ID_ZERO_HZ = 22, 2100


class Transmission:
    """The header, the picture, and the call sign in the FSK ID that SSTV programs read."""

    def __init__(self, picture: Image.Image, mode: SstvMode, call_sign: str = "") -> None:
        fitted = ImageOps.pad(picture.convert("RGB"), (mode.width, mode.height))
        planes = np.asarray(fitted.convert(mode.colours), float)
        cycles = planes.reshape(-1, mode.cycle_rows, mode.width, 3) / 255
        lengths_ms, tones_hz = [], []
        for part in mode.cycle():
            if isinstance(part, Tone):
                tones_hz.append(np.full((len(cycles), 1), part.hz))
            else:
                levels = cycles[..., part.plane][:, list(part.rows)].mean(axis=1)
                tones_hz.append(BLACK_HZ + (WHITE_HZ - BLACK_HZ) * levels)
            lengths_ms.append(np.full(tones_hz[-1].shape, part.ms / tones_hz[-1].shape[1]))
        body = np.stack([np.hstack(lengths_ms).ravel(), np.hstack(tones_hz).ravel()], axis=1)
        ms, hz = np.concatenate([[(0, 0)], mode.header(), body, _identification(call_sign)]).T
        self._edges_s, self._turns = np.cumsum(ms) / 1000, np.cumsum(ms * hz) / 1000
        self.duration_s = float(self._edges_s[-1])

    def sample_count(self, rate_hz: float) -> int:
        return round(self.duration_s * rate_hz)

    def chunks(self, rate_hz: float, modulation: str | None) -> Iterator[NDArray[Any]]:
        """IQ in fm, usb or lsb; or with None, audio."""
        count, carrier_rad = self.sample_count(rate_hz), 0.0
        for first in range(0, count, _CHUNK_SAMPLES):
            times_s = np.arange(first, min(first + _CHUNK_SAMPLES, count)) / rate_hz
            begin, end = np.searchsorted(self._edges_s, times_s[[0, -1]], "right")
            near = slice(begin - 1, end + 1)
            turns = np.interp(times_s, self._edges_s[near], self._turns[near])
            angles = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
            if modulation == "fm":
                steps = np.sin(angles) * (2 * np.pi * DEVIATION_HZ / rate_hz)
                angles = (carrier_rad + np.cumsum(steps, dtype=float)).astype(np.float32)
                carrier_rad = float(angles[-1])
            samples = np.sin(-angles if modulation == "lsb" else angles)
            if modulation:
                samples = np.cos(angles) + 1j * samples
            from_ends_s = np.minimum(times_s, self.duration_s - times_s)
            yield samples * np.minimum(from_ends_s / _RAMP_S, 1).astype(np.float32)


def check_rate(rate_hz: float, modulation: str | None) -> None:
    least_hz = LEAST_FM_RATE_HZ if modulation == "fm" else LEAST_AUDIO_RATE_HZ
    if not least_hz <= rate_hz <= HIGHEST_RATE_HZ:
        raise InputError(f"SSTV needs a sample rate from {least_hz} S/s to 25 MS/s")


def _identification(call_sign: str) -> list[Tone]:
    """Its characters have six bits each, the lowest first."""
    if not call_sign:
        return [Tone(2000 * _RAMP_S, BLACK_HZ)]
    if not re.fullmatch(r"[A-Za-z0-9/-]{1,16}", call_sign):
        raise InputError(f"{printable(call_sign)!r} is not a call sign")
    letters = [ord(letter) - ord(" ") for letter in call_sign.upper()]
    codes = [0x2A, *letters, 0x01, reduce(xor, letters)]
    bits = [1, *(code >> place & 1 for code in codes for place in range(6)), 0]
    keyed = [Tone(_ID_BIT_MS, GREY_HZ if bit else _ID_ZERO_HZ) for bit in bits]
    return [Tone(300, BLACK_HZ), Tone(100, _ID_ZERO_HZ), *keyed]
