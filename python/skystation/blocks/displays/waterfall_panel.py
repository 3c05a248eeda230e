# SPDX-License-Identifier: GPL-3.0-or-later
"""A waterfall that sets its own colours."""

import math
from typing import Any

import numpy as np
from gnuradio import gr

from ...base.errors import InputError
from ...base.units import format_hz
from ..forgiving import forgiving
from .views.panel import Panel, image, plot, readout

_BINS = 512
_MOST_ROWS = 200
_MOST_SPECTRA_PER_ROW = 16  # bounds the work at any sample rate
_LEAST_RANGE_DB, _MOST_RANGE_DB = 20, 60  # noise alone stays dark, and a clean signal sharp
_MEASURED_S = 0.5
_NOISE_WIDTHS = 0.75, 1.5  # from the centre: clear of the signal, and inside a radio's filter
_WINDOW = np.hanning(_BINS) / math.sqrt(_BINS * np.sum(np.hanning(_BINS) ** 2))
_LEAST_POWER = 1e-20


class _View(Panel):
    def __init__(self, title: str, rate_hz: float, span_s: float, has_levels: bool) -> None:
        super().__init__(title)
        self._rate_hz, self._span_s = rate_hz, span_s
        self._plot = plot("", "Frequency", "Time ago (s)", yRange=(0, span_s))
        self._plot.invertY()
        self._image = image(self._plot)
        self._levels = readout()
        self.grid.addWidget(self._plot)
        if has_levels:
            self.grid.addWidget(self._levels)

    def draw(self, rows: Any, centre_hz: float, levels: str) -> None:
        unit_hz, unit = (1000, "kHz") if self._rate_hz > 4000 else (1, "Hz")
        is_far = abs(centre_hz) > 10 * self._rate_hz
        left = (centre_hz * (not is_far) - self._rate_hz / 2) / unit_hz
        width = self._rate_hz / unit_hz
        label = f"Offset from {format_hz(centre_hz)}" if is_far else "Frequency"
        self._plot.setLabel("bottom", f"{label} ({unit})")
        self._plot.setXRange(left, left + width, padding=0)
        rows_db = 10 * np.log10(rows + _LEAST_POWER)
        heard_db = rows_db[rows.any(axis=1)]
        floor_db, top_db = np.percentile(heard_db, (40, 99.9)) if len(heard_db) else (0, 0)
        floor_db = max(floor_db - 2, top_db - _MOST_RANGE_DB)
        self._image.setImage(rows_db, levels=(floor_db, max(top_db, floor_db + _LEAST_RANGE_DB)))
        self._image.setRect(left - width / _BINS / 2, 0, width, self._span_s)
        self._levels.setText(levels)


@forgiving(centre_hz=(-1e13, 1e13))
class waterfall_panel(gr.sync_block):
    """Shows the last `span_s` of complex samples, the newest at the top.

    With `signal_width_hz`, it also gives the power of a signal that wide at the centre, and of the
    noise in the same width, which it measures beside the signal.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        centre_hz: float = 0,
        span_s: float = 20,
        signal_width_hz: float = 0,
        title: str = "",
    ) -> None:
        super().__init__("waterfall_panel", [np.complex64], None)
        if not (1 <= sample_rate_hz <= 1e10 and 0 < span_s <= 86_400):
            raise InputError("a waterfall needs a sample rate above 0, and a span of up to a day")
        if signal_width_hz and not 1 / 100 <= signal_width_hz / sample_rate_hz <= 1 / 3:
            raise InputError("the signal's width must be a hundredth to a third of the sample rate")
        self.set_output_multiple(_BINS)
        spectra = span_s * sample_rate_hz / _BINS
        self._per_row = math.ceil(spectra / _MOST_ROWS)
        self._stride = math.ceil(self._per_row / _MOST_SPECTRA_PER_ROW)
        self._rows = np.zeros((math.ceil(spectra / self._per_row), _BINS), np.float32)
        row_s = self._per_row * _BINS / sample_rate_hz
        self._measured_rows = math.ceil(_MEASURED_S / row_s)
        self._width_hz, self._rate_hz = signal_width_hz, sample_rate_hz
        self._taken: list[Any] = []
        self._count = 0
        self._view = _View(title, sample_rate_hz, len(self._rows) * row_s, bool(signal_width_hz))
        self.set_centre_hz(centre_hz)

    def qwidget(self) -> Any:
        return self._view

    def set_centre_hz(self, centre_hz: float) -> None:
        self._centre_hz = centre_hz
        self._view.post(self._rows, centre_hz, "")

    def work(self, input_items: Any, _: Any) -> int:
        count = len(input_items[0]) // _BINS * _BINS
        pieces = input_items[0][:count].reshape(-1, _BINS)
        while len(pieces):
            now, pieces = np.split(pieces, [self._per_row - self._count])
            self._taken.append(now[-self._count % self._stride :: self._stride].copy())
            self._count = (self._count + len(now)) % self._per_row
            if not self._count:
                self._add_row()
        return count

    def _add_row(self) -> None:
        samples = np.nan_to_num(np.concatenate(self._taken), posinf=0, neginf=0)
        self._taken.clear()
        row = np.fft.fftshift(np.mean(abs(np.fft.fft(samples * _WINDOW)) ** 2, axis=0))
        self._rows = np.vstack([row.clip(0, 1e30).astype(np.float32), self._rows[:-1]])
        self._view.post(self._rows, self._centre_hz, self._levels() if self._width_hz else "")

    def _levels(self) -> str:
        recent = self._rows[: self._measured_rows].mean(axis=0) + _LEAST_POWER
        widths = abs(np.arange(_BINS) - _BINS // 2) * self._rate_hz / _BINS / self._width_hz
        floor = np.median(recent[(widths >= _NOISE_WIDTHS[0]) & (widths <= _NOISE_WIDTHS[1])])
        noise = floor * _BINS * self._width_hz / self._rate_hz
        signal = np.sum(recent[widths <= 0.5] - floor)
        shown = f"{10 * math.log10(signal):5.1f}" if signal > noise / 10 else " none"
        return f"Signal {shown}  noise {10 * math.log10(noise):5.1f} dBFS"
