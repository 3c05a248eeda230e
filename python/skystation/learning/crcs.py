# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a CRC, and with it where the frames end.

The XOR of two frames of one length has no whitening, initial value or final XOR left in it, and is
a multiple of the CRC's polynomial. So the polynomial comes first, and the rest is fitted to it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from . import gf2
from .bursts import LEAD_BITS, Bursts, Keys
from .proposals import Proposal, length_rule
from .readings import Bytes, Reading, data_bits, packed, readings

MOST_BYTES = 600
# Each is written with its highest term. Any other polynomial is found as a common divisor, which
# takes more frames.
_USUAL_POLYNOMIALS = (
    *(0x11021, 0x18005, 0x13D65, 0x104C11DB7, 0x11EDC6F41),
    *(0x107, 0x131, 0x1864CFB, 0x100065B),
)
_FINGERPRINT = 0x142F0E1EBA9EA3693
SEARCH_BITS = 23  # The readings, the ends and the named CRCs make about 2^23 trials.
_SURE_GROUP_BITS = 12
_MOST_RELATIONS = 8


@dataclass(frozen=True)
class _Relation:
    """A polynomial that divides the differences within some groups of rows."""

    polynomial: int
    is_reversed: bool  # The CRC takes each byte's bits in the opposite order to the air.
    is_swapped: bool  # Its own bytes are in the opposite order to its bits.
    groups: tuple[tuple[int, tuple[int, ...]], ...]  # Each has the column of its end, and its rows.
    evidence_bits: float


def propose_crcs(bursts: Bursts) -> Iterator[Proposal]:
    relations = _relations(bursts, _USUAL_POLYNOMIALS)
    if not relations or relations[0].evidence_bits < SEARCH_BITS:
        relations = _relations(bursts, _common_divisors(bursts)) + relations
    least_bits = max([_SURE_GROUP_BITS, *(one.evidence_bits / 2 for one in relations)])
    for relation in (one for one in relations if one.evidence_bits >= least_bits):
        end = relation.groups[0][0]
        starts = [one for one in bursts.starts if (end - one) % 8 == 0]
        for reading in readings(bursts, starts, end):
            yield from _fit(bursts, relation, reading)
    if not relations or relations[0].evidence_bits < SEARCH_BITS:
        yield from _by_length_byte(bursts)


@cache
def _crc(polynomial: int, initial: int = 0, is_reflected: bool = False) -> Any:
    width = polynomial.bit_length() - 1
    return _native.crc(width, polynomial ^ 1 << width, initial, is_reflected, 0)


def _size(polynomial: int) -> int:
    return polynomial.bit_length() // 8


def _relations(bursts: Bursts, polynomials: Iterable[int]) -> list[_Relation]:
    """The likeliest first. Bits that every packet ends with fit too, so the earliest end wins."""
    found = []
    row_numbers = np.arange(len(bursts.rows), dtype=np.uint64)[:, None]
    for first, is_reversed in product(range(LEAD_BITS, LEAD_BITS + 8), (False, True)):
        data = packed(bursts.rows[:, first : first + 8 * MOST_BYTES], is_reversed)
        # A row that has ended, or that repeats another, is no evidence.
        prints = _crc(_FINGERPRINT).of_prefixes(np.pad(data, ((0, 0), (0, 1))))[:, 1:]
        is_idle = np.arange(data.shape[1]) >= (bursts.lengths[:, None] - first) // 8
        for row in range(1, len(data)):
            is_idle[row] |= (prints[:row] == prints[row]).any(axis=0)
        for polynomial, is_swapped in product(polynomials, (False, True)):
            size = _size(polynomial)
            if is_swapped and size == 1:
                continue
            rests = _crc(polynomial).of_prefixes(data)[:, : data.shape[1] - size + 1]
            for byte in range(size):
                shift = np.uint64(8 * (byte if is_swapped else size - 1 - byte))
                rests ^= data[:, byte:][:, : rests.shape[1]].astype(np.uint64) << shift
            rests = np.where(is_idle[:, size - 1 :], ~row_numbers, rests)
            if groups := list(_groups(rests, 8 * size)):
                ends = tuple((first + 8 * (at + size), rows) for at, rows, _ in groups)
                evidence = sum(bits for *_, bits in groups)
                found.append(_Relation(polynomial, is_reversed, is_swapped, ends, evidence))
    found.sort(key=lambda one: (-round(one.evidence_bits), one.groups[0][0]))
    return found[:_MOST_RELATIONS]


