# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver's settings, apart from the flowgraph so that reading them loads no GNU Radio."""

from dataclasses import dataclass

from ..transmitters import Mode


@dataclass(frozen=True)
class Listening:
    """What to listen for."""

    modes: tuple[Mode, ...]
    search_hz: float | None = None  # the mode's widest
    repair: bool = True
    dials_hz: tuple[float, ...] = ()  # of the WSPR bands; by default the usual ones
