# SPDX-License-Identifier: GPL-3.0-or-later
"""Charts as data for the templates to draw in SVG.

Marks lie in a square of SIZE, which the browser stretches. Labels are placed in per cent outside
it, so text keeps its size on any screen.
"""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise
from typing import Self, TypeVar

from ...logs.series import Point
from ...products.telemetry.reading import format_value

T = TypeVar("T")
XY = tuple[float, float]

SIZE = 1000
DATE = "%-d %b %Y"
MOST_MARKS = 400
_DAY_S = 86_400
_TIME_STEPS_S = (
    *(1, 5, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10_800, 21_600, 43_200),
    *(days * _DAY_S for days in (1, 2, 7, 14, 30, 91, 182, 365, 1461, 36_525)),
)


def thinned(items: Sequence[T], count: int = MOST_MARKS) -> Sequence[T]:
    return items[:: max(math.ceil(len(items) / count), 1)]


def clock(time_s: float, form: str = "%H:%M") -> str:
    return f"{datetime.fromtimestamp(time_s, UTC):{form}}"


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    labels: Sequence[tuple[float, str]] = ()

    @classmethod
    def between(cls, low: float, high: float, unit: str = "", sign: str = "") -> Self:
        step = _round_step((high - low) / 5.5)
        values = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
        return cls(low, high, [(one, _label(one, step, sign * bool(one)) + unit) for one in values])

    @classmethod
    def around(cls, values: Iterable[float], least_span: float = 0) -> Self:
        found = list(values) or [0]
        low, high = min(found), max(found)
        span = max(high - low, least_span, abs(high) * 1e-9) if high > low or least_span else 0
        half = 0.58 * span or abs(high) * 0.05 or 1
        return cls.between((low + high) / 2 - half, (low + high) / 2 + half)

    @classmethod
    def of_time(cls, start_s: float, end_s: float) -> Self:
        step_s = next(one for one in _TIME_STEPS_S if (end_s - start_s) / one <= 6)
        form = "%H:%M:%S" if step_s < 60 else "%H:%M" if step_s < _DAY_S else "%-d %b"
        form = "%b %Y" if step_s > 30 * _DAY_S else form
        times_s = range(math.ceil(start_s / step_s) * step_s, int(end_s) + 1, step_s)
        midnight = "%-d %b" if 3600 <= step_s < _DAY_S else form
        return cls(
            start_s, end_s, [(t, clock(t, form if t % _DAY_S else midnight)) for t in times_s]
        )

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """In per cent from the low end."""
        return [(round(100 * self.share(value), 2), text) for value, text in self.labels]


def _round_step(least: float) -> float:
    power = 10 ** math.floor(math.log10(least))
    return next(one * power for one in (1, 2, 2.5, 5, 10) if one * power >= least)


def _label(value: float, step: float, sign: str) -> str:
    for suffix, size in ("G", 1e9), ("M", 1e6), ("k", 1e3):
        if step >= 2 * size and value:
            return f"{value / size:{sign}.6g}{suffix}".replace("-", "−")
    return f"{value:{sign}z.10g}".replace("-", "−")


@dataclass
class Chart:
    x: Axis
    y: Axis
    title: str  # for those who cannot see it
    image: str = ""  # the address of a picture that fills it
    marks: list[tuple[str, str]] = field(default_factory=list)  # a CSS class and a path each
    _tips: list[tuple[float, float, str]] = field(default_factory=list)

    def line(self, style: str, points: Sequence[XY]) -> None:
        if len(points) > 1:
            self.marks.append((f"line {style}", "M" + "L".join(map(self._place, points))))

    def area(self, style: str, outline: Sequence[XY]) -> None:
        if len(outline) > 2:
            self.marks.append((f"area {style}", "M" + "L".join(map(self._place, outline)) + "Z"))

    def dots(self, style: str, points: Iterable[XY]) -> None:
        """Strokes of no length, whose round ends are not stretched."""
        if path := "".join(f"M{self._place(one)}h0" for one in points):
            self.marks.append((f"dots {style}", path))

    def strokes(self, style: str, pairs: Iterable[tuple[XY, XY]]) -> None:
        if path := "".join(f"M{self._place(a)}L{self._place(b)}" for a, b in pairs):
            self.marks.append((f"line {style}", path))

    def bars(self, style: str, bars: Iterable[tuple[float, float, float, float]]) -> None:
        """Each from left to right, and from foot to top."""
        outlines = (((a, c), (a, d), (b, d), (b, c)) for a, b, c, d in bars)
        if path := "".join("M" + "L".join(map(self._place, one)) + "Z" for one in outlines):
            self.marks.append((f"bars {style}", path))

    def explain(self, points: Iterable[XY], words: Callable[[float, float], str]) -> None:
        """What to say when the pointer is near each."""
        for x, y in points:
            self._tips.append((round(self.x.share(x), 3), round(self.y.share(y), 3), words(x, y)))

    @property
    def tips(self) -> str:
        return json.dumps(self._tips, separators=(",", ":"), ensure_ascii=False)

    @property
    def label_width(self) -> str:
        longest = max((len(text) for _, text in self.y.labels), default=0)
        return "bare" if not longest else "narrow" if longest < 5 else "wide" if longest > 7 else ""

    def _place(self, point: XY) -> str:
        across, up = self.x.share(point[0]), self.y.share(point[1])
        return f"{SIZE * min(max(across, 0), 1):.1f} {SIZE * (1 - min(max(up, 0), 1)):.0f}"


def value_chart(
    name: str, unit: str, points: Sequence[Point], start_s: float, end_s: float
) -> Chart:
    """Means, with a bar for the range behind each. Nothing is drawn through a long silence."""
    chart = Chart(
        Axis.of_time(start_s, end_s),
        Axis.around(value for one in points for value in (one.low, one.high)),
        f"{name} against time",
    )
    chart.strokes("range", (((t, low), (t, high)) for t, low, _, high, _ in points if high > low))
    means = [(one.time_s, one.mean) for one in points]
    pairs = list(pairwise(means))
    longest_s = (end_s - start_s) / 25
    chart.strokes("trend", ((a, b) for a, b in pairs if b[0] - a[0] <= longest_s))
    chart.strokes("gap", ((a, b) for a, b in pairs if b[0] - a[0] > longest_s))
    chart.dots("small", means)
    chart.dots("alarm", alarms := [(one.time_s, y) for one in points for y in one.alarmed])
    form = "%H:%M:%S UTC" if end_s - start_s < 7200 else f"{DATE} %H:%M UTC"

    def words(time_s: float, value: float) -> str:
        return f"{format_value(float(f'{value:.5g}'))} {unit} · {clock(time_s, form)}"

    chart.explain(alarms, lambda *point: f"alarm: {words(*point)}")
    chart.explain(means, words)
    return chart
