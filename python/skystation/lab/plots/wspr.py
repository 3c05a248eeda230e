# SPDX-License-Identifier: GPL-3.0-or-later
"""The pictures of `study wspr`."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...budgets.radio import to_db
from ...wspr.bands import START_IN_SLOT_S, SYMBOL_COUNT, SYMBOL_S
from ...wspr.correlation import BAND_EDGE_HZ, LEAST_PEAK_DB, Array, Correlation
from ...wspr.spot import Spot
from .style import label_above, picture

_FREQUENCY = "From the band's centre, Hz"
_COLUMNS = 3
_LABEL_WIDTH_HZ = 4.5


def plot_spectrum(path: Path, title: str, found: Correlation) -> None:
    shown = np.abs(found.freqs_hz) <= BAND_EDGE_HZ + 5
    freqs_hz, levels_db = found.freqs_hz[shown], 10 * np.log10(found.smoothed[shown])
    with picture(path, 11, 5) as figure:
        axes = figure.subplots()
        mean_db = 10 * np.log10(found.mean[shown])
        axes.plot(freqs_hz, mean_db, color="0.75", linewidth=0.7, label="Mean spectrum")
        axes.plot(freqs_hz, levels_db, label="Smoothed")
        axes.axhline(0, color="C2", label="Noise: the 30th percentile")
        threshold_db = to_db(1 + 10 ** (LEAST_PEAK_DB / 10))
        axes.axhline(threshold_db, color="C2", linestyle=":", label="Least peak")
        peaks_hz = [candidate.peak_hz for candidate in found.candidates]
        peaks_db = np.interp(peaks_hz, freqs_hz, levels_db)
        axes.plot(peaks_hz, peaks_db, "o", color="C3", markersize=4, label="Candidates")
        for number, place in enumerate(zip(peaks_hz, peaks_db, strict=True), 1):
            axes.annotate(str(number), place, (0, 5), textcoords="offset points", ha="center")
        axes.set(title=title, xlabel=_FREQUENCY, ylabel="Over the noise, dB")
        axes.legend()


def plot_sync(path: Path, sync_bits: Array) -> None:
    signs = 2 * sync_bits - 1
    with picture(path, 11, 5) as figure:
        sequence, correlation = figure.subplots(2, height_ratios=(1, 2))
        sequence.stairs(sync_bits, fill=True)
        sequence.set(title="The sync sequence", xlabel="Symbol", yticks=(0, 1))
        lags = np.arange(1 - SYMBOL_COUNT, SYMBOL_COUNT)
        correlation.plot(lags, np.correlate(signs, signs, "full"))
        correlation.set(title="Its autocorrelation, with bits as ±1", xlabel="Lag, symbols")


def plot_correlations(path: Path, title: str, found: Correlation) -> None:
    rows = max(math.ceil(len(found.candidates) / _COLUMNS), 1)
    with picture(path, 13, 0.9 + 1.5 * rows) as figure:
        figure.suptitle(f"{title}: (P1 + P3) - (P0 + P2), shaded where the sync bit is 1")
        figure.supxlabel("Symbol" if found.candidates else "There are no candidates")
        for number, candidate in enumerate(found.candidates, 1):
            axes = figure.add_subplot(rows, _COLUMNS, number)
            axes.stairs(
                found.sync_bits, fill=True, color="#ffe2b8", transform=axes.get_xaxis_transform()
            )
            axes.stairs(candidate.balances, fill=True)
            limit = np.abs(candidate.balances).max() + 0.1
            axes.set(
                title=f"{number}: {candidate.freq_hz:+.1f} Hz, sync {candidate.sync:.2f}",
                xlim=(0, SYMBOL_COUNT),
                ylim=(-limit, limit),
            )
            axes.grid(False)


def plot_waterfall(path: Path, title: str, found: Correlation, spots: Sequence[Spot]) -> None:
    levels_db = 10 * np.log10(found.spectra + 1e-10)
    with picture(path, 13, 7) as figure:
        figure.suptitle(title)
        axes = figure.subplots()
        top_db = max(np.percentile(levels_db, 99.7), 12)
        mesh = axes.pcolormesh(found.freqs_hz, found.times_s, levels_db, vmin=0, vmax=top_db)
        figure.colorbar(mesh, label="Over the noise, dB")
        axes.set(xlim=(-BAND_EDGE_HZ - 5, BAND_EDGE_HZ + 5), ylim=(120, found.times_s[0]))
        axes.set(xlabel=_FREQUENCY, ylabel="From the even minute, s")
        axes.grid(False)
        label_hz = -math.inf
        for spot in spots:
            first_hz = spot.freq_offset_hz - spot.drift_hz / 2
            start_s = START_IN_SLOT_S + spot.dt_s
            ends_s = start_s, start_s + SYMBOL_COUNT * SYMBOL_S
            axes.plot((first_hz, first_hz + spot.drift_hz), ends_s, "w_", markersize=12)
            label_hz = max(first_hz, label_hz + _LABEL_WIDTH_HZ)
            text = f"{spot.message}, {spot.snr_db:.0f} dB"
            label_above(axes, text, (first_hz, start_s), label_hz)
