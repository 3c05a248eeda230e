# SPDX-License-Identifier: GPL-3.0-or-later
"""Message blocks that act by the clock."""

import time
from abc import abstractmethod
from threading import Event, Thread

from .message_block import MessageBlock

_MOST_CATCH_UP_S = 1.0


class PacedBlock(MessageBlock):
    """Calls `_tick` from a thread of its own while the flowgraph runs."""

    _thread: Thread | None = None

    @abstractmethod
    def _tick(self) -> float:
        """Acts, and gives the seconds from this turn to the next."""

    def start(self) -> bool:
        self._is_stopping = Event()
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()
        return True

    def stop(self) -> bool:
        if self._thread:
            self._is_stopping.set()
            self._thread.join()
        return super().stop()

    def _run(self) -> None:
        due_s = time.monotonic()
        while not self._is_stopping.wait(due_s - time.monotonic()):
            due_s = max(due_s, time.monotonic() - _MOST_CATCH_UP_S) + self._tick()
