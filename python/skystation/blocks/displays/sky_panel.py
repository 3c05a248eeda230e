# SPDX-License-Identifier: GPL-3.0-or-later
"""A chart of the sky for Qt flowgraphs."""

import math
from collections import deque
from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

from ...base.units import format_time
from ..message_block import MessageBlock
from ..metadata import finite_entry
from .views.fonts import fixed_font

_MOST_TRAIL_POINTS = 2000
_TRAIL_STEP = 0.004  # of the chart's radius
_TRAIL_BREAK = 0.3  # a longer step is another satellite
_SATELLITE_COLOUR = QtGui.QColor("#d55e00")
_LATEST_S = 2.5e11  # a later time has no date
_READINGS = {
    "azimuth_deg": "Azimuth   {:11.3f}°",
    "elevation_deg": "Elevation {:11.3f}°",
    "range_km": "Range     {:11.1f} km",
    "doppler_hz": "Doppler   {:+z11.1f} Hz",
}
_DETAILS = {
    "received_hz": "Received  {:11.0f} Hz",
    "alpha_deg": "Angle α   {:11.3f}°",
    "skew_deg": "Skew      {:+z11.3f}°",
    "station_latitude_deg": "Latitude  {:+z11.5f}°",
    "station_longitude_deg": "Longitude {:+z11.5f}°",
}


def _on_chart(azimuth_deg: float, elevation_deg: float, horizon: float = 1) -> QtCore.QPointF:
    """North is up, the zenith is at the origin, and `horizon` is the radius of the rim."""
    radius, azimuth = horizon * (1 - max(elevation_deg, 0) / 90), math.radians(azimuth_deg)
    return QtCore.QPointF(radius * math.sin(azimuth), -radius * math.cos(azimuth))


class _Chart(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(150, 150)
        self._trail: deque[QtCore.QPointF] = deque(maxlen=_MOST_TRAIL_POINTS)
        self._place: QtCore.QPointF | None = None
        self._is_up = False

    def point_at(self, azimuth_deg: float, elevation_deg: float) -> None:
        self._place, self._is_up = _on_chart(azimuth_deg, elevation_deg), elevation_deg >= 0
        step = QtCore.QLineF(self._trail[-1], self._place).length() if self._trail else math.inf
        if not self._is_up or step > _TRAIL_BREAK:
            self._trail.clear()
        if self._is_up and step > _TRAIL_STEP:
            self._trail.append(self._place)
        self.update()

    def paintEvent(self, _: Any) -> None:
        radius = min(self.width(), self.height()) / 2 - self.fontMetrics().height()
        mark_px = self.fontMetrics().height() / 3
        with QtGui.QPainter(self) as painter:
            painter.setRenderHint(QtGui.QPainter.Antialiasing)
            painter.translate(self.width() / 2, self.height() / 2)
            self._draw_grid(painter, radius)
            if self._place is not None:
                to_pixels = QtGui.QTransform.fromScale(radius, radius)
                painter.setPen(QtGui.QPen(_SATELLITE_COLOUR, 2))
                painter.drawPolyline(to_pixels.map(QtGui.QPolygonF(self._trail)))
                painter.setBrush(_SATELLITE_COLOUR if self._is_up else QtCore.Qt.BrushStyle.NoBrush)
                painter.drawEllipse(to_pixels.map(self._place), mark_px, mark_px)

    def _draw_grid(self, painter: QtGui.QPainter, radius: float) -> None:
        zenith, margin_px = QtCore.QPointF(), self.fontMetrics().height()
        for quarter, letter in enumerate("NESW"):
            box = QtCore.QRectF(0, 0, margin_px, margin_px)
            box.moveCenter(_on_chart(90 * quarter, 0, radius + margin_px / 2))
            painter.drawText(box, QtCore.Qt.AlignmentFlag.AlignCenter, letter)
        painter.setPen(self.palette().mid().color())
        painter.setBrush(self.palette().base())
        for third in 3, 2, 1:
            painter.drawEllipse(zenith, radius * third / 3, radius * third / 3)
        for quarter in range(4):
            painter.drawLine(zenith, _on_chart(90 * quarter, 0, radius))
        painter.setPen(self.palette().text().color())
        for elevation_deg in 30, 60:
            painter.drawText(_on_chart(135, elevation_deg, radius), f"{elevation_deg}°")


class _View(QtWidgets.QGroupBox):
    arrived = QtCore.pyqtSignal(float, float, str)  # from the block's thread to Qt's

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self._chart, self._figures = _Chart(), QtWidgets.QLabel()
        self._figures.setFont(fixed_font())
        row = QtWidgets.QHBoxLayout(self)
        row.addWidget(self._chart, stretch=1)
        row.addWidget(self._figures)
        self.arrived.connect(self._show)

    def _show(self, azimuth_deg: float, elevation_deg: float, figures: str) -> None:
        self._chart.point_at(azimuth_deg, elevation_deg)
        self._figures.setText(figures)


class sky_panel(MessageBlock):
    """Draws where the pointing block's `look` messages point, and lists their figures."""

    def __init__(self, title: str = "", details: bool = False) -> None:
        super().__init__({"look": self._on_look})
        self._forms = _READINGS | _DETAILS if details else _READINGS
        self._view = _View(title)

    def qwidget(self) -> Any:
        return self._view

    def _on_look(self, message: Any) -> None:
        values = {key: finite_entry(message, key) for key in ("time_s", *self._forms)}
        found = {key: value for key, value in values.items() if value is not None}
        if not {"azimuth_deg", "elevation_deg"} <= found.keys():
            return
        lines = [form.format(found[key]) for key, form in self._forms.items() if key in found]
        if 0 < found.get("time_s", 0) < _LATEST_S:
            lines.insert(0, format_time(round(found["time_s"])))
        self._view.arrived.emit(found["azimuth_deg"], found["elevation_deg"], "\n".join(lines))
