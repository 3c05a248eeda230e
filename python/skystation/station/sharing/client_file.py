# SPDX-License-Identifier: GPL-3.0-or-later
"""The KISS file whose frames satnogs-client uploads, once it has killed their decoder."""

import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from ...base.files import atomic_write
from ...link import kiss
from ...results.heard import Frame, Heard

_IDLE_SHARE = 4  # After judging the frames, it waits this many times as long as that took.
_ESCAPED = {0xC0, 0xDB}


class ClientFile:
    """Later frames can change the verdict on earlier ones, so the whole file is replaced each time.

    `choose` picks the satellite's own frames from all so far.
    """

    def __init__(self, path: Path, choose: Callable[[Sequence[Frame]], list[Frame]]) -> None:
        self._path, self._choose = path, choose
        self._frames: list[Frame] = []
        self._judged_count, self._due_s = 0, 0.0
        atomic_write(path, b"")

    def add(self, news: Iterable[Heard], is_last: bool = False) -> None:
        """Call it often, with or without news."""
        frames = (one for one in news if isinstance(one, Frame))
        self._frames += (one for one in frames if one.check in ("clean", "corrected"))
        begun_s = time.monotonic()
        if len(self._frames) > self._judged_count and (is_last or begun_s >= self._due_s):
            self._judged_count = len(self._frames)
            chosen = self._choose(self._frames)
            packets = (kiss.stamped(one.data, _readable_s(one.time_s or 0)) for one in chosen)
            atomic_write(self._path, b"".join(packets))
            self._due_s = time.monotonic() + _IDLE_SHARE * (time.monotonic() - begun_s)


def _readable_s(time_s: float) -> float:
    """The client ignores a time stamp that needs escaping, and keeps only whole seconds of one."""
    within_ms = range(1000 * int(time_s), 1000 * int(time_s) + 1000)
    return next((ms / 1000 for ms in within_ms if _ESCAPED.isdisjoint(ms.to_bytes(8))), time_s)
