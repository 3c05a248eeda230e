# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts between being handed to a transmitter and leaving it."""

import logging
from collections import deque
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

log = logging.getLogger(__name__)

_PATIENCE_S = 30  # after a burst's expected end; longer than any sound card or radio holds one

T = TypeVar("T")


class _Burst(NamedTuple):
    number: int
    end_s: float


class Departures(Generic[T]):
    """`bursts_sent` is the transmitter's own count. Without it, air time is all there is."""

    def __init__(self, bursts_sent: Callable[[], int] | None = None) -> None:
        self._bursts_sent = bursts_sent
        self._waiting: deque[tuple[_Burst, list[T]]] = deque()

    def __len__(self) -> int:
        return len(self._waiting)

    def expect(self, contents: list[T], end_s: float) -> None:
        """Call it just before the burst is handed over."""
        sent = self._bursts_sent() if self._bursts_sent else 0
        before = self._waiting[-1][0].number if self._waiting else sent
        self._waiting.append((_Burst(before + 1, end_s), contents))

    def take(self, now_s: float) -> list[T]:
        """The contents of those that have gone since the last call."""
        gone: list[T] = []
        while self._waiting:
            burst, contents = self._waiting[0]
            if self._bursts_sent() >= burst.number if self._bursts_sent else now_s >= burst.end_s:
                gone += contents
            elif now_s > burst.end_s + _PATIENCE_S:
                log.warning("a burst has not left the transmitter, and is given up")
            else:
                break
            self._waiting.popleft()
        return gone
