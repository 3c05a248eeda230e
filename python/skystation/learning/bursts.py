# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds what every packet begins with, and lines the packets up there."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from .. import _native

Bits = NDArray[np.uint8]
Symbols = NDArray[np.float32]
Keys = Mapping[str, object]

LEAD_BITS = 64  # A row holds so many bits before the end of the preamble.
MOST_BYTES = 2048
MOST_ROWS = 32
_MOST_SYNC_BITS, _USUAL_SYNC_BITS = 64, 32
_MOST_SHARED_BITS = 160  # With no preamble, other constant bits may come before the sync word.
_MARK_BITS = 28  # So many bits tell the start of a packet from chance.
_MARKED_PREAMBLE_BITS = 16
_LEAST_PREAMBLE_BITS = 24
_MOST_MARKS = 2  # of each kind
_AGREEING_SHARE = 0.8
_SAMPLED_SYMBOLS, _LEAST_CODED_SHARE = 10_000, 0.35
_LINE_CODES = "differential", "G3RUH", "differential G3RUH"
_CONVOLUTIONAL_CODES = "CCSDS", "NASA-DSN", "CCSDS uninverted", "NASA-DSN uninverted"


@dataclass(frozen=True)
class Bursts:
    """Packets that begin alike, one to a row, all in one polarity."""

    rows: Bits  # They are filled with zeros after their `lengths`.
    lengths: NDArray[np.int64]
    count: int  # There may have been more than there are rows.
    has_preamble: bool
    is_inverted: bool  # Most of them were heard as the inverse of their row.
    codes: Keys  # These have been undone.
    known_start: int | None = None

    @cached_property
    def consensus(self) -> Bits:
        return (self.rows.mean(axis=0) > 0.5).astype(np.uint8)

    @cached_property
    def starts(self) -> range:
        """The columns at which the sync word may end."""
        if self.known_start:
            return range(self.known_start, self.known_start + 1)
        most = _MOST_SYNC_BITS if self.has_preamble else _MOST_SHARED_BITS
        agreement = (self.rows == self.consensus).mean(axis=0)[LEAD_BITS:][:most]
        shared = int(np.argmin(np.append(agreement, 0) >= _AGREEING_SHARE))
        return range(LEAD_BITS + (4 if self.has_preamble else 16), LEAD_BITS + shared + 1)

    def sync_before(self, start: int) -> Bits:
        """A sync word's first bits may continue the preamble, so it is taken to be whole bytes."""
        count = (start - LEAD_BITS + 7 * self.has_preamble) // 8 * 8
        most = _MOST_SYNC_BITS if self.has_preamble else _USUAL_SYNC_BITS
        return self.consensus[start - min(max(count, 16), most) : start]

    def agreeing_end(self, one: int, other: int) -> int:
        """Roughly where two packets end, if they are as alike as telemetry is."""
        count = min(self.lengths[one], self.lengths[other])
        agrees = self.rows[one, LEAD_BITS:count] == self.rows[other, LEAD_BITS:count]
        return LEAD_BITS + int(np.argmax(np.cumsum(agrees - 0.7))) + 1


def find_bursts(runs: Sequence[Symbols]) -> Iterator[Bursts]:
    """Every likely way to line the packets up, with the simplest codes first."""
    for codes, streams in _decoded(runs):
        stream = np.concatenate([one > 0 for one in streams]).astype(np.uint8)
        ends = np.cumsum([len(one) for one in streams])
        if len(stream) > LEAD_BITS:
            for bursts in _marked(stream, ends, codes):
                yield from _without_cc11xx_code(bursts) if not codes else ()
                yield bursts


def has_preamble(runs: Sequence[Symbols]) -> bool:
    """Bits alternate only at the right baud rate, and chance never keeps that up for four bytes."""
    repeats = (np.flatnonzero((run[1:] > 0) == (run[:-1] > 0)) for run in runs)
    return any(np.any(np.diff(places, prepend=0) > 32) for places in repeats)


def _undone(symbols: NDArray[np.generic], codes: Keys) -> Symbols:
    return _native.undo_codes(symbols, codes)


def _coded_share(bits: Bits | Symbols, code: str) -> float:
    """On hard bits, a decoder is sure of its output only where they are in its code."""
    decoded = _undone(np.where(bits > 0, 1, -1), {"convolutional": code})
    is_busy = (decoded[8:] > 0) != (decoded[:-8] > 0)  # A preamble may be a code word.
    sureness = np.abs(decoded[8:][is_busy]) / _full_sureness(code)
    return float(np.mean(sureness > 0.55)) if len(sureness) > 32 else 0


@cache
def _full_sureness(code: str) -> float:
    """Zeros are a word of each code that inverts no output."""
    alike = code if code == "CC11xx" else "CCSDS uninverted"
    return float(np.median(np.abs(_undone(np.full(512, -1), {"convolutional": alike}))))


