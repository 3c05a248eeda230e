# SPDX-License-Identifier: GPL-3.0-or-later
"""A terminal that has been stopped (Ctrl-S), or a pipe that nobody reads, must not stop a radio."""

import atexit
import io
import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from ..base.lane import Lane

_PATIENCE_S = 1


class _Stream(io.RawIOBase):
    """Unlike Python's buffers, it has no lock for a blocked thread to hold as the process ends."""

    def __init__(self, descriptor: int, take: Callable[[bytes], None]) -> None:
        self._descriptor, self._take = descriptor, take

    def write(self, data: Any) -> int:
        self._take(bytes(data))
        return len(data)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def isatty(self) -> bool:
        return os.isatty(self._descriptor)


def unblock_terminal(should_stop: Callable[[], bool]) -> None:
    """From here on stderr never waits, and the process can end while an output waits for stdout."""
    messages = Lane(partial(_write_all, 2), lambda error: None)  # there is nobody left to tell
    sys.stdout = _text(_Stream(1, partial(_write_all, 1)), sys.stdout.encoding)
    sys.stderr = _text(_Stream(2, messages.put), sys.stderr.encoding)

    @atexit.register
    def finish() -> None:
        while messages.flush(_PATIENCE_S) and not should_stop():
            pass


def _text(stream: Any, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(stream, encoding, "backslashreplace", line_buffering=True)


def _write_all(descriptor: int, data: bytes) -> None:
    while data:
        data = data[os.write(descriptor, data) :]
