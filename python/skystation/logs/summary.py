# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run of passes came to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from .records import PassRecord


@dataclass(frozen=True)
class Totals:
    passes: int
    passes_heard: int
    frames: int
    spots: int
    listened_s: float
    with_problems: int

    @classmethod
    def of(cls, records: Sequence[PassRecord]) -> "Totals":
        passes = [one for one in records if one.satellite]
        return cls(
            len(passes),
            sum(one.heard > 0 for one in passes),
            sum(one.heard for one in passes),
            sum(one.heard for one in records if not one.satellite),
            sum(one.number("listened_s") or 0 for one in records),
            sum(bool(one.problems) for one in records),
        )

    def as_text(self) -> str:
        parts = [f"{self.frames:,} frames in {self.passes_heard:,} of {self.passes:,} passes"]
        parts += [f"{self.spots:,} WSPR spots"] * bool(self.spots)
        parts += [f"{self.with_problems:,} with problems"] * bool(self.with_problems)
        return "; ".join(parts)


def by_satellite(records: Sequence[PassRecord]) -> dict[str, Totals]:
    grouped = defaultdict(list)
    for one in records:
        if one.satellite:
            grouped[one.satellite].append(one)
    return {name: Totals.of(grouped[name]) for name in sorted(grouped)}
