# SPDX-License-Identifier: GPL-3.0-or-later
"""WSPR spots in a table, under a countdown to the next."""

import time
from collections import deque
from collections.abc import Sequence
from typing import Any

from PyQt5 import QtWidgets

from ...base.units import format_time
from ...wspr.bands import SLOT_S
from ...wspr.spot import Spot
from ..message_block import MessageBlock
from ..wspr.wspr_log import read_spot
from .views.panel import Panel, Table

_HEADINGS = "UTC", "SNR (dB)", "DT (s)", "Frequency (Hz)", "Drift (Hz)", "Spread (Hz)", "Message"
_MOST_SPOTS = 500
_DECODED_AT_S = 118
_LATEST_JOINING_S = 10  # a slot that began longer ago than this has lost much of its signal


class _View(Panel):
    def __init__(self, title: str) -> None:
        super().__init__(title)
        self._table, self._countdown = Table(_HEADINGS), QtWidgets.QProgressBar()
        self._countdown.setRange(0, SLOT_S)
        self._opened_s = time.time()
        self.grid.addWidget(self._countdown)
        self.grid.addWidget(self._table)

    def refresh(self) -> None:
        super().refresh()
        now_s = time.time()
        into_s = int(now_s % SLOT_S)
        if now_s - into_s < self._opened_s - _LATEST_JOINING_S:
            state = f"The first whole slot starts in {SLOT_S - into_s} s"
        elif into_s < _DECODED_AT_S:
            state = f"Listening; spots in {_DECODED_AT_S - into_s} s"
        else:
            state = "Decoding"
        self._countdown.setValue(into_s)
        self._countdown.setFormat(f"{format_time(int(now_s))[11:19]} UTC.  {state}")

    def draw(self, spots: Sequence[Spot]) -> None:
        newest_first = sorted(spots, key=lambda spot: (-round(spot.offset_s), spot.freq_hz))
        self._table.fill(map(_cells, newest_first))


def _cells(spot: Spot) -> list[str]:
    return [
        f"{spot.offset_s:z.0f} s" if spot.time_s is None else format_time(spot.time_s)[11:16],
        *(f"{spot.snr_db:z.0f}", f"{spot.dt_s:+z.1f}", f"{spot.freq_hz:,.1f}"),
        *(f"{spot.drift_hz:+z.1f}", f"{spot.spread_hz:.2f}", spot.message),
    ]


class spot_table(MessageBlock):
    """Lists the latest `spots`, and counts down the slot by the computer's clock."""

    def __init__(self, title: str = "") -> None:
        super().__init__({"spots": self._on_spot})
        self._spots: deque[Spot] = deque(maxlen=_MOST_SPOTS)
        self._view = _View(title)

    def qwidget(self) -> Any:
        return self._view

    def _on_spot(self, message: Any) -> None:
        if spot := read_spot(message, self.name()):
            self._spots.append(spot)
            self._view.post(list(self._spots))
