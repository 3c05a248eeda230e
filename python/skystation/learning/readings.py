# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways to turn a packet's bits into bytes, and how much each result looks like data."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .bursts import LEAD_BITS, MOST_BYTES, Bits, Bursts, Keys

Bytes = NDArray[np.uint8]
Whitening = tuple[tuple[str, str], ...]  # its keys

# Beside every register of 7 to 9 bits, these longer ones are in use.
_LONG_REGISTERS = 0x409, 0x481, 0x805, 0xA01, 0x8003, 0xC001
_LEAST_BIAS = 5.5  # in standard deviations, which chance reaches for one of the 2^18 sequences
_PRIOR_WEIGHT = 64  # The usual bytes count for as much as so many of the frame's own.


@dataclass(frozen=True)
class Reading:
    start: int  # It is the column at which the sync word ends.
    is_inverted: bool
    is_lsb_first: bool
    whitening: Whitening = ()
    clear_bytes: int = 0  # The whitening begins after them.

    def bytes_of(self, rows: Bits, most: int = MOST_BYTES) -> Bytes:
        count = min((rows.shape[1] - self.start) // 8, most)
        data = packed(rows[:, self.start : self.start + 8 * count], self.is_lsb_first)
        data[:, self.clear_bytes :] ^= _mask(self.whitening)[: max(count - self.clear_bytes, 0)]
        return ~data if self.is_inverted else data

    @property
    def cost_bits(self) -> float:
        """How unusual it is."""
        seed_bits = 4 * len(dict(self.whitening).get("scrambler_seed", ""))
        own_bits = 7 if "scrambler_polynomial" in dict(self.whitening) else 0
        sync_bits = 6 * (self.start - LEAD_BITS <= 8)  # Half of its sync word is preamble.
        return own_bits + seed_bits + sync_bits + 2 * bool(self.clear_bytes) + self.is_lsb_first

    def keys(self, bursts: Bursts) -> Keys:
        sync = bursts.sync_before(self.start)
        preamble = bursts.consensus[: self.start - len(sync)][-8:]
        found: dict[str, object] = {**bursts.codes}
        if bursts.has_preamble and len(preamble) == 8:
            found["preamble"] = self._written(preamble)
        found |= {"sync": self._written(sync), **dict(self.whitening)}
        if self.whitening and self.clear_bytes:
            found["scrambler_from"] = self.clear_bytes
        if self.is_lsb_first:
            found["bit_order"] = "LSB"
        if self.is_inverted != bursts.is_inverted:
            found["line_code"] = f"inverted {found.get('line_code', '')}".strip()
        return found

    def _written(self, bits: Bits) -> str:
        return np.packbits(bits ^ self.is_inverted).tobytes().hex().upper()


def packed(rows: Bits, is_lsb_first: bool) -> Bytes:
    return np.packbits(rows, axis=1, bitorder="little" if is_lsb_first else "big")


def readings(
    bursts: Bursts, starts: Iterable[int], end: int, clear_bytes: Sequence[int] = (0, 1)
) -> Iterator[Reading]:
    """All that are worth trying. The packets reach at least to the column `end`."""
    named = [(("scrambler", name),) for name in _native.named_whitenings()[1:]]
    polarities = (False,) if bursts.known_start else (False, True)
    for start, is_lsb_first, is_inverted in product(starts, (False, True), polarities):
        yield Reading(start, is_inverted, is_lsb_first)
        for clear in clear_bytes:
            own = _registers_in(bursts.consensus[:end].tobytes(), start + 8 * clear, is_lsb_first)
            for whitening in *named, *own:
                yield Reading(start, is_inverted, is_lsb_first, whitening, clear)


def data_bits(frames: Sequence[Bytes]) -> float:
    """What it takes to describe these frames, less what random bytes would take.

    Data has many zeros, small numbers and letters, and from frame to frame it changes most in its
    lowest bits. A wrong reading spoils one or the other.
    """
    first = frames[0]
    order = np.argsort(first, kind="stable")
    values = first[order]
    seen_before = np.arange(len(first)) - np.searchsorted(values, values)
    odds = (_PRIOR_WEIGHT * _usual_bytes()[values] + seen_before) / (_PRIOR_WEIGHT + order)
    cost = -np.log2(odds).sum() - 8 * len(first)
    for other in frames[1:3]:
        count = min(len(first), len(other))
        steps = (first[:count] - other[:count]).view(np.int8)
        cost += np.log2(1 + np.abs(steps.astype(int))).sum() / 2
    return float(cost)


@cache
def _usual_bytes() -> NDArray[np.float64]:
    shares = np.full(256, 0.4 / 256)
    shares[[0, 255]] += 0.2, 0.03
    shares[1:16] += 0.14 / 15
    shares[32:123] += 0.18 / 91
    shares[0x82:0xB6:2] += 0.03 / 26  # AX.25 shifts the letters of its addresses,
    shares[[0x40, 0x60, 0xE0, 0xF0]] += 0.02 / 4  # and has these between them.
    return shares


@cache
def _mask(whitening: Whitening) -> Bytes:
    return np.packbits(_native.whitening_bits(dict(whitening), 8 * MOST_BYTES + 64))


@cache
def _registers() -> list[tuple[int, Bits, NDArray[np.complex128]]]:
    """The polynomials of maximal length, each with one period and its spectrum."""
    found = []
    for polynomial in *range(0x81, 0x400, 2), *_LONG_REGISTERS:
        period = 2 ** (polynomial.bit_length() - 1) - 1
        bits = _native.whitening_bits({"scrambler_polynomial": f"{polynomial:X}"}, period)
        spectrum = np.fft.rfft(1.0 - 2 * bits)
        if np.allclose(np.abs(spectrum[1:]) ** 2, period + 1):  # Only then is it flat.
            found.append((polynomial, bits, spectrum))
    return found


def _registers_in(consensus: bytes, start: int, is_lsb_first: bool) -> Iterator[Whitening]:
    """Shift registers that the bits follow more than by chance, as data's zeros make them do."""
    for is_reversed in False, True:
        origin = LEAD_BITS + (start % 8 if is_reversed else 0)
        for polynomial, bits, shift in _best_register(consensus, origin, is_reversed):
            degree = polynomial.bit_length() - 1
            first = np.take(bits, np.arange(degree) + shift + start - origin, mode="wrap")
            seed = int(first @ (1 << np.arange(degree)))
            keys = {"scrambler_polynomial": f"{polynomial:X}"}
            if seed != 2**degree - 1:
                keys["scrambler_seed"] = f"{seed:X}"
            if is_reversed != is_lsb_first:
                keys["scrambler_order"] = "LSB"
            yield tuple(keys.items())


@lru_cache(maxsize=32)
def _best_register(consensus: bytes, origin: int, is_reversed: bool) -> list[tuple[int, Bits, int]]:
    """The one that stands out, if any does, and the place in its period of the bit at `origin`."""
    heard = np.frombuffer(consensus, np.uint8)[origin:]
    heard = heard[: len(heard) // 8 * 8].reshape(-1, 8)[:, :: -1 if is_reversed else 1].ravel()
    best, found = _LEAST_BIAS * math.sqrt(len(heard)), []
    for polynomial, bits, spectrum in _registers() if len(heard) else ():
        folded = np.bincount(np.arange(len(heard)) % len(bits), 1.0 - 2 * heard, len(bits))
        fits = np.abs(np.fft.irfft(spectrum * np.fft.rfft(folded).conj(), len(bits)))
        if fits.max() > best:
            best, found = fits.max(), [(polynomial, bits, int(fits.argmax()))]
    return found
