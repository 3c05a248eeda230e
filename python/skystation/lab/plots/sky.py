# SPDX-License-Identifier: GPL-3.0-or-later
"""One picture of passes or look angles: the sky, the Doppler curve, a map and a globe."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from ...base.text import printable
from ...base.units import format_time
from ...orbit import Look
from .style import picture
from .world import draw_globe, draw_map


def plot_looks(
    path: Path,
    labelled: Sequence[tuple[str, Look]],
    frequency_hz: float | None,
    mask_deg: float = 0,
) -> None:
    looks = [seen for _, seen in labelled]
    best = int(np.argmax([seen.elevation_deg.max() for seen in looks]))
    with picture(path, 12, 8) as figure:
        grid = figure.add_gridspec(2, 2, width_ratios=(2, 3))
        _draw_sky(figure.add_subplot(grid[0, 0], projection="polar"), looks, mask_deg)
        _draw_doppler(figure.add_subplot(grid[0, 1]), labelled, frequency_hz)
        draw_globe(figure.add_subplot(grid[1, 0]), looks[best], f"C{best}", mask_deg)
        draw_map(figure.add_subplot(grid[1, 1]), looks, best, mask_deg)


def _draw_sky(axes: Axes, looks: Sequence[Look], mask_deg: float) -> None:
    horizon_deg = min(mask_deg, 0)
    axes.set(theta_zero_location="N", theta_direction=-1, rlim=(0, 90 - horizon_deg))
    axes.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    axes.set_rgrids([30, 60], ["60°", "30°"])
    if mask_deg > 0:
        axes.fill_between(np.radians(np.arange(361)), 90 - mask_deg, 90, color="0.9")
    for index, seen in enumerate(looks):
        is_up = seen.elevation_deg > horizon_deg - 0.01
        angle, radius = np.radians(seen.azimuth_deg), 90 - seen.elevation_deg
        axes.plot(angle, np.where(is_up, radius, np.nan), f"C{index}")
        rises = is_up & ~np.append(False, is_up[:-1])
        axes.plot(angle[rises], radius[rises], f"C{index}o", clip_on=False, in_layout=False, ms=5)
    is_seen = any((seen.elevation_deg > horizon_deg).any() for seen in looks)
    axes.set_title("Sky, from the dot onwards" if is_seen else "Below the horizon")


def _draw_doppler(
    axes: Axes, labelled: Sequence[tuple[str, Look]], frequency_hz: float | None
) -> None:
    looks = [seen for _, seen in labelled]
    is_long = max(np.ptp(seen.times_s) for seen in looks) > 3 * 3600
    is_small = max(np.abs(seen.doppler_hz(frequency_hz or 0)).max() for seen in looks) < 2000
    unit_hz, unit = (1, "Hz") if is_small else (1000, "kHz")
    for label, seen in labelled:
        axes.plot(
            (seen.times_s - seen.times_s[0]) / (3600 if is_long else 60),
            seen.doppler_hz(frequency_hz) / unit_hz if frequency_hz else seen.range_rate_km_s,
            "-" if len(seen.times_s) > 1 else "o",
            label=f" {printable(label)[:48]}",  # a leading underscore would hide it
        )
    start = format_time(round(looks[0].times_s[0])) if len(looks) == 1 else "the rise"
    axes.set_xlabel(f"{'hours' if is_long else 'minutes'} from {start}")
    axes.set_ylabel(f"received minus sent, {unit}" if frequency_hz else "km/s")
    axes.set_title(f"Doppler at {frequency_hz / 1e6:.10g} MHz" if frequency_hz else "Range rate")
    axes.legend(loc="best")
