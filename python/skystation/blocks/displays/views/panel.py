# SPDX-License-Identifier: GPL-3.0-or-later
"""What the displays share: a frame that redraws at its own pace, plots and tables."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

from PyQt5 import QtCore, QtWidgets

# isort: split
import pyqtgraph  # takes whichever Qt was imported first

from .fonts import fixed_font
from .teardown import keep_application

pg = pyqtgraph

BLUE, ORANGE, GREEN, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#8a8a8a"
COLOUR_MAP = pg.colormap.get("viridis")

_REDRAW_MS = 200
_LEAST_PLOT_PX = 200, 120

pg.setConfigOptions(background="w", foreground="k", imageAxisOrder="row-major")
if "segmentedLineMode" in pg.CONFIG_OPTIONS:  # in 0.13.1 it fails on a thick line of one point
    pg.setConfigOptions(segmentedLineMode="off")


class Panel(QtWidgets.QGroupBox):
    """A block's thread only hands over its latest state, so a slow screen never holds it up."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        keep_application()
        self.grid = QtWidgets.QGridLayout(self)
        self.grid.setContentsMargins(4, 4, 4, 4)
        self._latest: list[Any] = []
        timer = QtCore.QTimer(self)
        timer.timeout.connect(self.refresh)
        timer.start(_REDRAW_MS)

    def post(self, *state: Any) -> None:
        """From any thread: has `draw` called with these, unless newer ones come first."""
        self._latest[:] = [state]

    def refresh(self) -> None:
        if self._latest:
            self.draw(*self._latest.pop())

    @abstractmethod
    def draw(self, *state: Any) -> None:
        """Shows that state, on the window's thread."""


class _Plot(pyqtgraph.PlotWidget):
    """Its text follows the window's font, which pyqtgraph's would not."""

    def changeEvent(self, event: QtCore.QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QtCore.QEvent.Type.FontChange:
            self.follow_font()

    def set_title(self, title: str) -> None:
        self.setTitle(title, size=f"{self.font().pointSizeF():.1f}pt")
        self.plotItem.titleLabel.setMaximumHeight(height := 1.6 * self.fontMetrics().height())
        self.plotItem.layout.setRowFixedHeight(0, height)
        self.plotItem.titleLabel.setMinimumWidth(0)

    def follow_font(self) -> None:
        font, chart = self.font(), self.plotItem
        for item in self.scene().items():
            if isinstance(item, QtWidgets.QGraphicsTextItem):
                item.setFont(font)
        for side in "bottom", "left":
            chart.getAxis(side).setTickFont(font)
            chart.getAxis(side).showLabel(bool(chart.getAxis(side).labelText))
        if chart.titleLabel.isVisible():
            self.set_title(chart.titleLabel.text)
        if chart.legend:
            for _, label in chart.legend.items:
                label.setText(label.text, size=f"{font.pointSizeF():.1f}pt")
            chart.legend.updateSize()


def plot(title: str, x_label: str = "", y_label: str = "", **ranges: tuple[float, float]) -> Any:
    """`xRange` and `yRange` fix an axis; otherwise it follows the data."""
    widget = _Plot(enableMenu=False)
    widget.setMinimumSize(*_LEAST_PLOT_PX)
    widget.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Ignored)
    widget.setMouseEnabled(False, False)
    widget.hideButtons()
    widget.plotItem.layout.setContentsMargins(2, 2, 12, 4)
    if title:
        widget.set_title(title)
    for side, label in ("bottom", x_label), ("left", y_label):
        widget.getAxis(side).enableAutoSIPrefix(False)
        if label:
            widget.setLabel(side, label)
    if ranges:
        widget.setRange(**ranges, padding=0)
    return widget


def line(colour: str) -> Any:
    """A pen that shows on a projector. It is slow on thousands of noisy points."""
    return pg.mkPen(colour, width=2)


def dots(widget: Any, colour: str, size: float = 3, **more: Any) -> Any:
    more.setdefault("symbol", "o")
    return widget.plot(pen=None, symbolPen=None, symbolBrush=colour, symbolSize=size, **more)


def image(widget: Any) -> Any:
    """For figures shown as colours, behind the axes' ticks."""
    item = pg.ImageItem()
    item.setLookupTable(COLOUR_MAP.getLookupTable(nPts=256))
    widget.addItem(item)
    return item


def readout(text: str = "") -> QtWidgets.QLabel:
    """A line of figures that neither jumps about nor widens the window."""
    label = QtWidgets.QLabel(text)
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    label.setFont(fixed_font())
    label.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
    return label


class Table(QtWidgets.QTableWidget):
    """The first `snug` columns are as wide as their text, and the others share the rest."""

    def __init__(self, headings: Sequence[str], snug: int = 0) -> None:
        super().__init__(0, len(headings))
        self.setHorizontalHeaderLabels(headings)
        self.setEditTriggers(self.NoEditTriggers)
        self.setSelectionBehavior(self.SelectRows)
        self.setSelectionMode(self.SingleSelection)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        across, down = self.horizontalHeader(), self.verticalHeader()
        for column in range(len(headings)):
            across.setSectionResizeMode(
                column, across.ResizeToContents if column < snug else across.Stretch
            )
        across.setHighlightSections(False)
        down.setMinimumSectionSize(0)
        down.hide()
        self._fit_rows()

    def changeEvent(self, event: Any) -> None:
        super().changeEvent(event)
        if event.type() == QtCore.QEvent.Type.FontChange:
            self._fit_rows()

    def _fit_rows(self) -> None:
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)

    def fill(self, rows: Iterable[Sequence[str]]) -> None:
        rows = list(rows)
        self.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                cell = QtWidgets.QTableWidgetItem(text)
                cell.setTextAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
                self.setItem(row, column, cell)
