# SPDX-License-Identifier: GPL-3.0-or-later
"""A satellite's height, period, speed and rate of decay, with the forecast."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FormatStrFormatter, NullFormatter
from numpy.typing import ArrayLike

from ...base.text import printable
from ...base.units import format_time
from ...orbit import Decay, ElementSet
from ...orbit.earth import Floats
from .style import picture


def plot_decay(path: Path, decay: Decay) -> None:
    dates = _dates(_column(decay.sets, "epoch_s"))
    style = ".-" if len(dates) < 200 else "-"
    with picture(path, 12, 8) as figure:
        (height, forecast), (period, rate) = figure.subplots(2, 2)
        figure.suptitle(printable(str(decay.satellite))[:80])
        for name in "altitude", "apogee", "perigee":
            width = 1.5 if name == "altitude" else 0.6
            height.plot(dates, _column(decay.sets, f"{name}_km"), style, lw=width, label=name)
        height.set(title="Height", ylabel="km")
        height.legend()
        _draw_forecast(forecast, decay, style)
        period.plot(dates, _column(decay.sets, "period_s") / 60, style)
        period.set(title="Period and speed", ylabel="period, minutes")
        speed = period.twinx()
        speed.plot(dates, _column(decay.sets, "speed_km_s"), style, color="C1")
        speed.set_ylabel("speed, km/s", color="C1")
        speed.grid(False)
        _draw_rate(rate, decay)
        rate.set_xlim(period.get_xlim())
        for axes in height, forecast, period, rate:
            axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=8))
            axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def _draw_forecast(axes: Axes, decay: Decay, style: str) -> None:
    times_s = _column(decay.sets, "epoch_s")
    axes.plot(_dates(times_s), _column(decay.sets, "altitude_km"), style, label="altitude")
    for count, one in enumerate(decay.manoeuvres):
        axes.axvline(_dates(one.time_s), color="C2", lw=0.6, label=None if count else "manoeuvre")
    axes.set(title="No forecast of re-entry", ylabel="km")
    if reentry := decay.reentry:
        early, likely, late = ((_dates(times), heights) for times, heights in reentry.courses)
        outline = (
            np.concatenate([one, other[::-1]]) for one, other in zip(early, late, strict=True)
        )
        axes.fill(*outline, "C3", alpha=0.15, label="interval")
        axes.plot(*likely, "C3--", label="forecast")
        axes.set_title(f"Re-entry about {format_time(reentry.time_s)[:10]}")
        shown_s = 5 * max(reentry.time_s - times_s[-1], 86_400)
        if times_s[-1] - shown_s > times_s[0]:
            axes.set_xlim(_dates(times_s[-1] - shown_s), late[0][-1])
            top_km = np.interp(times_s[-1] - shown_s, times_s, _column(decay.sets, "altitude_km"))
            axes.set_ylim(100, 1.05 * top_km)
    axes.set_ylim(axes.get_ylim())  # a wild outlier must not flatten the rest
    if decay.outliers:
        dates = _dates(_column(decay.outliers, "epoch_s"))
        axes.plot(dates, _column(decay.outliers, "altitude_km"), "kx", ms=4, label="set aside")
    axes.legend()


def _draw_rate(axes: Axes, decay: Decay) -> None:
    rates_km_day = decay.rates_km_day
    axes.plot(_dates(_column(decay.sets, "epoch_s")), rates_km_day, ".", ms=3)
    axes.set(title="Rate of decay", ylabel="km a day")
    falling = rates_km_day[rates_km_day > 0]
    if len(falling) > 0.9 * len(rates_km_day) and falling.max() > 20 * falling.min():
        axes.set_yscale("log", nonpositive="mask")
        axes.yaxis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())


def _column(sets: Sequence[ElementSet], name: str) -> Floats:
    return np.array([getattr(one, name) for one in sets])


def _dates(times_s: ArrayLike) -> Any:
    return np.asarray(times_s).astype("datetime64[s]")
