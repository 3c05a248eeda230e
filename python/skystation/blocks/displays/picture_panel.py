# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture as it builds up."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

from ...products.pictures.files import received_picture
from ..message_block import MessageBlock
from .views.panel import Panel, readout


class _Canvas(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(240, 180)
        self.setSizePolicy(QtWidgets.QSizePolicy.Expanding, QtWidgets.QSizePolicy.Expanding)
        self.image = QtGui.QImage()

    def paintEvent(self, _: Any) -> None:
        with QtGui.QPainter(self) as painter:
            painter.fillRect(self.rect(), QtGui.QColor("#202020"))
            if not self.image.isNull():
                fitted = self.image.scaled(
                    self.size(),
                    QtCore.Qt.AspectRatioMode.KeepAspectRatio,
                    QtCore.Qt.TransformationMode.SmoothTransformation,
                )
                painter.drawImage(self.rect().center() - fitted.rect().center(), fitted)


class _View(Panel):
    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.canvas, self._caption = _Canvas(), readout("No picture has arrived yet.")
        self.grid.addWidget(self.canvas)
        self.grid.addWidget(self._caption)
        self._path: Path | None = None
        self._drawn: object = None

    def draw(self, path: Path) -> None:
        self._path = path

    def refresh(self) -> None:
        """Reads the file again whenever it has been rewritten."""
        super().refresh()
        with suppress(OSError, ValueError):
            if self._path and (stamp := (self._path, self._path.stat().st_mtime_ns)) != self._drawn:
                self._drawn = stamp
                self._show(self._path)

    def _show(self, path: Path) -> None:
        # Qt's own reader would complain on the terminal of each JPEG that is still short.
        if picture := received_picture(path):
            (width, height), pixels = picture.size, picture.tobytes()
            image = QtGui.QImage(pixels, width, height, 3 * width, QtGui.QImage.Format_RGB888)
            self.canvas.image = image.copy()
            self._caption.setText(f"{path.name}, {width}×{height}")
            self.canvas.update()


class picture_panel(MessageBlock):
    """Shows the image file whose path last reached `picture`, and follows it as it is rewritten."""

    def __init__(self, title: str = "") -> None:
        super().__init__({"picture": self._on_picture})
        self._view = _View(title)

    def qwidget(self) -> Any:
        return self._view

    def _on_picture(self, message: Any) -> None:
        if path := self._bytes_of(message):
            self._view.post(Path(os.fsdecode(path)))
