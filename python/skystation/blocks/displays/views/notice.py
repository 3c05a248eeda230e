# SPDX-License-Identifier: GPL-3.0-or-later
"""A line at the foot of a flowgraph's window for warnings, which few would see in the console."""

import logging

from PyQt5 import QtCore, QtGui, QtWidgets

from ....base.text import printable
from .teardown import keep_application

_SHOWN_MS = 15_000


class Notice(QtWidgets.QLabel):
    _arrived = QtCore.pyqtSignal(str)  # from any thread to Qt's

    def __init__(self, logger: logging.Logger) -> None:
        super().__init__()
        keep_application()
        self.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        # A style sheet would stop the text from growing with the window.
        colours = self.palette()
        colours.setColor(colours.Window, QtGui.QColor("#fde3d4"))
        colours.setColor(colours.WindowText, QtGui.QColor("#7a2100"))
        self.setPalette(colours)
        self.setAutoFillBackground(True)
        self.setMargin(6)
        self.hide()
        self._timer = QtCore.QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.hide)
        self._arrived.connect(self._show)
        handler = _Relay(self._arrived)
        logger.addHandler(handler)
        self.destroyed.connect(lambda: logger.removeHandler(handler))

    def _show(self, text: str) -> None:
        self.setText(text)
        self.show()
        self._timer.start(_SHOWN_MS)


class _Relay(logging.Handler):
    def __init__(self, signal: QtCore.pyqtBoundSignal) -> None:
        super().__init__(logging.WARNING)
        self._signal = signal

    def emit(self, record: logging.LogRecord) -> None:
        self._signal.emit(printable(record.getMessage()))
