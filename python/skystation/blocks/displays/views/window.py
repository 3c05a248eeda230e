# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the window that Companion generates fit for a laptop and for a projector."""

from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

_FIRST_WINDOW_PX = 1100, 700  # in a larger one, the text grows
_SCALE_STEP = 0.1  # so that dragging the window's edge does not lay it out at every pixel
_LEAST_PLOT_PX = 300, 160
_COLUMN_GAP_PX = 14
_SLIDER_STYLE = """
QSlider {{ min-height: {handle}px }}
QSlider::groove:horizontal {{ height: {groove}px; background: #b8b8b8; border-radius: 2px }}
QSlider::handle:horizontal {{
    width: {handle}px; margin: -{groove}px 0; background: #0072b2; border-radius: {groove}px
}}
"""


def lay_out(window: Any) -> None:
    """Spare height goes to the displays, which span several rows, and not to the controls."""
    grid = window.top_grid_layout
    grid.setHorizontalSpacing(_COLUMN_GAP_PX)
    for index in range(grid.count()):
        row, _, row_span, column_span = grid.getItemPosition(index)
        if row_span == 1:
            grid.setRowStretch(row, 0)
        widget = grid.itemAt(index).widget()
        is_narrow = column_span < grid.columnCount() / 2
        if is_narrow and widget and widget.inherits("RangeWidget"):
            _put_slider_below(widget)
    for plot in _children(window, "DisplayForm"):
        plot.setMinimumSize(*_LEAST_PLOT_PX)
    for slider in window.findChildren(QtWidgets.QSlider):
        slider.setTickPosition(slider.NoTicks)
    _Magnifier(window)
    if not window.settings.contains("geometry"):
        window.resize(*_FIRST_WINDOW_PX)


def _children(window: QtWidgets.QWidget, kind: str) -> list[Any]:
    """By the name of their class, which for GNU Radio's own plots only C++ knows."""
    return [one for one in window.findChildren(QtWidgets.QWidget) if one.inherits(kind)]


def _put_slider_below(control: Any) -> None:
    """Between its label and its number, a slider in a narrow place is too short to set."""
    if not (slider := control.findChild(QtWidgets.QSlider)) or slider is control.d_widget:
        return
    layout, first_line = control.layout(), QtWidgets.QHBoxLayout()
    first_line.addWidget(layout.takeAt(0).widget(), stretch=1)
    first_line.addWidget(layout.takeAt(0).widget())
    layout.setDirection(layout.TopToBottom)
    layout.setSpacing(0)
    layout.addLayout(first_line)
    layout.addWidget(slider)


class _Magnifier(QtCore.QObject):
    """Keeps the text and the sliders in proportion to the window."""

    def __init__(self, window: QtWidgets.QWidget) -> None:
        super().__init__(window)
        self._font, self._scale = QtWidgets.QApplication.font(), 0.0
        window.installEventFilter(self)

    def eventFilter(self, window: Any, event: Any) -> bool:
        if event.type() == QtCore.QEvent.Type.Resize:
            width_px, height_px = _FIRST_WINDOW_PX
            scale = max(1, min(window.width() / width_px, window.height() / height_px))
            if (scale := _SCALE_STEP * round(scale / _SCALE_STEP)) != self._scale:
                self._scale = scale
                self._magnify(window)
        return False

    def _magnify(self, window: Any) -> None:
        font = QtGui.QFont(self._font)
        font.setPointSizeF(self._scale * QtGui.QFontInfo(self._font).pointSizeF())
        QtWidgets.QApplication.setFont(font)
        groove_px = round(5 * self._scale)
        for slider in window.findChildren(QtWidgets.QSlider):
            slider.setStyleSheet(_SLIDER_STYLE.format(groove=groove_px, handle=3 * groove_px))
        for kind in "QwtScaleWidget", "QwtTextLabel":
            for text in _children(window, kind):
                text.setFont(font)
        for plot in _children(window, "DisplayPlot"):
            plot.setProperty("axes_label_font_size", font.pointSize())
