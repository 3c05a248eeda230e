# SPDX-License-Identifier: GPL-3.0-or-later
"""The picture of `scan`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from ...recordings import Recording
from ...results.signals import Signal
from .style import label_above, picture

_COLUMNS, _MOST_ROWS = 1024, 600
_MOST_SPECTRA_PER_ROW = 24  # more would only cost time
_LEAST_ROW_S = 0.01
_RANGE_DB = 70
_MOST_LABELS = 60
_LONGEST_LABEL = 28
_DECODED, _UNDECODED = "#7dff8a", "#ffffff"


def plot_waterfall(path: Path, recording: Recording, signals: Sequence[Signal]) -> None:
    levels_db, duration_s = _spectrogram(recording)
    centre_hz, rate_hz = recording.captures[0].centre_hz or 0, recording.sample_rate_hz
    unit, unit_hz = ("MHz", 1e6) if centre_hz + rate_hz > 5e6 else ("kHz", 1e3)
    low, high = (centre_hz + np.array([-recording.is_iq, 1]) * rate_hz / 2) / unit_hz
    with picture(path, 13, 8) as figure:
        figure.suptitle(recording.name)
        axes = figure.subplots()
        top_db = max(np.percentile(levels_db, 99.9), 15)
        extent = low, high, duration_s, 0
        image = axes.imshow(
            levels_db, "inferno", aspect="auto", vmin=-3, vmax=top_db, extent=extent
        )
        figure.colorbar(image, label="Over the noise, dB")
        axes.set(xlabel=f"Frequency, {unit} (a green box marks a decoded signal)", ylabel="Time, s")
        axes.grid(False)
        for one in signals:
            width = one.bandwidth_hz / unit_hz + (high - low) / 200
            corner = (centre_hz + _middle_hz(one, recording)) / unit_hz - width / 2, one.offset_s
            colour = _DECODED if one.frames or one.text else _UNDECODED
            style: dict[str, Any] = {"fill": False, "edgecolor": colour, "linewidth": 0.7}
            axes.add_patch(Rectangle(corner, width, one.duration_s, **style))
        labelled = _one_of_each(signals)
        places = [(centre_hz + _middle_hz(one, recording)) / unit_hz for one in labelled]
        for one, place, label_place in zip(
            labelled, places, _spread(places, low, high), strict=True
        ):
            text = f"{one.text or one.label}"[:_LONGEST_LABEL] + f", {one.snr_db:.0f} dB"
            label_above(axes, text, (place, one.offset_s), label_place)


def _middle_hz(signal: Signal, recording: Recording) -> float:
    """FSK in an FM receiver's audio reaches up from 0 Hz."""
    if recording.is_iq:
        return signal.freq_offset_hz
    return max(signal.freq_offset_hz, signal.bandwidth_hz / 2)


def _one_of_each(signals: Sequence[Signal]) -> list[Signal]:
    """The first of each kind on each frequency, in order of frequency; the notable ones if many."""
    kept: list[Signal] = []
    for one in sorted(
        signals, key=lambda it: (not (it.frames or it.text), not it.baud, it.offset_s)
    ):
        if len(kept) < _MOST_LABELS and not any(map(one.is_like, kept)):
            kept.append(one)
    return sorted(kept, key=lambda one: one.freq_offset_hz)


def _spread(places: Sequence[float], low: float, high: float) -> list[float]:
    """Moves sorted places as little as keeps their labels apart."""
    step = (high - low) / (_MOST_LABELS + 15)
    spread: list[float] = []
    for place in places:
        spread.append(max(place, spread[-1] + step if spread else low))
    return [min(place, high - step * (len(spread) - 1 - n)) for n, place in enumerate(spread)]


def _spectrogram(recording: Recording) -> tuple[NDArray[np.float32], float]:
    """Decibels over the noise, in rows that span the recording, and its length in seconds."""
    size = _COLUMNS if recording.is_iq else 2 * _COLUMNS
    size = min(size, 2 ** max(6, math.ceil(math.log2(2 * _LEAST_ROW_S * recording.sample_rate_hz))))
    segments_per_row = max(1, math.ceil((recording.sample_count or 0) / size / _MOST_ROWS))
    stride = math.ceil(segments_per_row / _MOST_SPECTRA_PER_ROW)
    window = np.hanning(size).astype(np.float32)
    sums: dict[int, list[Any]] = {}
    held, first = np.empty(0, np.complex64), 0
    for chunk in recording.chunks():
        held = np.concatenate([held, chunk])
        count = len(held) // size
        numbers = np.arange(-first % stride, count, stride)
        powers = (
            np.abs(np.fft.fft(held[: count * size].reshape(count, size)[numbers] * window)) ** 2
        )
        rows = (first + numbers) // segments_per_row
        for row in np.unique(rows):
            total = sums.setdefault(row, [0, 0])
            total[0] += powers[rows == row].sum(axis=0)
            total[1] += np.count_nonzero(rows == row)
        held, first = held[count * size :], first + count
    means = np.array([total / count for total, count in sums.values()] or [np.zeros(size)])
    means = np.fft.fftshift(means, axes=1) if recording.is_iq else means[:, : size // 2]
    floor = max(np.percentile(means.mean(axis=0), 30), means.max() / 10 ** (_RANGE_DB / 10), 1e-30)
    levels_db = 10 * np.log10(means / floor + 1e-3)
    return levels_db.astype(np.float32), max(first, 1) * size / recording.sample_rate_hz
