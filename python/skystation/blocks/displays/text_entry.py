# SPDX-License-Identifier: GPL-3.0-or-later
"""A line to type in, for Qt flowgraphs."""

from typing import Any

import pmt
from PyQt5 import QtWidgets

from ..message_block import MessageBlock


class text_entry(MessageBlock):
    """Each line leaves `text` as a string.

    Only Enter or the button sends; GNU Radio's own edit box also does when it loses the focus.
    `first_text` is sent as the flowgraph starts.
    """

    def __init__(self, title: str = "", first_text: str = "") -> None:
        super().__init__({}, ["text"])
        self._first_text = first_text
        self._line = QtWidgets.QLineEdit()
        self._line.returnPressed.connect(self._send_line)
        button = QtWidgets.QPushButton("Send")
        button.clicked.connect(self._send_line)
        self._view = QtWidgets.QGroupBox(title)
        self._view.setSizePolicy(QtWidgets.QSizePolicy.Preferred, QtWidgets.QSizePolicy.Fixed)
        row = QtWidgets.QHBoxLayout(self._view)
        row.addWidget(self._line)
        row.addWidget(button)

    def qwidget(self) -> Any:
        return self._view

    def start(self) -> bool:
        self._send(self._first_text)
        self._first_text = ""  # a flowgraph starts again each time it is unlocked
        return True

    def _send_line(self) -> None:
        self._send(self._line.text())
        self._line.clear()

    def _send(self, text: str) -> None:
        if text:
            self._publish("text", pmt.intern(text.encode(errors="replace").decode()))
