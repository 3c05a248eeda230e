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
_MOST_WAITING = 256


class _Rows(gr.sync_block):
    """Is called once a second, so that Python holds up nothing."""

    def __init__(self, points: int, seconds: int) -> None:
        super().__init__("spectrum rows", [(np.float32, points)], None)
        self.waiting: deque[tuple[float, Any]] = deque(maxlen=_MOST_WAITING)
        self._seconds, self._total = seconds, np.zeros(points)

    def work(self, inputs: Sequence[Any], _: object) -> int:
        for count, power in enumerate(inputs[0], self.nitems_read(0) + 1):
            self._total += power
            if count % self._seconds == 0:
                self.waiting.append((count - self._seconds / 2, self._total))
                self._total = np.zeros_like(self._total)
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
        step_s: int,
    ) -> None:
        self._spans, self._band = spans, (centre_hz, sample_rate_hz)
        bin_hz = min(high - low for low, high in spans) / BINS
        points = min(max(2 ** math.ceil(math.log2(sample_rate_hz / bin_hz)), BINS), _MOST_POINTS)
        stride = max(round(sample_rate_hz / LOOKS_PER_S), points)
        looks = max(round(sample_rate_hz / stride), 1)  # in a second; more would need long buffers
        self._second_s = looks * stride / sample_rate_hz
        self._rows = _Rows(points, step_s)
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
            middle, power = self._rows.waiting.popleft()
            time_s = first_sample_s + middle * self._second_s
            found += enumerate(spectrum_of(time_s, power, *self._band, one) for one in self._spans)
        return found
