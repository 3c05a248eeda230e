# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving end of the picture experiment."""

import math
from collections import deque
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr

from ...products.pictures.raster import (
    HEIGHT,
    WIDTH,
    Pixels,
    RowFinder,
    load_pixels,
    theoretical_ber,
)
from ..forgiving import forgiving
from .views.panel import BLUE, ORANGE, RED, Panel, dots, line, pg, plot, readout

_SETTLING_ROWS = 8  # after a change, while the buffers empty and the loops lock
_LEAST_ROWS = 5  # for a result to stay on the plot
_MOST_RESULTS = 100
_SHOWN_DB, _SHOWN_DECADES = (-1, 11), 6


@dataclass(frozen=True)
class _Count:
    """Under one set of conditions."""

    stated_ebn0_db: float
    rows: int = 0
    bit_errors: int = 0
    snr_sum: float = 0

    @property
    def bits(self) -> int:
        return self.rows * 24 * WIDTH

    @property
    def ber(self) -> float:
        return self.bit_errors / max(self.bits, 1)

    @property
    def ebn0_db(self) -> float:
        if math.isfinite(self.stated_ebn0_db):
            return self.stated_ebn0_db
        return 10 * math.log10(self.snr_sum / max(self.rows, 1) + 1e-3)


class _View(Panel):
    def __init__(self, title: str, sent: Pixels) -> None:
        super().__init__(title)
        pictures = []
        for column, name in enumerate(("Sent", "Received")):
            frame = plot(name, xRange=(0, WIDTH), yRange=(0, HEIGHT))
            frame.setAspectLocked()
            frame.invertY()
            frame.hideAxis("left")
            frame.hideAxis("bottom")
            pictures.append(pg.ImageItem(sent * np.uint8(name == "Sent"), levels=(0, 255)))
            frame.addItem(pictures[-1])
            self.grid.addWidget(frame, 0, column)
        self._received, self._cursor = pictures[1], frame.plot(pen=RED)
        chart = plot(
            "Bit error rate",
            "Eb/N0 (dB)",
            "BER",
            xRange=_SHOWN_DB,
            yRange=(-_SHOWN_DECADES - 0.4, 0.4),
        )
        chart.getAxis("left").setTicks(
            [[(-n, f"1e-{n}" if n else "1") for n in range(_SHOWN_DECADES + 1)]]
        )
        chart.showGrid(True, True, 0.15)
        chart.addLegend(offset=(4, -4), verSpacing=-6)
        levels_db = np.linspace(*_SHOWN_DB)
        theory = np.log10([theoretical_ber(level) for level in levels_db])
        chart.plot(levels_db, theory, pen=line("k"), name="Theory", antialias=True)
        self._marks = dots(chart, BLUE, 8, name="Earlier"), dots(chart, ORANGE, 11, name="Now")
        for marks in self._marks:
            marks.setData([0], [1])  # off the plot; the legend takes its colours from a point
        self._figures = readout()
        self.grid.addWidget(chart, 0, 2)
        self.grid.addWidget(self._figures, 1, 0, 1, 3)

    def draw(self, pixels: Pixels, row: int, earlier: list[_Count], now: _Count) -> None:
        self._received.setImage(pixels, levels=(0, 255))
        self._cursor.setData([0, WIDTH], [row + 1.5] * 2)
        for marks, counts in zip(self._marks, (earlier, [now]), strict=True):
            shown = [one for one in counts if one.bit_errors]
            marks.setData([one.ebn0_db for one in shown], [math.log10(one.ber) for one in shown])
        self._figures.setText(
            f"Eb/N0 {now.ebn0_db:.1f} dB: {now.bit_errors:,} of {now.bits:,} bits wrong.  "
            f"BER {now.ber:.2e}; in theory {theoretical_ber(now.ebn0_db):.2e}"
            if now.rows
            else "Waiting"
        )


@forgiving(ebn0_db=(-100, 100))
class picture_meter(gr.sync_block):
    """Builds up `picture_source`'s picture from soft BPSK symbols, and counts its errors.

    `path` and `caption` are the source's. With no `ebn0_db`, it is measured.
    """

    def __init__(
        self,
        path: str | Path = "",
        caption: str = "",
        ebn0_db: float | None = None,
        title: str = "",
    ) -> None:
        super().__init__("picture_meter", [np.float32], None)
        self._sent = load_pixels(path, caption)
        self._pixels = np.zeros_like(self._sent)
        self._finder = RowFinder()
        self._earlier: deque[_Count] = deque(maxlen=_MOST_RESULTS)
        self._count, self._settling_rows = _Count(math.nan), 0
        self._changes: list[_Count] = []
        self._view = _View(title, self._sent)
        self.set_conditions(ebn0_db)

    def qwidget(self) -> Any:
        return self._view

    def set_conditions(self, ebn0_db: float | None = None, others: object = None) -> None:
        """Leaves the result so far on the plot, and counts afresh. `others` is for Companion, which
        calls this whenever a variable in it changes."""
        self._changes[:] = [_Count(math.nan if ebn0_db is None else ebn0_db)]

    def work(self, input_items: Any, _: Any) -> int:
        if self._changes:
            if self._count.rows >= _LEAST_ROWS:
                self._earlier.append(self._count)
            self._count, self._settling_rows = self._changes.pop(), _SETTLING_ROWS
        for row, soft in self._finder.push(np.nan_to_num(input_items[0])):
            self._pixels[row] = np.packbits(soft > 0).reshape(WIDTH, 3)
            if self._settling_rows:
                self._settling_rows -= 1
            elif self._finder.has_found_sync or math.isfinite(self._count.stated_ebn0_db):
                self._score(soft * (2.0 * np.unpackbits(self._sent[row]) - 1))
            self._view.post(self._pixels.copy(), row, list(self._earlier), self._count)
        return len(input_items[0])

    def _score(self, rightness: Any) -> None:
        old = self._count
        self._count = replace(
            old,
            rows=old.rows + 1,
            bit_errors=old.bit_errors + int(np.sum(rightness <= 0)),
            snr_sum=old.snr_sum + rightness.mean() ** 2 / (2 * rightness.var() + 1e-10),
        )
