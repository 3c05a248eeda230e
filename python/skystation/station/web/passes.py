# SPDX-License-Identifier: GPL-3.0-or-later
"""What the page shows of one pass."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ...logs.commands import Command, commands_in, read_commands
from ...logs.folder import StationFolder
from ...logs.index import MOST_READ, Listing
from ...logs.recorded import RecordedPass
from ...logs.records import Logged, PassRecord, Who
from ...logs.series import points_of, samples_of
from ...logs.trace import read_trace, track_of
from .charts import MOST_MARKS, Axis, Chart, clock, thinned
from .gallery import Exhibit, exhibits_of
from .sky import Sky
from .telemetry import CHARTS, Sources, SpanView, Trend, ValuesView

_ROTATOR_POINTS = 80
_VALUE_POINTS = 200


@dataclass(frozen=True)
class Recording:
    name: str  # without a suffix
    size_bytes: int


def halves_of(folder: StationFolder, name: str) -> list[Path]:
    """A recording's metadata and samples, if both are still there."""
    paths = [folder.file(f"recordings/{name}.sigmf-{half}") for half in ("meta", "data")]
    return [path for path in paths if path and all(paths)]


class PassView:
    """`own` has its satellite's frames, and `heard` also the others that came meanwhile."""

    def __init__(self, sources: Sources, record: PassRecord, known: Collection[Who]) -> None:
        self.record, self._sources, self._known = record, sources, known
        self._folder = folder = sources.folder
        self.own = folder.heard(*record.span_s, self._is_own)
        self.trace = read_trace(folder, record)
        spectra = self.trace.spectra
        self.span_hz = spectra[-1][1:3] if spectra else RecordedPass(folder, record).span_hz

    def _is_own(self, who: Who) -> bool:
        if self.record.satellite:
            return who.subject == self.record.subject
        return who.is_spot == self.record.is_wspr

    @cached_property
    def heard(self) -> Listing:
        if not self.record.satellite or self.record.is_unscheduled:
            return self.own
        return self._folder.heard(*self.record.span_s, lambda who: not who.is_spot)

    @cached_property
    def _marked(self) -> list[Logged]:
        """The frames that the charts show."""
        return self.own.sample(MOST_MARKS)

    @property
    def is_summed(self) -> bool:
        """Whether it has so many frames that its telemetry comes from the sums of each minute."""
        return len(self.own) > MOST_READ and bool(self.record.satellite)

    def _pairs(self, x: Callable[[Logged], float | None], key: str) -> list[tuple[float, float]]:
        found = ((x(one), one.number(key)) for one in self._marked)
        return [(a, b) for a, b in found if a is not None and b is not None]

    @property
    def _time_axis(self) -> Axis:
        return Axis.of_time(self.record.start_s, self.record.end_s)

    @cached_property
    def _heard_axis(self) -> Axis:
        """The radio listens a little beyond the pass."""
        times_s = [
            self.record.start_s,
            self.record.end_s,
            *self.own.times_s[:1],
            *self.own.times_s[-1:],
        ]
        return Axis.of_time(min(times_s), max(times_s))

    @cached_property
    def commands(self) -> list[Command]:
        commands = read_commands(self._folder, *self.record.span_s)
        return commands_in(self.record, commands, self._known)

    @cached_property
    def snr_db(self) -> tuple[float, float] | None:
        """The median and the best."""
        found = self.own.snrs_db[~np.isnan(self.own.snrs_db)]
        return (float(np.median(found)), float(found.max())) if len(found) else None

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
            rotator = [row[1:3] for row in thinned(self.trace.rotator)]
            share = (one.end_s - one.start_s) / (one.planned_end_s - one.start_s)
            return Sky(track, frames, rotator, share_flown=share)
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
        frames = self._marked
        chart.strokes("frame", (((one.time_s, y.high), (one.time_s, foot)) for one in frames))
        sent_s = [one.time_s for one in thinned(self.commands) if one.reached_the_radio]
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

    def telemetry(self) -> tuple[ValuesView, list[Trend]]:
        span_s = self._heard_axis.low, self._heard_axis.high
        if self.is_summed:
            summed = SpanView(self._sources, self.record.satellite, *span_s)
            return summed, summed.charts(summed.alarmed_first(CHARTS))
        samples = samples_of(self.own if self.record.satellite else (), self._sources.readings)
        values = ValuesView.of_samples(samples)
        return values, [
            values.trend(one, points_of(samples[one.series], _VALUE_POINTS), *span_s)
            for one in values.alarmed_first(CHARTS)
        ]

    def exhibits(self) -> list[Exhibit]:
        return exhibits_of(self.heard.naming_files(), self._folder)

    def recordings(self) -> list[Recording]:
        names = (Path(one).stem for one in self.record.recordings)
        return [
            Recording(name, sum(path.stat().st_size for path in halves))
            for name in names
            if (halves := halves_of(self._folder, name))
        ]

    def _scatter(
        self, title: str, points: list[tuple[float, float]], unit: str, least_span: float
    ) -> Chart:
        chart = Chart(self._heard_axis, Axis.around((y for _, y in points), least_span), title)
        chart.dots("rising", points)
        chart.explain(points, lambda t, y: f"{y:.1f} {unit} · {clock(t, '%T')}")
        return chart
