# SPDX-License-Identifier: GPL-3.0-or-later
"""What orbits leave unexplained of measured Doppler curves."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from ...orbit.residuals import Agreement
from .style import picture

MOST_PASSES = 8  # the latest


def plot_residuals(path: Path, labelled: Sequence[tuple[str, Agreement]]) -> None:
    """A column for each pass: all the orbits above, and the first one alone below."""
    count = min(len(labelled[0][1].passes), MOST_PASSES)
    with picture(path, max(7, 2.2 * count), 6) as figure:
        above, below = figure.subplots(2, count, sharex="col", sharey="row", squeeze=False)
        for index, (label, agreement) in enumerate(labelled):
            style = {"color": f"C{index}", "markersize": 3, "zorder": 9 - index}
            for column, one in enumerate(agreement.passes[-count:]):
                minutes = (one.times_s - one.times_s[0]) / 60
                name = f"{label}: {agreement.rms_hz:.1f} Hz rms" if column == 0 else None
                above[column].plot(minutes, one.hz, ".", label=name, **style)
                if index == 0:
                    below[column].plot(minutes, one.hz, ".", **style)
                    start = datetime.fromtimestamp(one.times_s[0], UTC)
                    above[column].set_title(f"{start:%F %H:%M} UTC", fontsize=9)
                    below[column].set_xlabel("Minutes")
        above[0].set_ylabel("Measured − predicted (Hz)")
        below[0].set_ylabel(f"{labelled[0][0]} alone (Hz)")
        figure.suptitle(" ", fontsize=16)  # room for the legend
        figure.legend(loc="upper center", ncol=4, fontsize=8, frameon=False, columnspacing=0.5)
