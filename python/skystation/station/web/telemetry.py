# SPDX-License-Identifier: GPL-3.0-or-later
"""What the page and the report show of one satellite's telemetry over a span."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from ...logs.folder import StationFolder
from ...logs.index import MOST_READ
from ...logs.readings import Readings
from ...logs.series import Point, Sample, Series, Summary, points_of, samples_of
from ...logs.trends import Trends
from .charts import Chart, value_chart

CHARTS = 12  # on a page
MOST_STATES = 60
_POINTS = 240
_UNSUMMED_S = 3600  # a shorter history is drawn frame by frame, unless they are too many


class Sources(NamedTuple):
    folder: StationFolder
    readings: Readings
    trends: Trends


@dataclass(frozen=True)
class Trend:
    summary: Summary
    label: str
    chart: Chart


class ValuesView:
    """Each value as it was within the span, whatever it has done since."""

    def __init__(self, summaries: Sequence[Summary]) -> None:
        self.summaries = summaries
        self.numbers = [one for one in summaries if one.low is not None]
        self.states = [one for one in summaries if one.low is None]
        self.alarmed = [one for one in summaries if one.alarms]
        self._has_kinds = len({one.series.kind for one in summaries}) > 1

    @classmethod
    def of_samples(cls, samples: Mapping[Series, Sequence[Sample]]) -> Self:
        return cls([Summary.of(series, own) for series, own in samples.items()])

    def label(self, one: Summary) -> str:
        _, kind, name = one.series
        return f"{kind}: {name}" if kind and self._has_kinds else name

    def alarmed_first(self, count: int) -> list[Summary]:
        """Where there is no room for all, those that raised an alarm get it."""
        kept = sorted(self.numbers, key=lambda one: not one.alarms)[:count]
        return [one for one in self.numbers if one in kept]

    def trend(self, one: Summary, points: Sequence[Point], start_s: float, end_s: float) -> Trend:
        label = self.label(one)
        return Trend(one, label, value_chart(label, one.latest.unit, points, start_s, end_s))


class SpanView(ValuesView):
    def __init__(
        self,
        sources: Sources,
        satellite: str,
        start_s: float,
        end_s: float,
    ) -> None:
        self._folder, self._readings, self._trends = sources
        self.satellite, self.start_s, self.end_s = satellite, start_s, end_s
        self._series = [one for one in self._trends.series() if one.satellite == satellite]
        found = (self._trends.summary(one, start_s, end_s) for one in self._series)
        super().__init__([one for one in found if one])

    @property
    def last_heard_s(self) -> float:
        return max(one.latest.time_s for one in self.summaries)

    def earlier_s(self) -> float | None:
        """When the last value before the span was heard."""
        found_s = max(self._trends.last_s(one, self.start_s) for one in self._series)
        return found_s if math.isfinite(found_s) else None

    def later_s(self) -> float | None:
        found_s = min(self._trends.first_s(one, self.end_s) for one in self._series)
        return found_s if math.isfinite(found_s) else None

    def charts(self, chosen: Sequence[Summary]) -> list[Trend]:
        """They begin with the first value, if that is later than the span's start."""
        if not chosen:
            return []
        start_s = min(self._trends.first_s(one.series, self.start_s) for one in chosen)
        span_s, samples = (start_s, self.end_s), {}
        if self.end_s - start_s < _UNSUMMED_S:
            frames = self._folder.heard(*span_s, lambda who: who.satellite == self.satellite)
            samples = samples_of(frames if len(frames) <= MOST_READ else (), self._readings)
        return [
            self.trend(
                one,
                points_of(samples.get(one.series, ()), _POINTS)
                or self._trends.points(one.series, *span_s, _POINTS),
                *span_s,
            )
            for one in chosen
        ]
