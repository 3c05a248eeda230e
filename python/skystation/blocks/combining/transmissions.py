# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of the frames that stations and their sums gave are one transmission."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

_REMEMBERED_S = 30  # A station that had to detect the signal gives its copy some seconds late.
_SAME_LENGTH_SHARE = 0.1
_SLIP_S = 0.2  # A recorder may drop so much between two frames.


@dataclass(frozen=True)
class Copy:
    """One decoding. Its times are on the stations' common scale, but for their clocks' errors."""

    payload: Any  # The caller gets this back unchanged.
    data: bytes
    check: str
    station: int
    start_s: float
    duration_s: float
    freq_hz: float
    is_alone: bool = True  # The station's own receiver gave it.
    offsets_s: Mapping[int, float] = field(default_factory=dict)  # of the stations that helped
    repeats: int = 1

    @property
    def is_verified(self) -> bool:
        return self.check in ("clean", "corrected")

    @property
    def starts_s(self) -> dict[int, float]:
        others = {station: self.start_s + one for station, one in self.offsets_s.items()}
        return {**others, self.station: self.start_s}

    def coincides_with(self, other: "Copy") -> bool:
        theirs, reach_s = other.starts_s, max(self.duration_s, other.duration_s) / 2
        shared = [(own, theirs[key]) for key, own in self.starts_s.items() if key in theirs]
        return any(abs(own - their) <= reach_s for own, their in shared)


@dataclass
class Transmission:
    """The copies of one frame."""

    copies: list[Copy]
    is_given: bool = False

    @property
    def best(self) -> Copy:
        return min(
            self.copies, key=lambda one: (not one.is_verified, one.station, not one.is_alone)
        )

    @property
    def stations(self) -> list[int]:
        return sorted({station for one in self.copies for station in one.starts_s})

    @property
    def end_s(self) -> float:
        return self.copies[0].start_s + self.copies[0].duration_s

    def notes(self, names: list[str]) -> dict[str, object]:
        """`combined` says that no station gave it with so good a check."""
        as_good = [one for one in self.copies if one.is_verified == self.best.is_verified]
        repeats = min(one.repeats for one in as_good)
        return {
            "recordings": [names[station] for station in self.stations],
            "combined": all(one.offsets_s or one.repeats > 1 for one in as_good),
            **({"repeats": repeats} if repeats > 1 else {}),
        }

    def yields_to(self, other: "Transmission") -> bool:
        """Whether its bytes are doubtful, and the other reads the same symbols with more right."""
        own, rival = self.best, other.best
        if own.is_verified or self is other:
            return False
        if abs(own.duration_s - rival.duration_s) > _SAME_LENGTH_SHARE * own.duration_s:
            return False
        pairs = [(mine, theirs) for mine in self.copies for theirs in other.copies]
        half_width_hz = 4 * len(own.data) / max(own.duration_s, 1e-6)
        is_elsewhere = any(
            mine.station == theirs.station and abs(mine.freq_hz - theirs.freq_hz) > half_width_hz
            for mine, theirs in pairs
        )
        is_rival = not is_elsewhere and any(mine.coincides_with(theirs) for mine, theirs in pairs)
        return is_rival and other._standing() > self._standing()

    def _standing(self) -> tuple[bool, bool, int, int]:
        return self.best.is_verified, self.is_given, len(self.stations), len(self.copies)


class Transmissions:
    """Gives each transmission once. A frame that is sent twice is two transmissions."""

    def __init__(self, skew_s: float) -> None:
        self._skew_s = skew_s
        self._by_data: dict[bytes, list[Transmission]] = {}
        self._offsets_s: dict[tuple[int, int], float] = {}  # from one station's time to another's

    def add(self, copy: Copy) -> None:
        for station, offset_s in copy.offsets_s.items():
            self._offsets_s[copy.station, station] = offset_s
            self._offsets_s[station, copy.station] = -offset_s
        alike = self._by_data.setdefault(copy.data, [])
        misfits = [self._misfit(copy, one) for one in alike]
        if min(misfits, default=math.inf) < math.inf:
            alike[misfits.index(min(misfits))].copies.append(copy)
        else:
            alike.append(Transmission([copy]))

    def _misfit(self, copy: Copy, known: Transmission) -> float:
        """How doubtful it is that a copy belongs to a transmission of the same bytes."""
        if own := [one for one in known.copies if one.station == copy.station]:
            return 0 if copy.coincides_with(own[0]) else math.inf
        if any(map(copy.coincides_with, known.copies)):
            return 1
        first = known.copies[0]
        late_s = copy.start_s - first.start_s
        offset_s = self._offsets_s.get((first.station, copy.station))
        # The signals cannot tell a frame's repeats apart, so they may have paired them wrongly.
        if offset_s is None or first.station in copy.offsets_s or copy.station in first.offsets_s:
            return 2 if abs(late_s) <= self._skew_s else math.inf
        return 2 if abs(late_s - offset_s) <= _SLIP_S else math.inf

    def take(self, until_s: float) -> list[Transmission]:
        """Those that can gain no copy, now that all that end before this time have been added."""
        until_s -= self._skew_s
        every = [one for alike in self._by_data.values() for one in alike]
        given = []
        for one in every:
            if one.is_given or one.end_s > until_s:
                continue
            if one.best.is_verified or not any(map(one.yields_to, every)):
                one.is_given = True
                given.append(one)
            else:
                self._drop(one)
        for one in every:
            if one.is_given and one.end_s < until_s - _REMEMBERED_S:
                self._drop(one)
        return sorted(given, key=lambda one: one.best.start_s)

    def _drop(self, gone: Transmission) -> None:
        data = gone.copies[0].data
        self._by_data[data] = [one for one in self._by_data[data] if one is not gone]
        if not self._by_data[data]:
            del self._by_data[data]
