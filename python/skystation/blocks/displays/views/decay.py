# SPDX-License-Identifier: GPL-3.0-or-later
"""The Decay Panel's plots and tables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PyQt5 import QtCore, QtWidgets

from ....base.text import printable
from ....base.units import format_time
from ....orbit import WGS84, ElementSet, Observer, Pass, Satellite, analyse_decay, find_passes
from ....orbit.circular import HIGHEST_KM, LOWEST_KM
from ....orbit.coverage import coverage_km2, overhead_pass_s
from ....orbit.earth import DAY_S
from ....orbit.observers import station_at
from .panel import BLUE, GREEN, GREY, ORANGE, Panel, Table, dots, line, plot

_FIGURES = {
    "Height (km)": lambda one, mask_deg: f"{one.altitude_km:.3f}",
    "Period (s)": lambda one, mask_deg: f"{one.period_s:.2f}",
    "Speed (km/s)": lambda one, mask_deg: f"{one.speed_km_s:.4f}",
    "Overhead pass (s)": lambda one, mask_deg: f"{overhead_pass_s(one, mask_deg) or 0:.1f}",
    "Area in view (km²)": lambda one, mask_deg: f"{coverage_km2(one, mask_deg):,.0f}",
}
_PASS_HEADINGS = "Rises (UTC)", "Lasts (s)", "Highest (°)", "Height (km)"
_MARKS = {"First": BLUE, "Chosen": GREEN, "What if": ORANGE}
_FALLING_KM = 190  # a satellite this low may not last the day
_YEAR_S = 365.2425 * DAY_S


def _lowered(elements: ElementSet, altitude_km: float) -> ElementSet:
    """A circular orbit in the same plane, by Kepler's third law."""
    ratio = elements.semi_major_axis_km / (WGS84.radius_km + altitude_km)
    motion = elements.mean_motion_rev_day * ratio**1.5
    return replace(elements, mean_motion_rev_day=motion, eccentricity=0, bstar=0)


def _year(elements: ElementSet) -> float:
    return 1970 + elements.epoch_s / _YEAR_S


def _passes(elements: ElementSet, station: Observer, mask_deg: float) -> list[Pass]:
    """The whole ones in the day after the set."""
    if elements.perigee_km < _FALLING_KM:
        return []
    start_s = elements.epoch_s
    place = station_at(station, start_s)
    found = find_passes(Satellite([elements]), place, start_s, start_s + DAY_S, mask_deg)
    return [one for one in found if not (one.is_cut_at_start or one.is_cut_at_end)]


class DecayView(Panel):
    """Compares a satellite's first element set with one that the user picks."""

    def __init__(self, title: str, satellites: Sequence[Satellite]) -> None:
        super().__init__(title)
        self._satellites = satellites
        self._case: tuple[Observer, float, float] | None = None
        self._names = QtWidgets.QComboBox()
        self._names.addItems(printable(one.name) for one in satellites)
        self._picker = QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
        self._figures, self._passes = Table(("",) * 4, snug=1), Table(_PASS_HEADINGS)
        self._history = plot("Height", "Year", "Height (km)")
        self._time = plot("Overhead pass", "Height (km)", "Duration (min)")
        self._area = plot("Area in view", "Height (km)", "Area (million km²)")
        self._area.addLegend(offset=(2, 2), verSpacing=-6)
        self._lay_out()
        self._choose_satellite(0)
        self._names.currentIndexChanged.connect(self._choose_satellite)
        self._picker.valueChanged.connect(self._redraw)

    def _lay_out(self) -> None:
        controls, plots = QtWidgets.QHBoxLayout(), QtWidgets.QHBoxLayout()
        for widget in self._names, QtWidgets.QLabel("Element set"), self._picker:
            controls.addWidget(widget)
        for chart, share in (self._history, 2), (self._time, 1), (self._area, 1):
            chart.showGrid(True, True, 0.15)
            plots.addWidget(chart, share)
        self.grid.addLayout(controls, 0, 0, 1, 2)
        self.grid.addLayout(plots, 1, 0, 1, 2)
        captions = "The first set and the chosen one", "Passes in the day after the chosen set"
        for column, table in enumerate((self._figures, self._passes)):
            self.grid.addWidget(QtWidgets.QLabel(captions[column]), 2, column)
            self.grid.addWidget(table, 3, column)
        self.grid.setRowStretch(1, 2)
        self.grid.setRowStretch(3, 1)

    def _choose_satellite(self, index: int) -> None:
        self._sets = analyse_decay(self._satellites[index]).sets
        self._picker.setMaximum(len(self._sets) - 1)
        self._picker.setValue(self._picker.maximum())
        points = list(map(_year, self._sets)), [one.altitude_km for one in self._sets]
        self._history.plot(*points, pen=GREY, clear=True)
        dots(self._history, BLUE, 7 if len(self._sets) < 100 else 4).setData(*points)
        self._mark = dots(self._history, GREEN, 14)
        self._redraw()

    def _redraw(self) -> None:
        if self._case and not self._latest:
            self.post(*self._case)

    def draw(self, station: Observer, altitude_km: float, mask_deg: float) -> None:
        self._case = station, altitude_km, mask_deg
        first, chosen = self._sets[0], self._sets[self._picker.value()]
        lost_km = first.altitude_km - chosen.altitude_km
        self._history.set_title(
            f"{abs(lost_km):.3f} km {'lost' if lost_km >= 0 else 'gained'} "
            f"in {(chosen.epoch_s - first.epoch_s) / DAY_S:.0f} days"
        )
        self._mark.setData([_year(chosen)], [chosen.altitude_km])
        cases = first, chosen, _lowered(chosen, altitude_km)
        dates = [format_time(one.epoch_s)[:10] for one in (first, chosen)]
        self._figures.setHorizontalHeaderLabels(["", *dates, "What if"])
        self._figures.fill(
            [name, *(figure(one, mask_deg) for one in cases)] for name, figure in _FIGURES.items()
        )
        self._passes.fill(
            [
                format_time(round(one.aos_s))[5:19].replace("T", " "),
                f"{one.duration_s:.0f}",
                f"{one.max_elevation_deg:.0f}",
                f"{one.altitude_km:.0f}",
            ]
            for one in _passes(chosen, station, mask_deg)
        )
        self._draw_costs(cases, mask_deg)

    def _draw_costs(self, cases: Sequence[ElementSet], mask_deg: float) -> None:
        top_km = min(1.3 * max(one.altitude_km for one in cases), HIGHEST_KM - 1)
        sweep = [_lowered(cases[0], height_km) for height_km in np.linspace(LOWEST_KM + 1, top_km)]
        measures = (
            (self._time, lambda one: (overhead_pass_s(one, mask_deg) or 0) / 60),
            (self._area, lambda one: coverage_km2(one, mask_deg) / 1e6),
        )
        for widget, measure in measures:
            heights_km = [one.altitude_km for one in sweep]
            values = list(map(measure, sweep))
            widget.plot(heights_km, values, pen=line(GREY), antialias=True, clear=True)
            for one, (name, colour) in zip(cases, _MARKS.items(), strict=True):
                dots(widget, colour, 11, name=name, x=[one.altitude_km], y=[measure(one)])
            widget.follow_font()
