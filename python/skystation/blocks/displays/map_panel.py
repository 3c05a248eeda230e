# SPDX-License-Identifier: GPL-3.0-or-later
"""A map and a globe for Qt flowgraphs."""

from collections import deque
from typing import Any

import numpy as np
from PyQt5 import QtCore, QtWidgets

from ...orbit import WGS84, footprint
from ...orbit.earth import Floats, local_axes, unit_vector
from ...orbit.globe import Globe
from ...orbit.outlines import outlines
from ..message_block import MessageBlock
from ..metadata import finite_entry
from .views.panel import BLUE, GREEN, RED, Panel, dots, pg, plot

_KEYS = "station_latitude_deg", "station_longitude_deg", "azimuth_deg", "elevation_deg", "range_km"
_SEA, _LAND, _COAST = "#e4eef7", "#efe9d8", "#8a8a80"
_PENS = {
    "grid": pg.mkPen("w"),
    "coast": pg.mkPen(_COAST),
    "footprint": pg.mkPen(BLUE, width=2, style=QtCore.Qt.PenStyle.DashLine),
    "horizon": pg.mkPen("#555555"),
    "azimuth": pg.mkPen(GREEN, width=3),
    "elevation": pg.mkPen("#b5488a", width=3),
    "sight": pg.mkPen(RED, width=2),
}
_MOST_TRAIL_POINTS = 2000
_LEAST_STEP_DEG = 0.02  # a smaller move would not show
_LONGEST_STEP_DEG = 15  # a longer one is another place, and starts a new trail
_FARTHEST_KM = 1e9


class _Mover:
    """A mark on the map, and its trail."""

    def __init__(self, chart: Any, name: str, colour: str, symbol: str) -> None:
        self._places: deque[Floats] = deque(maxlen=_MOST_TRAIL_POINTS)
        self._trail = chart.plot(pen=pg.mkPen(colour, width=2))
        self._mark = dots(chart, colour, 11, symbol=symbol, name=name)

    def move(self, latitude_deg: float, longitude_deg: float) -> bool:
        """Whether it went far enough to see."""
        place = np.array([latitude_deg, (longitude_deg + 180) % 360 - 180])
        step_deg = abs((place - self._places[-1] + 180) % 360 - 180).max() if self._places else 180
        if step_deg < _LEAST_STEP_DEG:
            return False
        if step_deg > _LONGEST_STEP_DEG:
            self._places.clear()
        self._places.append(place)
        _set_on_map(self._trail, *np.array(self._places).T)
        self._mark.setData(place[1:], place[:1])
        return True


def _set_on_map(curve: Any, latitudes_deg: Floats, longitudes_deg: Floats) -> None:
    stays_on_map = abs(np.diff(longitudes_deg, append=0)) < 180
    curve.setData(longitudes_deg, latitudes_deg, connect=stays_on_map.astype(np.int32))


def _add_shape(widget: Any, shape: Any, colour: str) -> None:
    shape.setBrush(pg.mkBrush(colour))
    shape.setPen(pg.mkPen(_COAST))
    widget.addItem(shape)


class _View(Panel):
    def __init__(self, title: str, mask_deg: float) -> None:
        super().__init__(title)
        self._mask_deg = mask_deg
        chart = plot("", "Longitude (°)", "Latitude (°)", xRange=(-180, 180), yRange=(-90, 90))
        chart.getViewBox().setBackgroundColor(_SEA)
        chart.setMouseEnabled(True, True)
        chart.setLimits(xMin=-180, xMax=180, yMin=-90, yMax=90)
        chart.addLegend(offset=(4, -4), brush="#ffffffc0", verSpacing=-6)
        for is_land, ring in outlines():
            for turn_deg in -360, 0, 360:
                if abs(ring[:, 0] + turn_deg).min() <= 180:
                    path = pg.arrayToQPath(ring[:, 0] + turn_deg, ring[:, 1])
                    _add_shape(chart, QtWidgets.QGraphicsPathItem(path), _LAND if is_land else _SEA)
        self._footprint = chart.plot(pen=_PENS["footprint"], name="Footprint")
        self._satellite = _Mover(chart, "Satellite", BLUE, "o")
        self._station = _Mover(chart, "Station", RED, "t1")
        self._space = self._make_space()
        self.grid.addWidget(chart, 0, 0)
        self.grid.addWidget(self._space, 0, 1)
        self.grid.setColumnStretch(0, 3)
        self.grid.setColumnStretch(1, 2)

    def _make_space(self) -> Any:
        space, radius_km = plot(""), WGS84.radius_km
        space.setAspectLocked()
        space.hideAxis("left")
        space.hideAxis("bottom")
        disc = QtCore.QRectF(-radius_km, -radius_km, 2 * radius_km, 2 * radius_km)
        _add_shape(space, QtWidgets.QGraphicsEllipseItem(disc), _SEA)
        self._lines = {name: space.plot(pen=pen, antialias=True) for name, pen in _PENS.items()}
        self._ends = dots(space, RED, 11, symbol="t1"), dots(space, BLUE, 11)
        self._north = pg.TextItem("N", "k", anchor=(0.5, 0.5))
        space.addItem(self._north)
        return space

    def draw(self, latitude_deg: float, longitude_deg: float, satellite_km: Floats) -> None:
        has_moved = self._station.move(latitude_deg, longitude_deg)
        if self._satellite.move(*map(float, WGS84.coordinates(satellite_km)[:2])):
            _set_on_map(self._footprint, *footprint(satellite_km, self._mask_deg))
        elif not has_moved:
            return
        globe = Globe(latitude_deg, longitude_deg, satellite_km)
        for name, points in globe.lines(self._mask_deg).items():
            self._lines[name].setData(*points, connect="finite")
        self._north.setPos(*globe.north)
        captions = (
            f'<b style="color: {_PENS[name].color().name()}">{text}</b>'
            for name, text in globe.captions.items()
        )
        self._space.set_title(", ".join(captions))
        for mark, end_km in zip(self._ends, (globe.station_km, satellite_km), strict=True):
            across, up = globe.project(end_km, is_on_ground=False)
            mark.setData(across[np.isfinite(up)], up[np.isfinite(up)])


class map_panel(MessageBlock):
    """Draws the pointing block's `look` messages on a map, and on a globe with both angles.

    The footprint is where the satellite stands at `min_elevation_deg`.
    """

    def __init__(self, title: str = "", min_elevation_deg: float = 0) -> None:
        super().__init__({"look": self._on_look})
        self._view = _View(title, min_elevation_deg)

    def qwidget(self) -> Any:
        return self._view

    def _on_look(self, message: Any) -> None:
        values = [value for key in _KEYS if (value := finite_entry(message, key)) is not None]
        if len(values) < len(_KEYS) or not 0 < values[-1] < _FARTHEST_KM:
            return
        *place_deg, azimuth_deg, elevation_deg, range_km = values
        sight_km = range_km * unit_vector(azimuth_deg, elevation_deg) @ local_axes(*place_deg)
        self._view.post(*place_deg, WGS84.position_km(*place_deg) + sight_km)
