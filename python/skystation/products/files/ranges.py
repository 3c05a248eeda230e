# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets of places in a file."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

Range = tuple[int, int]  # the first place, and the one after the last


class Ranges:
    def __init__(self, ranges: Iterable[Range] = ()) -> None:
        self._edges: list[int] = []  # starts and ends in turn
        self.total = 0
        for start, end in ranges:
            self.add(start, end)

    def __iter__(self) -> Iterator[Range]:
        return zip(self._edges[::2], self._edges[1::2], strict=True)

    def __len__(self) -> int:
        return len(self._edges) // 2

    @property
    def start(self) -> int:
        return self._edges[0] if self._edges else 0

    @property
    def end(self) -> int:
        return self._edges[-1] if self._edges else 0

    def add(self, start: int, end: int) -> None:
        self.total += sum(last - first for first, last in self.missing(start, end))
        self._set(start, end, is_held=True)

    def remove(self, start: int, end: int) -> None:
        self.total -= sum(last - first for first, last in self.held(start, end))
        self._set(start, end, is_held=False)

    def held(self, start: int, end: int) -> list[Range]:
        """The parts of this range that are in the set."""
        return self._parts(start, end, is_held=True)

    def missing(self, start: int, end: int) -> list[Range]:
        return self._parts(start, end, is_held=False)

    def _parts(self, start: int, end: int, is_held: bool) -> list[Range]:
        if start >= end:
            return []
        first = bisect_right(self._edges, start)
        edges = [start, *self._edges[first : bisect_left(self._edges, end)], end]
        skipped = first % 2 != is_held
        return list(zip(edges[skipped::2], edges[skipped + 1 :: 2], strict=False))

    def _set(self, start: int, end: int, is_held: bool) -> None:
        if start < end:
            first, last = bisect_left(self._edges, start), bisect_right(self._edges, end)
            self._edges[first:last] = [start] * (first % 2 != is_held) + [end] * (
                last % 2 != is_held
            )
