# SPDX-License-Identifier: GPL-3.0-or-later
"""One look for every picture."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from ..files import atomic_path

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
