# SPDX-License-Identifier: GPL-3.0-or-later
"""A scrolling text window for Qt flowgraphs."""

from typing import Any

import pmt
from PyQt5 import QtCore, QtGui, QtWidgets

from ...link.lines import TextStream, printable_lines
from ..message_block import MessageBlock
from .views.fonts import fixed_font

_MOST_LINES = 2000


class _View(QtWidgets.QGroupBox):
    arrived = QtCore.pyqtSignal(str)  # carries text from the block's thread to Qt's

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self._page = QtWidgets.QPlainTextEdit()
        self._page.setReadOnly(True)
        self._page.setMaximumBlockCount(_MOST_LINES)
        self._page.setUndoRedoEnabled(False)
        self._page.setFont(fixed_font())
        QtWidgets.QVBoxLayout(self).addWidget(self._page)
        self.arrived.connect(self._append)

    def _append(self, text: str) -> None:
        bar = self._page.verticalScrollBar()
        was_at_end = bar.value() == bar.maximum()
        end = QtGui.QTextCursor(self._page.document())
        end.movePosition(QtGui.QTextCursor.End)
        end.insertText(text)
        if was_at_end:
            bar.setValue(bar.maximum())


class text_panel(MessageBlock):
    """Shows what reaches `text`: PDUs as a stream of UTF-8, and any other message as a line."""

    def __init__(self, title: str = "") -> None:
        super().__init__({"text": self._on_text})
        self._stream = TextStream()
        self._view = _View(title)

    def qwidget(self) -> Any:
        return self._view

    def _on_text(self, message: Any) -> None:
        value = pmt.cdr(message) if pmt.is_pair(message) else message
        is_text = pmt.is_u8vector(value) or pmt.is_symbol(value)
        data = self._bytes_of(message, b"\n") if is_text else f"{message}\n".encode()
        self._view.arrived.emit(printable_lines(self._stream.decode(data or b"")))