def _groups(rests: NDArray[np.uint64], width: int) -> Iterator[tuple[int, tuple[int, ...], float]]:
    """Columns in which more rows are equal than chance allows: the column, rows and evidence."""
    rows, total = np.arange(len(rests)), len(rests)
    while len(rows) > 1:
        ordered = np.sort(rests[rows], axis=0)
        places = np.arange(1, len(rows))[:, None]
        repeats = places - np.maximum.accumulate(places * (ordered[1:] != ordered[:-1]), axis=0)
        column = int(repeats.max(axis=0).argmax())
        value = ordered[1 + repeats[:, column].argmax(), column]
        is_member = rests[rows, column] == value
        count = int(is_member.sum())
        evidence = (count - 1) * width - math.log2(math.comb(total, count) * MOST_BYTES)
        if evidence < (_SURE_GROUP_BITS if len(rows) < total else 0):
            return
        yield column, tuple(rows[is_member]), evidence
        rows = rows[~is_member]


def _common_divisors(bursts: Bursts) -> set[int]:
    """Of the differences of rows that are much alike, near where they seem to end."""
    found = set()
    heads = bursts.rows[:, LEAD_BITS:]
    for pivot in range(min(len(heads), 6) if len(heads) >= 4 else 0):
        # Those that agree with it for longest have its length. Its copies come last.
        others = np.argsort(-(heads != heads[pivot]).argmax(axis=1), kind="stable")[:3]
        about = int(np.median([bursts.agreeing_end(pivot, one) for one in others]))
        differences = bursts.rows[others] ^ bursts.rows[pivot]
        ends = range(max(about - 64, 2 * LEAD_BITS), min(about + 64, differences.shape[1]))
        for end, is_reversed in product(ends if about < 8 * MOST_BYTES else (), (False, True)):
            data = packed(differences[:, LEAD_BITS + end % 8 : end], is_reversed)
            for swapped in 1, 2, 4:
                divisor = 0
                for row in map(bytes, data):
                    divisor = gf2.gcd(
                        int.from_bytes(row[:-swapped] + row[-swapped:][::-1]), divisor
                    )
                    if 0 < divisor < 0x100:
                        break
                if divisor % 2 and divisor.bit_length() in (9, 17, 25, 33):
                    found.add(divisor)
    return set(sorted(found - set(_USUAL_POLYNOMIALS))[-8:])


