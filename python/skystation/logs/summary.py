# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run of passes came to."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .records import PassRecord

_MOST_LOGS_NAMED = 4


@dataclass(frozen=True)
class Totals:
    passes: int
    passes_heard: int
    frames: int  # that were named
    unnamed: int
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
            sum(one.unnamed for one in records),
            sum(one.heard for one in records if one.is_wspr),
            sum(one.number("listened_s") or 0 for one in records),
            sum(bool(one.problems) for one in records),
        )

    def as_text(self) -> str:
        parts = [f"{self.frames:,} frames in {self.passes_heard:,} of {self.passes:,} passes"]
        parts += [f"{self.unnamed:,} unnamed"] * bool(self.unnamed)
        parts += [f"{self.spots:,} WSPR spots"] * bool(self.spots)
        parts += [f"{self.with_problems:,} with problems"] * bool(self.with_problems)
        return "; ".join(parts)


def by_satellite(records: Sequence[PassRecord]) -> dict[str, Totals]:
    grouped = defaultdict(list)
    for one in records:
        if one.satellite:
            grouped[one.satellite].append(one)
    return {name: Totals.of(grouped[name]) for name in sorted(grouped)}


def describe_damage(counts: Mapping[str, int]) -> str:
    """From the number of damaged lines in each log; empty if there are none."""
    places = [f"{count:,} in {name}" for name, count in list(counts.items())[:_MOST_LOGS_NAMED]]
    if len(counts) > _MOST_LOGS_NAMED:
        places.append(f"and more in {len(counts) - _MOST_LOGS_NAMED} other logs")
    return f"Damaged lines were skipped: {', '.join(places)}" if counts else ""
