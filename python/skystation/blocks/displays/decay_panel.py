# SPDX-License-Identifier: GPL-3.0-or-later
"""An orbit's decay, and what it costs a station."""

from dataclasses import replace
from typing import Any

import numpy as np
from PyQt5 import QtWidgets

from ...base.errors import InputError
from ...base.units import format_time
from ...orbit import WGS84, Decay, ElementSet, Observer, Pass, Satellite, analyse_decay, find_passes
from ...orbit.circular import HIGHEST_KM, LOWEST_KM
from ...orbit.coverage import coverage_km2, overhead_pass_s
from ...orbit.earth import DAY_S
from ...orbit.observers import station_at
from ..forgiving import forgiving
from ..message_block import MessageBlock
from ..orbits.orbit_parameters import Elements, as_observer, as_target
from .views.panel import BLUE, GREY, ORANGE, Panel, Table, dots, plot

_FIGURES = {
    "Height, km": lambda one, mask_deg: f"{one.altitude_km:.3f}",
    "Period, s": lambda one, mask_deg: f"{one.period_s:.2f}",
    "Speed, km/s": lambda one, mask_deg: f"{one.speed_km_s:.4f}",
    "Overhead pass, s": lambda one, mask_deg: f"{overhead_pass_s(one, mask_deg) or 0:.1f}",
    "Area in view, km²": lambda one, mask_deg: f"{coverage_km2(one, mask_deg):,.0f}",
}
_PASS_HEADINGS = "Rises, UTC", "Lasts, s", "Highest, °", "Height, km"
_MASKS_DEG = 0, 60


def _lowered(elements: ElementSet, altitude_km: float) -> ElementSet:
    """A circular orbit in the same plane, by Kepler's third law."""
    ratio = elements.semi_major_axis_km / (WGS84.radius_km + altitude_km)
    motion = elements.mean_motion_rev_day * ratio**1.5
    return replace(elements, mean_motion_rev_day=motion, eccentricity=0, bstar=0)


class _View(Panel):
    def __init__(self, title: str, decay: Decay) -> None:
        super().__init__(title)
        self._ends = decay.sets[0], decay.sets[-1]
        dates = [format_time(one.epoch_s)[:10] for one in self._ends]
        self._figures, self._passes = Table(("", *dates, "What if")), Table(_PASS_HEADINGS)
        history = plot(
            f"{decay.decay_km:.3f} km lost in {decay.days:.0f} days",
            f"Days from {dates[0]}",
            "Height, km",
        )
        days = [(one.epoch_s - decay.sets[0].epoch_s) / DAY_S for one in decay.sets]
        heights_km = [one.altitude_km for one in decay.sets]
        history.plot(days, heights_km, pen=BLUE)
        dots(history, BLUE, 7 if len(days) < 100 else 2).setData(days, heights_km)
        self._time = plot("Overhead pass", "Height, km", "Minutes")
        self._area = plot("Area in view", "Height, km", "Millions of km²")
        plots = QtWidgets.QHBoxLayout()
        for widget in history, self._time, self._area:
            widget.showGrid(True, True, 0.15)
            plots.addWidget(widget)
        self.grid.addLayout(plots, 0, 0, 1, 2)
        captions = "The first and last element sets", "Passes in the day after the last set"
        for column, table in enumerate((self._figures, self._passes)):
            self.grid.addWidget(QtWidgets.QLabel(captions[column]), 1, column)
            self.grid.addWidget(table, 2, column)
        self.grid.setRowStretch(0, 2)
        self.grid.setRowStretch(2, 1)

    def draw(self, altitude_km: float, mask_deg: float, passes: list[Pass]) -> None:
        last = self._ends[1]
        cases = *self._ends, _lowered(last, altitude_km)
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
            for one in passes
        )
        top_km = min(1.3 * max(one.altitude_km for one in cases), HIGHEST_KM - 1)
        sweep = [_lowered(last, height_km) for height_km in np.linspace(LOWEST_KM + 1, top_km)]
        measures = (
            (self._time, lambda one: (overhead_pass_s(one, mask_deg) or 0) / 60),
            (self._area, lambda one: coverage_km2(one, mask_deg) / 1e6),
        )
        for widget, measure in measures:
            widget.clear()
            curves = (
                widget.plot(pen=GREY, antialias=True),
                dots(widget, BLUE, 7),
                dots(widget, ORANGE, 11),
            )
            for curve, orbits in zip(curves, (sweep, cases[:2], cases[2:]), strict=True):
                curve.setData([one.altitude_km for one in orbits], list(map(measure, orbits)))


@forgiving(altitude_km=(LOWEST_KM + 1, HIGHEST_KM - 1), min_elevation_deg=_MASKS_DEG)
class decay_panel(MessageBlock):
    """Shows a history of element sets, and the pass time and coverage at each height.

    `elements`, `sat` and `station` are as for orbit_doppler. `altitude_km` is a height to compare.
    """

    def __init__(
        self,
        elements: Elements,
        station: Observer | str,
        *,
        sat: str | int = "",
        altitude_km: float = 400,
        min_elevation_deg: float = 0,
        title: str = "",
    ) -> None:
        super().__init__({})
        satellite = as_target(elements, sat)
        if not isinstance(satellite, Satellite):
            raise InputError("decay needs a satellite's element sets, not a geostationary slot")
        self._satellite = satellite
        self._view = _View(title, analyse_decay(satellite))
        self.set_case(station, altitude_km, min_elevation_deg)

    def qwidget(self) -> Any:
        return self._view

    def set_case(
        self, station: Observer | str, altitude_km: float, min_elevation_deg: float
    ) -> None:
        if not LOWEST_KM < altitude_km < HIGHEST_KM:
            raise InputError(f"the height must lie between {LOWEST_KM} and {HIGHEST_KM:,} km")
        start_s = self._satellite.sets[-1].epoch_s
        place = station_at(as_observer(station), start_s)
        passes = find_passes(self._satellite, place, start_s, start_s + DAY_S, min_elevation_deg)
        whole = [one for one in passes if not (one.is_cut_at_start or one.is_cut_at_end)]
        self._view.post(altitude_km, min_elevation_deg, whole)
