# SPDX-License-Identifier: GPL-3.0-or-later
"""Work that may be slow or fail, done in order on a thread of its own."""

from collections import deque
from collections.abc import Callable
from threading import Condition, Thread
from typing import Generic, TypeVar

T = TypeVar("T")

MOST_WAITING = 100_000


class Lane(Generic[T]):
    """Calls `handle` with each item. `lost` counts those that it refused or had no room for."""

    def __init__(self, handle: Callable[[T], object], on_loss: Callable[[Exception], None]) -> None:
        self.lost = 0
        self.error: Exception | None = None  # why the latest item was lost, if it was
        self._handle, self._on_loss = handle, on_loss
        self._waiting: deque[T] = deque()
        self._changed = Condition()
        Thread(target=self._run, daemon=True).start()

    def put(self, item: T) -> None:
        """Never waits."""
        if len(self._waiting) >= MOST_WAITING:
            self._lose(TimeoutError("it has fallen too far behind"))
            return
        with self._changed:
            self._waiting.append(item)
            self._changed.notify_all()

    def flush(self, timeout_s: float | None = None) -> int:
        """Waits for the items so far, and gives the number that still wait."""
        with self._changed:
            self._changed.wait_for(lambda: not self._waiting, timeout_s)
            return len(self._waiting)

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting)
            try:
                self._handle(self._waiting[0])
                self.error = None
            except Exception as error:
                self._lose(error)
            with self._changed:
                self._waiting.popleft()
                self._changed.notify_all()

    def _lose(self, error: Exception) -> None:
        is_news, self.error = self.error is None, error
        self.lost += 1
        if is_news:
            self._on_loss(error)
