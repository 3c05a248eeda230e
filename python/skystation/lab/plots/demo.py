# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's waterfalls."""

from collections.abc import Sequence
from pathlib import Path

from ...results.heard import Frame
from ..studies.demo import CARRIER_HZ, RATE_HZ, DemoPass
from .style import picture


def plot_waterfalls(path: Path, demo: DemoPass, frames: Sequence[Frame]) -> None:
    edge_khz = RATE_HZ / 2000
    with picture(path, 9, 4.5) as figure:
        figure.suptitle(f"{demo.satellite.name} over Rumpin at {CARRIER_HZ / 1e6:g} MHz, simulated")
        panels = before, after = figure.subplots(1, 2, sharey=True)
        for axes, rows_db in zip(panels, demo.waterfalls_db(), strict=True):
            extent = -edge_khz, edge_khz, len(rows_db) / 60, 0
            image = axes.imshow(rows_db, extent=extent, aspect="auto", vmin=0, vmax=22)
            axes.set_xlabel("Offset (kHz)")
            axes.grid(False)
        before.set(title="As received", ylabel="Minutes after the rise")
        after.set_title("After Doppler correction")
        minutes = [frame.offset_s / 60 for frame in frames]
        after.plot(
            [1.6] * len(frames), minutes, "w<", markersize=5, label="Frame decoded", scaley=False
        )
        after.legend(loc="upper right", facecolor="black", labelcolor="white")
        figure.colorbar(image, ax=panels, label="dB above the noise")