def _fit(bursts: Bursts, relation: _Relation, reading: Reading) -> Iterator[Proposal]:
    size = _size(relation.polynomial)
    sizes = [(end - reading.start) // 8 for end, _ in relation.groups]
    if min(sizes) < size + 3:
        return
    rows = [members[0] for _, members in relation.groups] + list(relation.groups[0][1][1:3])
    data = reading.bytes_of(bursts.rows[rows], max(sizes))
    frames = [row[:count] for row, count in zip(data, sizes, strict=False)]
    alike = [row[: sizes[0] - size] for row in (data[0], *data[len(sizes) :])]
    is_reflected = relation.is_reversed != reading.is_lsb_first
    form = relation.polynomial, is_reflected, is_reflected != relation.is_swapped
    rule, rule_bits = length_rule(frames, size)
    cost_bits = reading.cost_bits + rule_bits + data_bits(alike)
    for first in (0, 1) if rule.get("length_at") == 0 else (0,):
        if fitted := _parameters([one[first:] for one in frames], *form):
            keys, chosen_bits = fitted
            keys = {**reading.keys(bursts), **rule, **keys, **({"crc_from": 1} if first else {})}
            yield Proposal(
                keys, cost_bits + chosen_bits + first, 8 * size, SEARCH_BITS + chosen_bits
            )


def _parameters(
    frames: Sequence[Bytes], polynomial: int, is_reflected: bool, is_little: bool
) -> tuple[Keys, float] | None:
    """The plainest CRC that these frames of different lengths end with, and its cost in bits."""
    size = _size(polynomial)
    width, ones = 8 * size, (1 << 8 * size) - 1

    def final_xors(initial: int) -> list[int]:
        crc = _crc(polynomial, initial, is_reflected)
        return [
            crc(one[:-size].tobytes())
            ^ int.from_bytes(one[-size:], "little" if is_little else "big")
            for one in frames
        ]

    order = {"crc_order": "little"} if is_little and size > 1 else {}
    for name, named in _native_crcs().items():
        is_alike = named.polynomial | 1 << named.width == polynomial
        is_alike &= named.is_reflected == is_reflected
        if is_alike and set(final_xors(named.initial)) == {named.final_xor}:
            return {"crc": name, **order}, 0
    options = []
    for initial in 0, ones:
        if len(finals := set(final_xors(initial))) == 1:
            options.append((4 if finals <= {0, ones} else 4 + width, initial))
    if not options:
        zero = final_xors(0)
        changes = [
            _spread(final_xors(1 << bit), width) ^ _spread(zero, width) for bit in range(width)
        ]
        if (solved := gf2.combination(changes, _spread(zero, width))) is None:
            return None
        options.append((2 * width, solved))
    cost_bits, initial = min(options)
    numbers = {
        "polynomial": polynomial & ones,
        "initial": initial,
        "final_xor": final_xors(initial)[0],
    }
    keys = {f"crc_{key}": f"{value:0{2 * size}X}" for key, value in numbers.items()}
    cost_bits += 2 if polynomial in _USUAL_POLYNOMIALS else width
    return {"crc_width": width, **keys, "crc_reflected": is_reflected, **order}, cost_bits


@cache
def _native_crcs() -> dict[str, Any]:
    return _native.named_crcs()


def _spread(values: Sequence[int], width: int) -> int:
    """Their differences from the first, side by side."""
    return sum((one ^ values[0]) << width * index for index, one in enumerate(values))


def _by_length_byte(bursts: Bursts) -> Iterator[Proposal]:
    """Where no two frames have one length, a length byte and a named CRC may still fit them."""
    rows = bursts.rows[:8]
    for reading in readings(bursts, bursts.starts, 0) if len(rows) > 1 else ():
        data = reading.bytes_of(rows, 262)
        for name, crc in _native_crcs().items():
            for row in (bytes(one) for one in data[:2] if len(one) > 8 and one[0] > 4):
                size = crc.width // 8
                for extra, first in product((0, 1, 1 + size), (0, 1)):
                    end = row[0] + extra
                    value = crc(row[first : end - size]).to_bytes(size)
                    if row[end - size : end] in (value, value[::-1]):
                        order = "big" if row[end - size : end] == value else "little"
                        keys = {"length_at": 0, "length_extra": extra, "crc": name}
                        keys |= {"crc_order": order, "crc_from": first}
                        usual = {"length_extra": 1 + size, "crc_order": "big", "crc_from": 0}
                        keys = {key: one for key, one in keys.items() if usual.get(key) != one}
                        cost_bits = reading.cost_bits + data_bits([data[0, : data[0, 0] + 1]])
                        yield Proposal(
                            {**reading.keys(bursts), **keys}, cost_bits, crc.width, SEARCH_BITS - 4
                        )
