# SPDX-License-Identifier: GPL-3.0-or-later
"""A beacon that knows which of its lines got through."""

import re
from collections import deque
from threading import Lock
from typing import Any

from PyQt5 import QtGui, QtWidgets

from ...base.errors import InputError
from ...base.ports import to_pdu
from ..displays.views.panel import GREEN, RED, Panel, readout
from ..forgiving import forgiving
from ..paced_block import PacedBlock

_REMEMBERED = 1000  # lines; one that comes later than that stays lost
_PATIENCE_S = 4  # for a line to pass the transmitter, the receiver and their buffers
_MARK_PX = 8
_COLOURS = {"heard": GREEN, "lost": RED, "due": "#bbbbbb"}
_INTERVALS_S = 0.05, 3600


class _Strip(QtWidgets.QWidget):
    """A mark for each line, the newest on the right."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(16)
        self.fates: list[str] = []

    def paintEvent(self, _: Any) -> None:
        with QtGui.QPainter(self) as painter:
            for place, fate in enumerate(self.fates[-max(self.width() // _MARK_PX, 1) :]):
                colour = QtGui.QColor(_COLOURS[fate])
                painter.fillRect(place * _MARK_PX, 0, _MARK_PX - 2, self.height(), colour)


class _View(Panel):
    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.setSizePolicy(QtWidgets.QSizePolicy.Preferred, QtWidgets.QSizePolicy.Fixed)
        self._strip, self._counts = _Strip(), readout()
        self.grid.addWidget(self._counts)
        self.grid.addWidget(self._strip)

    def draw(self, fates: list[str], sent: int, heard: int) -> None:
        lost = sent - heard - fates.count("due")
        share = f" ({lost / (lost + heard):.0%})" if lost else ""
        self._counts.setText(f"Sent {sent}, heard {heard}, lost {lost}{share}")
        self._strip.fates = fates
        self._strip.update()


@forgiving(interval_s=_INTERVALS_S)
class numbered_beacon(PacedBlock):
    """Gives `#1 text`, `#2 text` and so on at `text`, and counts those that reach `frames`."""

    def __init__(self, text: str, interval_s: float = 1, title: str = "") -> None:
        super().__init__({"frames": self._on_frame}, ["text"])
        self._text = text.encode(errors="replace")
        self._pattern = re.compile(rb"#(\d{1,12}) " + re.escape(self._text[:32]))
        self._sent = self._heard = 0
        self._is_heard: deque[bool] = deque(maxlen=_REMEMBERED)
        self._lock = Lock()
        self._view = _View(title)
        self.set_interval_s(interval_s)

    def qwidget(self) -> Any:
        return self._view

    def set_interval_s(self, interval_s: float) -> None:
        if not _INTERVALS_S[0] <= interval_s <= _INTERVALS_S[1]:
            raise InputError("the interval must be {} to {} s".format(*_INTERVALS_S))
        self._interval_s = interval_s

    def _tick(self) -> float:
        with self._lock:
            self._sent += 1
            self._is_heard.append(False)
            self._show()
        self._publish("text", to_pdu(b"#%d %s" % (self._sent, self._text)))
        return self._interval_s

    def _on_frame(self, pdu: Any) -> None:
        if not (found := self._pattern.search(self._bytes_of(pdu) or b"")):
            return
        with self._lock:
            age = self._sent - int(found[1])
            if 0 <= age < len(self._is_heard) and not self._is_heard[-1 - age]:
                self._is_heard[-1 - age] = True
                self._heard += 1
                self._show()

    def _show(self) -> None:
        fates = ["heard" if is_heard else "lost" for is_heard in self._is_heard]
        for age in range(min(int(_PATIENCE_S / self._interval_s) + 1, len(fates))):
            if fates[-1 - age] == "heard":
                break
            fates[-1 - age] = "due"
        self._view.post(fates, self._sent, self._heard)