def _in_step(run: Symbols, code: str) -> tuple[float, int]:
    """The share of a run that is in a code, and the symbol at which its pairs begin."""
    first = max(len(run) // 2 - _SAMPLED_SYMBOLS // 2, 0)
    shares = [_coded_share(run[one:][:_SAMPLED_SYMBOLS], code) for one in (first, first + 1)]
    return max(shares), (first + int(np.argmax(shares))) % 2


def _decoded(runs: Sequence[Symbols]) -> Iterator[tuple[Keys, Sequence[Symbols]]]:
    longest = sorted(runs, key=len)[-8:]
    weights = [len(run) for run in longest]
    share, code = max(
        (float(np.average([_in_step(run, code)[0] for run in longest], weights=weights)), code)
        for code in _CONVOLUTIONAL_CODES
    )
    if share > _LEAST_CODED_SHARE:
        aligned = [run[_in_step(run, code)[1] :] for run in runs]
        for precoding in {}, {"precoding": "differential"}:
            codes = {"convolutional": code, **precoding}
            yield codes, [_undone(run, codes) for run in aligned]
    yield {}, runs
    for code in _LINE_CODES:
        yield {"line_code": code}, [_undone(run, {"line_code": code}) for run in runs]


def _without_cc11xx_code(bursts: Bursts) -> Iterator[Bursts]:
    """This code begins after the sync word, and holds in only one polarity."""
    codes = {"convolutional": "CC11xx"}
    for start, flip in product(bursts.starts, (False, True)):
        shares = [_coded_share(row[start:][:544] ^ flip, "CC11xx") for row in bursts.rows[:4]]
        if np.mean(shares) > 0.85:
            rows = bursts.rows ^ flip
            bodies = np.array([_undone(2.0 * row[start:] - 1, codes) > 0 for row in rows], np.uint8)
            rows = np.hstack([rows[:, :start], bodies])
            lengths = np.minimum((bursts.lengths + start) // 2, rows.shape[1])
            is_inverted = bursts.is_inverted != flip
            yield Bursts(
                rows, lengths, bursts.count, bursts.has_preamble, is_inverted, codes, start
            )


def _marked(stream: Bits, ends: NDArray[np.int64], codes: Keys) -> Iterator[Bursts]:
    words = np.zeros(len(stream) - _MARK_BITS, np.int32)
    for bit in range(1, _MARK_BITS):  # A word is the same in either polarity.
        words = words << 1 | (stream[bit:][: len(words)] ^ stream[: len(words)])

    def lined_up(word: int, offset: int, has_preamble: bool) -> Bursts:
        marks = np.flatnonzero(words == word)
        return _line_up(stream, ends, marks + offset, stream[marks], has_preamble, codes)

    after_preambles = _preamble_ends(stream) - _MARKED_PREAMBLE_BITS
    counts = Counter(words[after_preambles[after_preambles < len(words)]].tolist())
    # Runs of one byte occur inside frames too, but alternating bits seldom do.
    worth = {
        word: count * (4 if word >> _MARK_BITS - 9 == 0xAA else 1) for word, count in counts.items()
    }
    for word in sorted(worth, key=worth.__getitem__, reverse=True)[:_MOST_MARKS]:
        if worth[word] > 1:
            yield lined_up(word, _MARKED_PREAMBLE_BITS, True)
    for word, offset in _repeated_starts(stream, words):
        yield lined_up(word, offset, False)


def _preamble_ends(stream: Bits) -> NDArray[np.int64]:
    """The first bit after each run of a repeated byte."""
    breaks = np.flatnonzero(stream[8:] != stream[:-8]) + 8
    return breaks[np.diff(breaks, prepend=7) > _LEAST_PREAMBLE_BITS - 8]


def _repeated_starts(stream: Bits, words: NDArray[np.int32]) -> Iterator[tuple[int, int]]:
    """With no preamble, a sync word is the commonest stretch that follows varying bits."""
    values, firsts, counts = np.unique(words, return_index=True, return_counts=True)
    found = 0
    for index in np.argsort(-counts, kind="stable")[:1000]:
        if counts[index] < 3 or found == _MOST_MARKS:
            return
        marks = np.flatnonzero(words == values[index])
        own = stream[firsts[index] :][:_MARK_BITS]
        before = stream[marks - 1] ^ stream[marks]
        is_periodic = np.median(np.diff(marks)) < 128 or np.sum(own[8:] != own[:-8]) < 4
        if not is_periodic and 1 - _AGREEING_SHARE <= before.mean() <= _AGREEING_SHARE:
            found += 1
            yield int(values[index]), 0


def _line_up(
    stream: Bits,
    ends: NDArray[np.int64],
    places: NDArray[np.int64],
    polarities: Bits,
    has_preamble: bool,
    codes: Keys,
) -> Bursts:
    # A packet ends with its run. What looks like the next one's start may be its own data.
    run_ends = ends[np.searchsorted(ends, places, side="right")]
    last = np.minimum(run_ends, np.append(places[2:], run_ends[-2:])[: len(places)])
    lengths = LEAD_BITS + np.minimum(last - places, 8 * MOST_BYTES)
    chosen = np.unique(np.linspace(0, len(places) - 1, MOST_ROWS).round().astype(int))
    padded = np.concatenate([np.zeros(LEAD_BITS, np.uint8), stream])
    rows = np.zeros((len(chosen), max(lengths[chosen].max(), 4 * LEAD_BITS)), np.uint8)
    for row, index in zip(rows, chosen, strict=True):
        row[: lengths[index]] = padded[places[index] :][: lengths[index]] ^ polarities[index]
    is_inverted = bool(polarities.mean() > 0.5)
    return Bursts(rows, lengths[chosen], len(places), has_preamble, is_inverted, codes)
