# SPDX-License-Identifier: GPL-3.0-or-later
"""One transmission, heard in several channels or beams."""

import time
from collections import deque

from ..results.heard import Frame, Heard

_FRAME_WAIT_S, _SPOT_WAIT_S = 1, 15  # for the other receivers to reach it
_SAME_START_S = 0.02  # receivers agree on it far better
_SAME_SPOT_HZ = 4
_REMEMBERED = 2000


class BestOfEach:
    """Holds each result for a moment, and gives only the best that came of its transmission.

    Of a frame that is the one nearest to its channel's Doppler curve, and of a spot the strongest.
    """

    def __init__(self) -> None:
        self._held: list[tuple[float, Heard]] = []
        self._given: deque[Heard] = deque(maxlen=_REMEMBERED)

    def take(self, news: list[Heard], is_last: bool) -> list[Heard]:
        now_s = time.monotonic()
        for heard in news:
            if not any(_is_same(heard, one) for one in self._given):
                self._hold(
                    heard, now_s + (_FRAME_WAIT_S if isinstance(heard, Frame) else _SPOT_WAIT_S)
                )
        due = [heard for due_s, heard in self._held if is_last or due_s <= now_s]
        self._held = [] if is_last else [pair for pair in self._held if pair[0] > now_s]
        self._given += due
        return due

    def _hold(self, heard: Heard, due_s: float) -> None:
        for index, (first_due_s, other) in enumerate(self._held):
            if _is_same(heard, other):
                self._held[index] = first_due_s, max(other, heard, key=_merit)
                return
        self._held.append((due_s, heard))


def _is_same(one: Heard, other: Heard) -> bool:
    if isinstance(one, Frame) or isinstance(other, Frame):
        is_alike = isinstance(one, Frame) and isinstance(other, Frame) and one.data == other.data
        return is_alike and abs(one.offset_s - other.offset_s) < _SAME_START_S
    is_alike = (one.message, round(one.offset_s)) == (other.message, round(other.offset_s))
    return is_alike and abs(one.freq_hz - other.freq_hz) < _SAME_SPOT_HZ


def _merit(heard: Heard) -> float:
    return -abs(heard.freq_offset_hz) if isinstance(heard, Frame) else heard.snr_db
