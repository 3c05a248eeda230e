# SPDX-License-Identifier: GPL-3.0-or-later
"""Files on their way to results, several at a time, with the results in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import TypeVar

from ..base.errors import InputError
from ..modes.transmitters import Transmitter
from ..results.failures import FailedFrame
from ..results.heard import Heard
from .channel import Channel

_MOST_WAITING_FAILURES = 10_000


class Playback:
    """One file on its way to results. What goes wrong is kept in `error`."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.heard: deque[Heard] = deque()
        self.failures: deque[FailedFrame] = deque(maxlen=_MOST_WAITING_FAILURES)
        self.transmitters: list[Transmitter] = []  # that were listened for
        self.explanation: list[str] = []  # of what it held, in case nothing is decoded
        self.description = ""  # of how it was read, such as "12.0 s of IQ"
        self.error: Exception | None = None
        self.has_ended = False
        self.is_interrupted = False  # by Ctrl-C, so that it ended early
        self._share_done = 0.0

    @property
    def share_done(self) -> float:
        return 1 if self.has_ended else self._share_done

    @property
    def assumptions(self) -> list[str]:
        return []

    def collect(self, wait: bool) -> None:
        """Adds to `heard`."""

    def cut_short(self) -> None:
        """Ends the file here, and keeps what is still on its way."""

    def _name_by(self, channels: Sequence[Channel]) -> None:
        self._namer = None
        if any(one.sky for one in channels):
            from .naming import namer_for

            self._namer = namer_for(channels)

    def _named(self, news: Iterable[Heard], is_live: bool, is_last: bool) -> Iterable[Heard]:
        """A stream with no known end may be live, so its frames cannot wait for hindsight."""
        if not self._namer:
            return news
        return self._namer.at_once(news) if is_live else self._namer.in_hindsight(news, is_last)


P = TypeVar("P", bound=Playback)
Source = TypeVar("Source")


def replay_all(
    sources: Iterable[Source], start: Callable[[Source], P], jobs: int
) -> Generator[P, None, None]:
    """Gives the earliest unfinished replay again and again, and a last time once it has ended.

    Ctrl-C ends the recordings where they are; it is raised once their results have been given.
    """
    if jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    waiting, running = deque(sources), deque[P]()
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                running.append(start(waiting.popleft()))
            for replay in running:
                replay.collect(wait=replay is running[0])
            yield running.popleft() if running[0].has_ended else running[0]
    except KeyboardInterrupt:
        for replay in running:
            replay.is_interrupted = not replay.has_ended
            replay.cut_short()
            yield replay
        raise
    finally:
        for replay in running:
            replay.cut_short()
