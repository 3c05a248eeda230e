# SPDX-License-Identifier: GPL-3.0-or-later
"""What the page shows of one pass, and of the plan."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...logs.commands import Command, commands_in, read_commands
from ...logs.folder import EARLY_S, LATE_S, StationFolder, day_of
from ...logs.readings import Readings
from ...logs.recorded import RecordedPass
from ...logs.records import Logged, PassRecord, as_number
from ...logs.trace import read_trace, track_of
from ...logs.trends import Point
from ...products.telemetry import Reading
from .charts import Axis, Chart, clock, thinned, value_chart
from .sky import Sky

MOST_VALUE_CHARTS = 12
DAY_S = 86_400
_ROTATOR_POINTS = 80
_MOST_DECODED = 200


@dataclass(frozen=True)
class Download:
    name: str  # within the folder
    size_bytes: int


class PassView:
    def __init__(self, folder: StationFolder, readings: Readings, record: PassRecord) -> None:
        self.record, self._folder, self._readings = record, folder, readings
        self.frames = folder.heard_in(record)
        self.trace = read_trace(folder, record)
        spectra = self.trace.spectra
        self.span_hz = spectra[-1][1:3] if spectra else RecordedPass(folder, record).span_hz

    def _pairs(self, x: Callable[[Logged], float | None], key: str) -> list[tuple[float, float]]:
        found = ((x(one), one.number(key)) for one in thinned(self.frames))
        return [(a, b) for a, b in found if a is not None and b is not None]

    @property
    def _time_axis(self) -> Axis:
        return Axis.of_time(self.record.start_s, self.record.end_s)

    @cached_property
    def _heard_axis(self) -> Axis:
        """The radio listens a little beyond the pass."""
        times_s = [self.record.start_s, self.record.end_s, *(one.time_s for one in self.frames)]
        return Axis.of_time(min(times_s), max(times_s))

    @cached_property
    def commands(self) -> list[Command]:
        span_s = self.record.start_s - EARLY_S, self.record.end_s + LATE_S
        return commands_in(self.record, read_commands(self._folder, *span_s))

    @cached_property
    def snr_db(self) -> tuple[float, float] | None:
        """The median and the best."""
        found = [snr for one in self.frames if (snr := one.number("snr_db")) is not None]
        return (statistics.median(found), max(found)) if found else None

    @property
    def rotator_error_deg(self) -> float | None:
        logged = self.record.number("rotator_error_deg")
        return (
            max((row[3] for row in self.trace.rotator), default=None) if logged is None else logged
        )

    def sky(self, now_s: float | None = None, antenna: Sequence[float] | None = None) -> Sky | None:
        one = self.record
        frames = self._pairs(lambda frame: frame.number("azimuth_deg"), "elevation_deg")
        if not (track := self.trace.track or track_of(one)) and not frames:
            return None
        if now_s is None:
            return Sky(track, frames, [row[1:3] for row in thinned(self.trace.rotator)])
        azimuth, elevation = one.number("azimuth_deg"), one.number("elevation_deg")
        here = None if azimuth is None or elevation is None else (azimuth, elevation)
        return Sky(track, frames, (), here, antenna, self._time_axis.share(now_s))

    def waterfall(self, image: str) -> Chart | None:
        if not self.span_hz:
            return None
        low_hz, high_hz = self.span_hz
        centre_hz = self.record.number("freq_hz") or (low_hz + high_hz) / 2
        y = Axis.between((low_hz - centre_hz) / 1e3, (high_hz - centre_hz) / 1e3, sign="+")
        chart = Chart(self._time_axis, y, "Waterfall", image)
        foot = y.high - (y.high - y.low) / 28
        frames = thinned(self.frames)
        chart.strokes("frame", (((one.time_s, y.high), (one.time_s, foot)) for one in frames))
        sent_s = [one.time_s for one in thinned(self.commands) if one.outcome != "refused"]
        chart.strokes("command", (((t, y.low), (t, y.low + y.high - foot)) for t in sent_s))
        placed = [(one.time_s, (hz - centre_hz) / 1e3) for one in frames if (hz := one.received_hz)]
        chart.dots("frame", thinned(placed, 120))
        chart.explain(placed, lambda t, khz: f"frame at {clock(t, '%T')} · {khz:+.2f} kHz")
        return chart

    def snr_chart(self) -> tuple[str, Chart] | None:
        """Against time, if the log has no elevations."""
        if points := self._pairs(lambda one: one.number("elevation_deg"), "snr_db"):
            top_deg = min(max(x for x, _ in points) + 5, 90)
            x = Axis.between(0, max(top_deg, 10), "°")
            chart = Chart(x, Axis.around((y for _, y in points), 6), "SNR against elevation")
            peak = max(range(len(points)), key=lambda at: points[at][0])
            chart.dots("rising", points[: peak + 1])
            chart.dots("setting", points[peak + 1 :])
            chart.explain(points, lambda degrees, db: f"{db:.1f} dB at {degrees:.0f}°")
            return "elevation", chart
        if points := self._pairs(lambda one: one.time_s, "snr_db"):
            return "time", self._scatter("SNR against time", points, "dB", 6)
        return None

    def offset_chart(self) -> Chart | None:
        """A slope or a hump here is an error in the elements."""
        points = self._pairs(lambda one: one.time_s, "freq_offset_hz")
        return (
            self._scatter("Frequency left after correction", points, "Hz", 40) if points else None
        )

    def rotator_chart(self) -> Chart | None:
        """The worst of each few seconds, since a rotator moves in steps."""
        if len(rows := self.trace.rotator) < 2:
            return None
        size = math.ceil(len(rows) / _ROTATOR_POINTS)
        groups = (rows[at : at + size] for at in range(0, len(rows), size))
        points = [(group[0][0], max(row[3] for row in group)) for group in groups]
        y = Axis.between(0, max(1.15 * max(error for _, error in points), 2), "°")
        chart = Chart(self._time_axis, y, "The rotator's error against time")
        chart.area("rotator", [(points[0][0], 0), *points, (points[-1][0], 0)])
        chart.line("rotator", points)
        chart.explain(points, lambda t, error: f"{error:.1f}° · {clock(t, '%T')}")
        return chart

    def value_charts(self) -> list[tuple[str, Reading, Chart]]:
        """With the last reading of each value."""
        points, last = value_points(self.frames, self._readings)
        span_s = self._heard_axis.low, self._heard_axis.high
        return [
            (name, one, value_chart(name, str(one.units.get(name, "")), points[name], *span_s))
            for name, one in list(last.items())[:MOST_VALUE_CHARTS]
        ]

    def recordings(self) -> list[Download]:
        """Those that have not been cleared away."""
        metas = (Path(str(one)).name for one in self.record.items("recordings"))
        names = (
            f"recordings/{name}"
            for meta in metas
            for name in dict.fromkeys((meta.replace(".sigmf-meta", ".sigmf-data"), meta))
        )
        return [
            Download(one, path.stat().st_size) for one in names if (path := self._folder.file(one))
        ]

    def _scatter(
        self, title: str, points: list[tuple[float, float]], unit: str, least_span: float
    ) -> Chart:
        chart = Chart(self._heard_axis, Axis.around((y for _, y in points), least_span), title)
        chart.dots("rising", points)
        chart.explain(points, lambda t, y: f"{y:.1f} {unit} · {clock(t, '%T')}")
        return chart


def value_points(
    frames: Sequence[Logged], readings: Readings
) -> tuple[dict[str, list[Point]], dict[str, Reading]]:
    """For each number, its points and its last reading. Of many frames, only some are decoded."""
    points, last = defaultdict(list), {}
    for frame in thinned(frames, _MOST_DECODED):
        if frame.check != "repaired" and isinstance(found := readings.of(frame), Reading):
            for name, written in found.values.items():
                if (value := as_number(written)) is not None and not isinstance(written, bool):
                    points[name].append(
                        Point(frame.time_s, value, value, value, name in found.alarms)
                    )
                    last[name] = found
    return points, last


def timeline(plan: Sequence[PassRecord], now_s: float, colour: Callable[[str], str]) -> Chart:
    """The next day's passes, each as tall as it climbs."""
    chart = Chart(
        Axis.of_time(now_s, now_s + DAY_S),
        Axis(0, 90, [(0, "0°"), (45, "45°"), (90, "90°")]),
        "The coming passes",
    )
    for one in plan:
        if one.satellite and one.start_s < now_s + DAY_S:
            peak_deg = max(one.number("max_elevation_deg") or 0, 2)
            style = "lost" if one.text("lost_to") else colour(one.satellite)
            chart.bars(style, [(one.start_s, max(one.end_s, one.start_s + 400), 0, peak_deg)])
            words = f"{one.name} · {clock(one.start_s)} · {peak_deg:.0f}°"
            chart.explain([((one.start_s + one.end_s) / 2, peak_deg)], lambda *_, said=words: said)
    return chart


