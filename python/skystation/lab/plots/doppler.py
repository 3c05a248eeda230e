# SPDX-License-Identifier: GPL-3.0-or-later
"""The pictures of `study doppler`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...orbit.circular import CircularPass
from ...products.pictures.raster import Pixels, theoretical_ber
from ..studies.doppler import Received
from .style import picture

_WAYS = {
    "no_doppler": "No Doppler",
    "uncompensated": "Uncompensated",
    "compensated": "Compensated",
    "no_loop": "No carrier loop",
}


def plot_curves(
    path: Path, passes: Sequence[CircularPass], freq_hz: float, mask_deg: float
) -> None:
    with picture(path, 11, 4.5) as figure:
        shifts, durations = figure.subplots(1, 2)
        highest_deg = np.linspace(mask_deg, 90, 400)
        minutes = [
            replace(passes[0], max_elevation_deg=deg).duration_s(mask_deg) / 60
            for deg in highest_deg
        ]
        durations.plot(highest_deg, minutes, color="grey")
        for each in passes:
            visible_s = each.duration_s(mask_deg)
            times_s = np.linspace(-visible_s / 2, visible_s / 2, 400)
            label = f"{each.max_elevation_deg:g}°"
            shifts.plot(times_s, each.doppler_hz(times_s, freq_hz) / 1e3, label=label)
            durations.plot(each.max_elevation_deg, visible_s / 60, "o")
        per_khz = 1e9 / freq_hz
        relative = shifts.secondary_yaxis(
            "right", functions=(lambda khz: khz * per_khz, lambda ppm: ppm / per_khz)
        )
        relative.set_ylabel("Δf/f, parts per million")
        shifts.legend(title="Highest elevation")
        shifts.set(
            title=f"Doppler at {freq_hz / 1e6:g} MHz from {passes[0].altitude_km:g} km",
            xlabel="Time from closest approach, s",
            ylabel="Received minus sent, kHz",
        )
        durations.set(
            title=f"Time above {mask_deg:g}°", xlabel="Highest elevation, °", ylabel="Minutes"
        )


def plot_ber(path: Path, rows: Sequence[Sequence[Received]]) -> None:
    with picture(path, 7, 5) as figure:
        axes = figure.subplots()
        levels_db = [row[0].ebn0_db for row in rows]
        fine_db = np.linspace(levels_db[0] - 0.3, levels_db[-1] + 0.3, 200)
        axes.semilogy(fine_db, list(map(theoretical_ber, fine_db)), "k", lw=1, label="Theory")
        for column, marker in zip(zip(*rows, strict=True), "osx", strict=True):
            bers = [each.ber or np.nan for each in column]
            axes.semilogy(levels_db, bers, marker, fillstyle="none", label=_WAYS[column[0].way])
        axes.set(xlabel="Eb/N0, dB", ylabel="Bit error rate", ylim=(1e-6, 1))
        axes.yaxis.set_major_formatter("{x:.0e}")
        axes.set_title("Uncoded BPSK through the pass; a run without errors has no mark")
        axes.legend(loc="lower left")


def plot_pictures(path: Path, sent: Pixels, rows: Mapping[str, Sequence[Received]]) -> None:
    """A row of pictures under each name."""
    with picture(path, 11, 2.5 * len(rows)) as figure:
        grid = figure.subplots(len(rows), 4, squeeze=False)
        for panels, (name, row) in zip(grid, rows.items(), strict=True):
            titled = [("Sent", sent)] + [
                (f"{_WAYS[each.way]}, {name}: BER {each.ber:.2g}", each.pixels) for each in row
            ]
            for axes, (title, pixels) in zip(panels, titled, strict=True):
                axes.imshow(pixels, interpolation="nearest")
                axes.set_title(title, fontsize=9)
                axes.axis("off")
