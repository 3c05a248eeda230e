# SPDX-License-Identifier: GPL-3.0-or-later
"""The pictures of `study hf`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ...link.trials import Score
from ..studies.skywave import SymbolRun
from .style import picture

_WAYS = {"unchecked": "No protocol", "ui": "UI frames", "connected": "Connected"}
_MEASURES = {
    "ber": "Bit error rate",
    "cer": "Character error rate",
    "fer": "Frames lost or damaged on the air",
    "snr_db": "SNR as the receiver measures it, dB",
    "throughput_bit_s": "Throughput, bit/s",
    "texts_intact": "Texts that arrived intact",
}


def plot_scores(path: Path, title: str, scores: Mapping[str, Mapping[int, Score]]) -> None:
    with picture(path, 11, 6.5) as figure:
        figure.suptitle(title)
        for axes, (name, label) in zip(figure.subplots(2, 3).flat, _MEASURES.items(), strict=True):
            for (way, by_length), marker in zip(scores.items(), "os^", strict=False):
                values = np.array([getattr(score, name) for score in by_length.values()], float)
                axes.plot(list(by_length), values, marker=marker, label=_WAYS[way], clip_on=False)
            axes.set(title=label, xlabel="Characters in the text")
            if name != "snr_db":
                axes.set_ylim(bottom=0)
        figure.axes[0].legend()


def plot_receiver(path: Path, title: str, runs: Sequence[SymbolRun]) -> None:
    """The constellation of one burst, and the carrier loop along it."""
    with picture(path, 11, 5.5) as figure:
        figure.suptitle(title if runs else f"{title}: the receiver found no signal")
        names = "snr_db", "phase_rad", "error_rad"
        panels = figure.subplot_mosaic([["symbols", name] for name in names])
        inner = runs[2:-2]  # the ends hold some silence
        symbols = np.array([symbol for run in inner for symbol in run.symbols])
        panels["symbols"].plot(symbols.real, symbols.imag, ".", markersize=2, alpha=0.3)
        panels["symbols"].set(
            title="Equalised symbols", xlabel="I", ylabel="Q", xlim=(-2, 2), ylim=(-2, 2), aspect=1
        )
        times_s = np.array([run.offset_s for run in runs])
        curves = {name: np.array([getattr(run, name) for run in runs]) for name in names}
        if len(runs) > 1:  # or the mistuning would hide what the path does
            slope_rad_s = np.median(np.diff(curves["phase_rad"])) / np.median(np.diff(times_s))
            curves["phase_rad"] -= slope_rad_s * times_s
            panels["phase_rad"].set_title(f"Less a steady {slope_rad_s / 2 / np.pi:.1f} Hz")
        labels = "SNR, dB", "Loop phase, rad", "Phase error, rad"
        for name, label in zip(names, labels, strict=True):
            panels[name].plot(times_s, curves[name])
            panels[name].set_ylabel(label)
        panels[names[-1]].set_xlabel("Time in the burst, s")
