# SPDX-License-Identifier: GPL-3.0-or-later
"""One transmission, heard in several channels or beams."""

import math
from collections.abc import Iterable

from .. import _native
from ..results.heard import Heard

# A recording's receivers are not in step as a radio's are, and nobody waits for its results.
_RECORDING_WAIT_S = 300


class BestOfEach:
    """Holds each result for a moment of the stream's time, and gives the best copy of it.

    The rule is the band receiver's own.
    """

    def __init__(self, is_live: bool) -> None:
        self._copies, self._is_live = _native.best_copies(), is_live

    def take(self, news: Iterable[Heard], now_s: float = math.inf) -> list[Heard]:
        for heard in news:
            end_s = heard.offset_s + heard.duration_s
            wait_s = heard.SETTLING_S if self._is_live else _RECORDING_WAIT_S
            strength = heard.snr_db, heard.preference
            self._copies.add(heard, heard.data, heard.offset_s, end_s, strength, end_s + wait_s)
        return self._copies.take(now_s)