def activity(passes: Sequence[PassRecord], days: int, colour: Callable[[str], str]) -> Chart:
    """Frames a day, stacked by satellite, up to the day of the last pass."""
    end_s = (passes[-1].start_s // DAY_S + 1) * DAY_S
    start_s = max(end_s - days * DAY_S, min(passes[0].start_s // DAY_S * DAY_S, end_s - 7 * DAY_S))
    counts: dict[str, dict[float, int]] = defaultdict(lambda: defaultdict(int))
    for one in passes:
        if one.satellite and one.start_s >= start_s:
            counts[one.satellite][one.start_s // DAY_S * DAY_S] += one.heard
    heights: dict[float, int] = defaultdict(int)
    stacks = defaultdict(list)
    for name in sorted(counts):
        for day_s, count in counts[name].items():
            foot, heights[day_s] = heights[day_s], heights[day_s] + count
            stacks[name].append((day_s + 0.14 * DAY_S, day_s + 0.86 * DAY_S, foot, foot + count))
    days_s = thinned(range(int(start_s), int(end_s), DAY_S), 5)
    x = Axis(start_s, end_s, [(one + DAY_S / 2, clock(one, "%-d %b")) for one in days_s])
    chart = Chart(x, Axis.between(0, 1.1 * max([*heights.values(), 5])), "Frames a day")
    for name, bars in stacks.items():
        chart.bars(colour(name), bars)
    tops = [(day_s + DAY_S / 2, height) for day_s, height in heights.items()]
    chart.explain(tops, lambda t, count: f"{count:,} frames · {day_of(t)}")
    return chart
