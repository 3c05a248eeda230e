# SPDX-License-Identifier: GPL-3.0-or-later
"""One look for every picture."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...base.files import atomic_path

_STYLE = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.alpha": 0.3,
    "font.size": 9,
    "savefig.dpi": 110,
    "text.parse_math": False,  # names and messages come from files and from the air
}


@contextmanager
def picture(path: Path, width_in: float = 9, height_in: float = 5) -> Iterator[Figure]:
    """A figure to draw on, saved to `path` when the block ends."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(width_in, height_in), layout="constrained")
        yield figure
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(path) as draft:
            figure.savefig(draft)


def label_above(axes: Axes, text: str, point: tuple[float, float], label_x: float) -> None:
    """Upright text over the plot, with a line to its point."""
    axes.annotate(
        text,
        point,
        (label_x, 1.03),
        textcoords=("data", "axes fraction"),
        rotation=90,
        ha="center",
        va="bottom",
        fontsize=8,
        annotation_clip=False,
        arrowprops={"arrowstyle": "-", "color": "0.6", "relpos": (0.5, 0), "lw": 0.6},
    )
