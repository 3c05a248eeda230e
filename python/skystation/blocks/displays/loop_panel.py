# SPDX-License-Identifier: GPL-3.0-or-later
"""The inside of a BPSK receiver."""

import math
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...base.errors import InputError
from ...base.ports import to_pdu
from .views.panel import BLUE, GREEN, RED, Panel, dots, line, plot, readout

_STEP = 64  # symbols; short enough that a fade or a burst's end spoils few of them
_SHOWN_SYMBOLS = 8 * _STEP
_EYE_TRACES = 80
_EYE_POINTS = 16  # for each symbol
_HISTORY_S = 10
_MOST_HISTORY_POINTS = 500
_REPORT_S = 0.2
# Of the power, on the real axis less the imaginary. Noise alone gets there in one step of 1,000,
# and BPSK at an Eb/N0 of 0 dB gives 0.5.
_LEAST_REAL_EXCESS = 0.4


class _View(Panel):
    def __init__(self, title: str, baud: float) -> None:
        super().__init__(title)
        self._times_ms = np.arange(_SHOWN_SYMBOLS) * 1000 / baud
        short, long = (0, self._times_ms[-1]), (-_HISTORY_S, 0)
        eye = plot(
            "Eye diagram", "Time (symbols)", "Amplitude", xRange=(-1.1, 1.1), yRange=(-1.8, 1.8)
        )
        points = plot(
            "Constellation", "In-phase", "Quadrature", xRange=(-1.8, 1.8), yRange=(-1.8, 1.8)
        )
        phase = plot("Loop phase", "Time (ms)", "Phase (°)", xRange=short, yRange=(-250, 250))
        error = plot("Phase error", "Time (ms)", "Error (°)", xRange=short, yRange=(-125, 125))
        self._frequency_plot = plot("Loop frequency", "Time (s)", "Offset (Hz)", xRange=long)
        lock = plot("Lock detector", "Time (s)", "Lock", xRange=long, yRange=(-0.2, 1.2))
        points.setAspectLocked()
        for widget, step in (eye, 1), (points, 1), (phase, 180), (error, 90), (lock, 0.5):
            widget.getAxis("left").setTickSpacing(step, step)
        for number, widget in enumerate((eye, points, phase, error, self._frequency_plot, lock)):
            widget.showGrid(True, True, 0.15)
            self.grid.addWidget(widget, number % 2, number // 2)
        self._eye, self._points = eye.plot(pen=f"{BLUE}50"), dots(points, BLUE)
        self._phase, self._error = phase.plot(pen=line(RED)), error.plot(pen=RED)
        self._frequency = self._frequency_plot.plot(pen=line(GREEN))
        self._lock = lock.plot(pen=line(GREEN))
        self._figures = readout()
        self.grid.addWidget(self._figures, 2, 0, 1, 3)

    def draw(self, recent: list[Any], history: Any, snr_db: float | None) -> None:
        samples, symbols, phase_rad, error_rad = recent
        self._eye.setData(*_eye_traces(samples, phase_rad), connect="finite")
        self._points.setData(symbols.real, symbols.imag)
        self._phase.setData(self._times_ms, np.degrees(phase_rad))
        self._error.setData(self._times_ms, np.degrees(error_rad))
        times_s, frequency_hz, lock = history.T
        self._frequency.setData(times_s - times_s[-1], frequency_hz)
        self._frequency_plot.setYRange(
            float(frequency_hz.min()) - 10, float(frequency_hz.max()) + 10
        )
        self._lock.setData(times_s - times_s[-1], lock)
        snr = "not locked" if snr_db is None else f"Eb/N0 {snr_db:4.1f} dB"
        self._figures.setText(
            f"Frequency {frequency_hz[-1]:+z7.1f} Hz    phase error "
            f"{np.degrees(error_rad.std()):4.1f}° rms    lock {lock[-1]:.2f}    {snr}"
        )


def _eye_traces(samples: Any, phase_rad: Any) -> tuple[Any, Any]:
    """Turned by the loop's phase, and smoothed by interpolation. NaN parts the traces."""
    places = np.arange(len(samples)) * len(phase_rad) / len(samples)
    turned = samples * np.exp(-1j * np.interp(places, range(len(phase_rad)), np.unwrap(phase_rad)))
    count = _EYE_POINTS * len(phase_rad)
    smooth = np.fft.irfft(np.fft.rfft(turned.real), count) * count / len(samples)
    offsets = np.arange(-_EYE_POINTS, _EYE_POINTS + 2)
    traces = smooth[_EYE_POINTS * (_STEP + 2 * np.arange(_EYE_TRACES))[:, None] + offsets]
    traces[:, -1] = np.nan
    return np.tile(offsets / _EYE_POINTS, _EYE_TRACES), traces.ravel()


def _snr_db(symbols: Any) -> float | None:
    """Eb/N0 from the steps that hold locked BPSK, whose imaginary part is half the noise."""
    steps = symbols.reshape(-1, _STEP)
    real, imaginary = (np.mean(part**2, axis=1) + 1e-12 for part in (steps.real, steps.imag))
    is_locked = real - imaginary > _LEAST_REAL_EXCESS * (real + imaginary)
    if is_locked.mean() < 0.5:
        return None
    return 10 * math.log10(np.median(((real - imaginary) / (2 * imaginary))[is_locked]))


class loop_panel(gr.basic_block):
    """Shows the eye, the constellation and a Costas loop's state, and gives Eb/N0 on `snr`.

    Input 0 has `samples_per_symbol` for each symbol, the first at its centre, from before the loop.
    The other five are the loop's outputs.
    """

    def __init__(self, baud: float, samples_per_symbol: int = 4, title: str = "") -> None:
        super().__init__("loop_panel", [np.complex64] * 2 + [np.float32] * 4, None)
        if not (1 <= baud <= 1e7 and 2 <= samples_per_symbol <= _EYE_POINTS):
            raise InputError(
                f"the baud rate must be 1 to 1e7, with 2 to {_EYE_POINTS} samples a symbol"
            )
        self.message_port_register_out(pmt.intern("snr"))
        self._baud, self._per_symbol = baud, (samples_per_symbol, 1, 1, 1, 1, 1)
        self._per_report = max(_SHOWN_SYMBOLS, _STEP * round(_REPORT_S * baud / _STEP))
        self._per_point = math.ceil(_HISTORY_S * baud / _MOST_HISTORY_POINTS)
        self._history: deque[Any] = deque(maxlen=_MOST_HISTORY_POINTS)
        self._gathered: list[list[Any]] = []
        self._count = 0
        self._view = _View(title, baud)

    def qwidget(self) -> Any:
        return self._view

    def forecast(self, room: int, inputs: int) -> list[int]:
        return [_STEP * size for size in self._per_symbol]

    def general_work(self, inputs: Any, _: Any) -> int:
        ports = list(zip(inputs, self._per_symbol, strict=True))
        room = self._per_report - self._count % self._per_report
        count = min(room, *(len(values) // size for values, size in ports))
        self._gathered.append([values[: count * size].copy() for values, size in ports])
        for port, size in enumerate(self._per_symbol):
            self.consume(port, count * size)
        self._count += count
        if count == room:
            self._report(
                [np.nan_to_num(np.concatenate(one)) for one in zip(*self._gathered, strict=True)]
            )
            self._gathered.clear()
        return 0

    def _report(self, streams: list[Any]) -> None:
        _, symbols, _, _, frequency_hz, lock = streams
        first = self._count - len(symbols)
        for at in range(-first % self._per_point, len(symbols), self._per_point):
            self._history.append(((first + at) / self._baud, frequency_hz[at], lock[at]))
        if (snr_db := _snr_db(symbols)) is not None:
            self.message_port_pub(pmt.intern("snr"), to_pdu(b"", {"snr_db": snr_db}))
        recent = [
            values[-_SHOWN_SYMBOLS * size :]
            for values, size in zip(streams[:4], self._per_symbol, strict=False)
        ]
        self._view.post(recent, np.array(self._history), snr_db)
