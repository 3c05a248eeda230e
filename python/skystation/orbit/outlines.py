# SPDX-License-Identifier: GPL-3.0-or-later
"""The world's coasts and lakes."""

from functools import cache
from pathlib import Path

import numpy as np

from .earth import Floats


@cache
def outlines() -> list[tuple[bool, Floats]]:
    """Whether each is land, and its rows of longitude and latitude."""
    lines = Path(__file__).with_name("coastlines.txt").read_text().splitlines()
    rows = (line.split() for line in lines if not line.startswith("#"))
    return [(row[0] == "land", np.array(row[1:], dtype=float).reshape(-1, 2) / 10) for row in rows]
