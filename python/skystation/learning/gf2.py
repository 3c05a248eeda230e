# SPDX-License-Identifier: GPL-3.0-or-later
"""Algebra over GF(2). A polynomial or a vector is an integer, with a bit for each term."""

from collections.abc import Iterable, Sequence


def gcd(one: int, other: int) -> int:
    """The greatest common divisor of two polynomials."""
    while other:
        size = other.bit_length()
        while (excess := one.bit_length() - size) >= 0:
            one ^= other << excess
        one, other = other, one
    return one


def basis_of(vectors: Iterable[int]) -> list[int]:
    """Independent vectors that span the same space, the highest first."""
    basis: list[int] = []
    for vector in vectors:
        rest = vector
        for one in basis:
            rest = min(rest, rest ^ one)
        if rest:
            basis = sorted([*basis, rest], reverse=True)
    return basis


def combination(vectors: Sequence[int], target: int) -> int | None:
    """A mask of the vectors whose XOR is the target; None if there are no such vectors."""
    count = len(vectors)
    rest = target << count
    for one in basis_of(vector << count | 1 << index for index, vector in enumerate(vectors)):
        rest = min(rest, rest ^ one)
    return None if rest >> count else rest
