# SPDX-License-Identifier: GPL-3.0-or-later
"""Telemetry against time, a panel for each value."""

import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from ...base.errors import InputError
from ...base.text import printable
from ...logs.records import Logged, as_number
from ...products.telemetry import Reading
from .style import picture

MOST_PANELS = 12
_MOST_POINTS = 20_000  # of a value; beyond it, only the extremes of each few are kept
_MOST_STATES = 12


class _Panel:
    def __init__(self, title: str, unit: str) -> None:
        self.title, self.unit = title, unit
        self.points: list[tuple[float, float, bool]] = []  # value, time, and whether in alarm
        self.states: dict[str, int] = {}
        self._cells = _MOST_POINTS // 4

    def add(self, time_s: float, found: object, has_alarm: bool) -> None:
        if isinstance(found, str | bool) and len(self.states) <= _MOST_STATES:
            found = self.states.setdefault(str(found), len(self.states))
        if (value := as_number(found)) is not None:
            self.points.append((value, time_s, has_alarm))
        if len(self.points) > _MOST_POINTS:
            times_s = [one[1] for one in self.points]
            width_s, cells = (max(times_s) - min(times_s)) / self._cells or 1, {}  # type: ignore[var-annotated]
            for one in self.points:
                cells.setdefault(one[1] // width_s, []).append(one)
            self.points = [one for cell in cells.values() for one in {min(cell), max(cell)}]

    def draw(self, axes: Axes, is_dated: bool) -> None:
        values, times_s, alarms = np.array(self.points).T
        times = (1000 * times_s).astype("datetime64[ms]") if is_dated else times_s
        axes.plot(times, values, ".", markersize=3)
        axes.plot(times[alarms > 0], values[alarms > 0], ".", color="C3", markersize=4)
        axes.set_title(printable(self.title), loc="left", fontsize=9)
        axes.set_ylabel(printable(self.unit))
        if self.states:
            axes.set_yticks(range(len(self.states)), [printable(one)[:20] for one in self.states])
        if is_dated:
            axes.xaxis.set_major_locator(locator := AutoDateLocator(maxticks=8))
            axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def plot_telemetry(path: Path, pairs: Iterable[tuple[Logged, Reading]]) -> int:
    """Gives how many values had no room. Repaired frames are left out, and alarms are red."""
    panels: dict[tuple[str, str, str], _Panel] = {}
    is_dated = None
    for frame, reading in pairs:
        is_dated = not math.isnan(frame.time_s) if is_dated is None else is_dated
        time_s = frame.time_s if is_dated else frame.number("offset_s")
        if frame.check != "repaired" and time_s is not None and not math.isnan(time_s):
            for name, found in reading.values.items():
                if (key := (frame.satellite, reading.kind, name)) not in panels:
                    title = " ".join(filter(None, key))
                    panels[key] = _Panel(title, str(reading.units.get(name, "")))
                panels[key].add(time_s, found, name in reading.alarms)
    drawn = [one for one in panels.values() if one.points and len(one.states) <= _MOST_STATES]
    if not drawn:
        raise InputError(
            f"there is nothing to draw in {path}; check --telemetry, --sat and --field"
        )
    count = min(len(drawn), MOST_PANELS)
    columns = 1 + (count > 4)
    rows = math.ceil(count / columns)
    with picture(path, 10, 1 + 1.7 * rows) as figure:
        first = None
        for index, panel in enumerate(drawn[:count]):
            axes = figure.add_subplot(rows, columns, index + 1, sharex=first)
            panel.draw(axes, bool(is_dated))
            first = first or axes
            axes.xaxis.get_offset_text().set_visible(index >= count - columns)
        figure.supxlabel("UTC" if is_dated else "Seconds into the recording", fontsize=9)
    return len(drawn) - count
