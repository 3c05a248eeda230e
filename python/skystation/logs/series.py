# SPDX-License-Identifier: GPL-3.0-or-later
"""Telemetry values over time, as charts need them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from ..products.telemetry import Value
from .readings import Readings
from .records import Logged, as_number


class Series(NamedTuple):
    """One named value in one kind of frame of one satellite."""

    satellite: str
    kind: str
    name: str


class Sample(NamedTuple):
    time_s: float
    value: Value
    unit: str
    alarm: str


class Point(NamedTuple):
    time_s: float
    low: float
    mean: float
    high: float
    alarmed: tuple[float, ...] = ()  # the lowest and the highest value that raised an alarm


@dataclass(frozen=True)
class Summary:
    """What a value did within a span. One that is no number has no `low` or `high`."""

    series: Series
    latest: Sample
    low: float | None
    high: float | None
    alarms: int

    @classmethod
    def of(cls, series: Series, samples: Sequence[Sample]) -> Self:
        numbers, alarms = numbers_in(samples), sum(bool(one.alarm) for one in samples)
        latest = max(reversed(samples), key=lambda one: one.time_s)
        return cls(series, latest, min(numbers, default=None), max(numbers, default=None), alarms)


def samples_of(frames: Iterable[Logged], readings: Readings) -> dict[Series, list[Sample]]:
    """Repaired frames are left out, since one of them may be wrong."""
    samples: dict[tuple[str, str, str], list[Sample]] = defaultdict(list)
    for frame in frames:
        found = readings.each_of(frame) if frame.time_s >= 0 and frame.check != "repaired" else ""
        satellite, time_s = frame.satellite, frame.time_s
        for reading in () if isinstance(found, str) else found:
            units, alarms = reading.units, reading.alarms
            for name, value in reading.values.items():
                sample = Sample(time_s, value, str(units.get(name, "")), str(alarms.get(name, "")))
                samples[satellite, reading.kind, name].append(sample)
    return {Series(*key): own for key, own in samples.items()}


def points_of(samples: Sequence[Sample], count: int) -> list[Point]:
    """At most `count`, from samples in order of time. No extreme or alarm is lost."""
    size, points = max(math.ceil(len(samples) / count), 1), []
    for group in (samples[at : at + size] for at in range(0, len(samples), size)):
        if numbers := numbers_in(group):
            alarmed = numbers_in([one for one in group if one.alarm])
            figures = min(numbers), sum(numbers) / len(numbers), max(numbers)
            extremes = tuple({min(alarmed), max(alarmed)}) if alarmed else ()
            points.append(Point(group[len(group) // 2].time_s, *figures, extremes))
    return points


def numbers_in(samples: Iterable[Sample]) -> list[float]:
    found = (as_number(one.value) for one in samples if not isinstance(one.value, bool))
    return [one for one in found if one is not None]
