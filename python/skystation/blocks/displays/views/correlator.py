# SPDX-License-Identifier: GPL-3.0-or-later
"""The Correlator Panel's table and plots."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PyQt5 import QtWidgets

from ....base.units import format_time
from ....wspr.correlation import BAND_EDGE_HZ, HEADINGS, LEAST_PEAK_DB, Candidate, Correlation
from ....wspr.spot import Spot
from .panel import BLUE, GREEN, RED, Panel, Table, dots, image, line, pg, plot, readout

_BALANCE = "(P1 + P3) − (P0 + P2)"
_SYMBOL_HEADINGS = "Symbol", "Sync bit", "P0", "P1", "P2", "P3", _BALANCE, "Agrees"
_SHADE = "#ffe2b8"
_MOST_NUMBERED = 20
_LEAST_PLOT_PX = 100  # three rows of them must fit a laptop, with room to spare


def _db(powers: Any) -> Any:
    return 10 * np.log10(np.maximum(powers, 1e-10))


class CorrelatorView(Panel):
    def __init__(self, title: str) -> None:
        super().__init__(title)
        self._found: Correlation | None = None
        self._status = readout("Waiting for the end of a two-minute slot")
        self._table = Table(
            ["", *(heading.replace(", ", "\n") for heading in HEADINGS)], snug=len(HEADINGS)
        )
        self._table.itemSelectionChanged.connect(self._draw_chosen)
        self._spectrum = plot(
            "Mean spectrum, relative to the noise", "Frequency (Hz)", "Level (dB)"
        )
        self._spectrum.setMouseEnabled(True, False)
        self._sorted = plot("Sorted spectrum", "Share of the bins (%)", "Level (dB)")
        self._balances = plot("Tone balance, shaded where the sync bit is 1", "Symbol", "Balance")
        self._surface = plot("Sync search", "Start, DT (s)", "Drift (Hz)")
        self._sequence = plot("Autocorrelation of the sync sequence", "Lag (symbols)", "Sum")
        self._symbols = Table(_SYMBOL_HEADINGS)
        tabs = QtWidgets.QTabWidget()
        tabs.addTab(self._balances, "Sync bits")
        tabs.addTab(self._symbols, "Values by symbol")
        tabs.addTab(self._sequence, "Autocorrelation")
        for widget in self._spectrum, self._sorted, self._surface, self._balances, self._sequence:
            widget.setMinimumHeight(_LEAST_PLOT_PX)
        for widget in self._table, tabs:
            widget.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Ignored)
        self.grid.addWidget(self._status, 0, 0, 1, 3)
        self.grid.addWidget(self._table, 1, 0, 2, 1)
        self.grid.addWidget(self._spectrum, 1, 1, 1, 2)
        self.grid.addWidget(self._sorted, 2, 1)
        self.grid.addWidget(self._surface, 2, 2)
        self.grid.addWidget(tabs, 3, 0, 1, 3)
        for number, share in enumerate((5, 3, 3)):
            self.grid.setColumnStretch(number, share)
            self.grid.setRowStretch(number + 1, 1)

    def draw(self, found: Correlation, spots: Sequence[Spot]) -> None:
        before = self._chosen()
        self._found = None  # until the table is whole
        self._table.fill(
            [str(number), *one.cells(found.centre_hz, one.message_among(spots, found.centre_hz))]
            for number, one in enumerate(found.candidates, 1)
        )
        apart_hz = [abs(one.freq_hz - before.freq_hz) if before else 0 for one in found.candidates]
        self._table.selectRow(int(np.argmin(apart_hz or [0])))
        self._found = found
        when = f"{found.offset_s:z.0f} s" if found.time_s is None else format_time(found.time_s)
        self._status.setText(
            f"Slot at {when}: {len(found.candidates)} candidates; noise {found.noise_db:.1f} dBFS "
            "in 2500 Hz. Click on a candidate to see its workings."
        )
        self._draw_sorted(found)
        signs = 2 * found.sync_bits - 1
        lags = np.arange(1 - len(signs), len(signs))
        self._sequence.plot(lags, np.correlate(signs, signs, "full"), pen=BLUE, clear=True)
        self._draw_chosen()

    def _chosen(self) -> Candidate | None:
        row = self._table.currentRow()
        return self._found.candidates[row] if self._found and row >= 0 else None

    def _draw_chosen(self) -> None:
        if not (found := self._found):
            return
        self._draw_spectrum(found)
        self._balances.clear()
        self._surface.clear()
        self._symbols.setRowCount(0)
        if chosen := self._chosen():
            self._spectrum.addLine(
                x=found.centre_hz + chosen.freq_hz, z=-1, pen=pg.mkPen(_SHADE, width=9)
            )
            self._draw_balances(found, chosen)
            self._draw_surface(found, chosen)

    def _draw_spectrum(self, found: Correlation) -> None:
        in_band = abs(found.freqs_hz) <= BAND_EDGE_HZ + 2
        freqs_hz, levels_db = (
            found.centre_hz + found.freqs_hz[in_band],
            _db(found.smoothed[in_band]),
        )
        self._spectrum.plot(freqs_hz, _db(found.mean[in_band]), pen="#cccccc", clear=True)
        self._spectrum.plot(freqs_hz, levels_db, pen=line(BLUE), antialias=True)
        self._spectrum.addLine(y=0, pen=GREEN)
        self._spectrum.setYRange(-2, max(1.25 * float(levels_db.max()), 4))
        for number, one in enumerate(found.candidates[:_MOST_NUMBERED], 1):
            label = pg.TextItem(str(number), "k", anchor=(0.5, 1))
            peak_hz = found.centre_hz + one.peak_hz
            label.setPos(peak_hz, np.interp(peak_hz, freqs_hz, levels_db))
            self._spectrum.addItem(label, ignoreBounds=True)

    def _draw_sorted(self, found: Correlation) -> None:
        levels_db = np.sort(_db(found.smoothed[abs(found.freqs_hz) <= BAND_EDGE_HZ]))
        pen = line(BLUE)
        self._sorted.plot(np.linspace(0, 100, len(levels_db)), levels_db, pen=pen, clear=True)
        self._sorted.setYRange(-1.5, 4)
        levels = (
            (0, "Noise, at 30%", GREEN, 0),
            (_db(1 + 10 ** (LEAST_PEAK_DB / 10)), "Least peak", RED, 1),
        )
        for level_db, text, colour, is_above in levels:
            style = {"color": colour, "position": 0.3, "anchors": [(0.5, is_above)] * 2}
            self._sorted.addLine(y=level_db, pen=colour, label=text, labelOpts=style)
        dots(self._sorted, GREEN, 8).setData([30], [0])

    def _draw_balances(self, found: Correlation, chosen: Candidate) -> None:
        symbols, bits, balances = np.arange(len(found.sync_bits)), found.sync_bits, chosen.balances
        limit, agrees = 1.05 * abs(balances).max(), (balances > 0) == (bits > 0)
        bars = [
            (_SHADE, {"x": symbols[bits > 0], "width": 1, "y0": -limit, "height": 2 * limit}),
            (BLUE, {"x": symbols, "width": 0.7, "height": balances * agrees}),
            (RED, {"x": symbols, "width": 0.7, "height": balances * ~agrees}),
        ]
        for colour, shape in bars:
            self._balances.addItem(pg.BarGraphItem(**shape, brush=colour, pen=pg.mkPen(None)))
        self._balances.setRange(xRange=(-1, len(bits)), yRange=(-limit, limit), padding=0)
        self._symbols.fill(
            [
                str(n),
                f"{bits[n]:.0f}",
                *(f"{p:.2f}" for p in tones),
                f"{tones @ [-1, 1, -1, 1]:+.2f}",
                "yes" if agrees[n] else "no",
            ]
            for n, tones in enumerate(chosen.tones)
        )

    def _draw_surface(self, found: Correlation, chosen: Candidate) -> None:
        item, step_s = image(self._surface), found.dts_s[1] - found.dts_s[0]
        item.setImage(chosen.surface.T, levels=(-0.1, max(chosen.sync, 0.3)))
        corner = found.dts_s[0] - step_s / 2, found.drifts_hz[0] - 0.5
        item.setRect(*map(float, corner), float(step_s * len(found.dts_s)), len(found.drifts_hz))
        dots(self._surface, RED, 9, symbol="+").setData([chosen.dt_s], [chosen.drift_hz])
        self._surface.autoRange(padding=0, items=[item])
