# SPDX-License-Identifier: GPL-3.0-or-later
"""The picture of `study hf --antennas`."""

from collections.abc import Mapping
from pathlib import Path

from ..studies.antennas import Delivery
from .style import picture


def plot_goodput(path: Path, title: str, curves: Mapping[str, Mapping[float, Delivery]]) -> None:
    with picture(path) as figure:
        axes = figure.subplots()
        for (name, by_snr), marker in zip(curves.items(), "os^D", strict=False):
            speeds = [found.goodput_bit_s for found in by_snr.values()]
            axes.plot(list(by_snr), speeds, marker=marker, fillstyle="none", label=name)
        axes.set(title=title, xlabel="SNR in 3 kHz at each antenna, dB", ylabel="Goodput, bit/s")
        axes.set_ylim(bottom=0)
        axes.legend(title="Sending x receiving antennas")
