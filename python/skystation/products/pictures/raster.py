# SPDX-License-Identifier: GPL-3.0-or-later
"""The test picture as uncoded bits, row by row, so that every error shows.

A row is a sync word, its number with each bit repeated, and its whitened pixels.
"""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import ImageDraw, ImageOps

from .files import built_in_picture, read_picture

Pixels = NDArray[np.uint8]
Bits = NDArray[np.uint8]

WIDTH, HEIGHT = 160, 128
_NUMBER_BITS, _REPEATS = 7, 9  # at 0 dB, one number in 10,000 is misread
_PIXEL_BITS = 24 * WIDTH
# Noise reaches this agreement with the sync word once in 10⁹ places. At 0 dB the word gives 0.84.
_LEAST_AGREEMENT = 0.55
_MOST_SLIP = 32  # symbols by which a row may come early


def pseudo_noise(degree: int) -> Bits:
    """The maximal-length sequence of x^degree + x + 1, for a degree of 7 or 15."""
    bits = [1] * degree
    while len(bits) < 2**degree - 1:
        bits.append(bits[-degree] ^ bits[1 - degree])
    return np.array(bits, np.uint8)


_SYNC = pseudo_noise(7)
_WHITENER = pseudo_noise(15)[-_NUMBER_BITS * _REPEATS - _PIXEL_BITS :]  # flat colours have no clock
ROW_BITS = len(_SYNC) + len(_WHITENER)


def theoretical_ber(ebn0_db: float) -> float:
    return math.erfc(10 ** (ebn0_db / 20)) / 2


def load_pixels(path: str | Path | None = None, caption: str = "") -> Pixels:
    """The user's picture, cropped and scaled, or else the built-in one."""
    picture = ImageOps.fit(
        read_picture(Path(path)) if path else built_in_picture(), (WIDTH, HEIGHT)
    )
    if caption:
        draw = ImageDraw.Draw(picture)
        draw.rectangle((0, 0, WIDTH // 2, 12), "black")
        draw.text((2, 1), caption.encode("ascii", "replace").decode())
    return np.asarray(picture)


def picture_bits(pixels: Pixels) -> Bits:
    numbers = np.unpackbits(np.arange(HEIGHT, dtype=np.uint8)[:, None], axis=1)[:, -_NUMBER_BITS:]
    rows = np.hstack(
        [np.tile(numbers, _REPEATS), np.unpackbits(pixels.reshape(HEIGHT, -1), axis=1)]
    )
    return np.hstack([np.tile(_SYNC, (HEIGHT, 1)), rows ^ _WHITENER]).ravel()


class RowFinder:
    """Where it finds no sync word it goes on by counting, so a lost link gives rows of noise."""

    def __init__(self) -> None:
        self._waiting = np.zeros(_MOST_SLIP, np.float32)
        self._number = -1
        self.has_found_sync = False

    def push(self, symbols: NDArray[np.float32]) -> Iterator[tuple[int, NDArray[np.float32]]]:
        """Each row's number, and its pixels' bits as soft values, positive for 1."""
        self._waiting = np.concatenate([self._waiting, symbols])
        while len(self._waiting) >= 2 * ROW_BITS:
            signs = np.sign(self._waiting[: ROW_BITS + len(_SYNC) - 1])
            agreement = np.correlate(signs, 2.0 * _SYNC - 1) / len(_SYNC)
            is_found = abs(agreement).max() >= _LEAST_AGREEMENT
            self.has_found_sync |= bool(is_found)
            start = int(abs(agreement).argmax()) if is_found else _MOST_SLIP
            row = self._waiting[start + len(_SYNC) : start + ROW_BITS] * (1 - 2.0 * _WHITENER)
            row *= -1 if agreement[start] < 0 else 1
            votes = row[:-_PIXEL_BITS].reshape(_REPEATS, -1).sum(axis=0) > 0
            stated = int(np.packbits(votes)[0]) >> 8 - _NUMBER_BITS
            self._number = stated if is_found else (self._number + 1) % HEIGHT
            self._waiting = self._waiting[start + ROW_BITS - _MOST_SLIP :]
            yield self._number, row[-_PIXEL_BITS:]
