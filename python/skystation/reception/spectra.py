# SPDX-License-Identifier: GPL-3.0-or-later
"""Waterfall rows from a radio's samples, at a cost that hardly depends on their rate."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import blocks, fft, gr

from ..logs.trace import BINS, Span, Spectrum, spectrum_of

LOOKS_PER_S = 50  # so that a frame of 20 ms is seen
_MOST_POINTS = 1 << 15
_MOST_WAITING = 4096


class _Rows(gr.sync_block):
    """Is called once a row, so that Python holds up nothing."""

    def __init__(self, points: int) -> None:
        super().__init__("spectrum rows", [(np.float32, points)], None)
        self.waiting: deque[tuple[int, Any]] = deque(maxlen=_MOST_WAITING)

    def work(self, inputs: Sequence[Any], _: object) -> int:
        self.waiting.extend(enumerate(inputs[0].copy(), self.nitems_read(0)))
        return len(inputs[0])


class Spectra:
    """Connects itself to the source. Each span gets its own rows, one every `step_s`."""

    def __init__(
        self,
        flowgraph: Any,
        source: Any,
        sample_rate_hz: float,
        centre_hz: float,
        spans: Sequence[Span],
        step_s: float,
    ) -> None:
        self._spans, self._band = spans, (centre_hz, sample_rate_hz)
        bin_hz = min(high - low for low, high in spans) / BINS
        points = min(max(2 ** math.ceil(math.log2(sample_rate_hz / bin_hz)), BINS), _MOST_POINTS)
        stride = max(round(sample_rate_hz / LOOKS_PER_S), points)
        looks = max(round(step_s * sample_rate_hz / stride), 1)
        self._row_s = looks * stride / sample_rate_hz
        self._rows = _Rows(points)
        flowgraph.connect(
            source,
            blocks.keep_m_in_n(gr.sizeof_gr_complex, points, stride, 0),
            blocks.stream_to_vector(gr.sizeof_gr_complex, points),
            fft.fft_vcc(points, True, fft.window.hann(points), True),
            blocks.complex_to_mag_squared(points),
            blocks.integrate_ff(looks, points),
            self._rows,
        )

    def take(self, first_sample_s: float) -> list[tuple[int, Spectrum]]:
        """The new rows, each with the index of its span."""
        found: list[tuple[int, Spectrum]] = []
        while self._rows.waiting and math.isfinite(first_sample_s):
            number, power = self._rows.waiting.popleft()
            time_s = first_sample_s + (number + 0.5) * self._row_s
            found += enumerate(spectrum_of(time_s, power, *self._band, one) for one in self._spans)
        return found
