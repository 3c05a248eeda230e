# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings through the receiver, several at a time, with the results in order."""

import logging
import math
from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import TYPE_CHECKING, Any

from ..blocks.recording_source import recording_source
from ..errors import InputError
from ..heard import Heard
from ..recordings import Hints, Recording, open_recording
from ..transmitters import Mode
from .channel import Listening
from .flowgraph import Reception

if TYPE_CHECKING:
    from ..orbit import Observer, Target

log = logging.getLogger(__name__)

Correction = Callable[[Recording], list[Any]]  # the blocks that go ahead of the receivers


def doppler_correction(target: "Target", station: "Observer", recording: Recording) -> list[Any]:
    from ..blocks.orbit_doppler import orbit_doppler

    if not recording.is_iq:
        log.warning("%s: is audio, so it is decoded without Doppler correction", recording.name)
        return []
    first = recording.captures[0]
    if first.start is None:
        raise InputError("Doppler correction needs the time of the first sample; give --start")
    if not first.centre_hz:
        raise InputError("Doppler correction needs the radio frequency; give --freq")
    start_s = first.start.timestamp()
    return [
        orbit_doppler(recording.sample_rate_hz, target, station, start=start_s, remove_spike=True)
    ]


class Replay:
    """One recording on its way through the receiver. What goes wrong is kept in `error`."""

    def __init__(self, path: str, hints: Hints, listening: Listening, correct: Correction) -> None:
        self.path = path
        self.heard: deque[Heard] = deque()
        self.modes: list[Mode] = []
        self.error: Exception | None = None
        self.has_ended = False
        try:
            recording = open_recording(path, hints)
            self._start(recording, listening, correct)
        except (InputError, OSError) as error:
            self.error, self.has_ended = error, True

    @property
    def share_done(self) -> float:
        if self.has_ended:
            return 1
        count = self._source.recording.sample_count
        return self._source.samples_read / count if count else 0

    def collect(self, wait: bool) -> None:
        """Adds to `heard`."""
        if not self.has_ended:
            has_ended = self._reception.wait() if wait else self._reception.wait(0)
            self.heard += self._reception.take()
            self.error, self.has_ended = self._source.error, has_ended

    def cut_short(self) -> None:
        """Ends the recording here, and keeps what the receivers still hold."""
        if not self.has_ended:
            self._source.finish()
            self._reception.wait(None)
            self.collect(wait=False)

    def _start(self, recording: Recording, listening: Listening, correct: Correction) -> None:
        self._source = recording_source(recording)
        rate_hz, is_iq = recording.sample_rate_hz, recording.is_iq
        try:
            chain = [self._source, *correct(recording)]
            count = recording.sample_count
            duration_s = math.inf if count is None else count / rate_hz
            self._reception = Reception(
                chain, rate_hz, is_iq, listening, recording.captures, duration_s
            )
        except InputError as error:
            raise InputError(f"{recording.name}: {error}") from error
        self.modes = self._reception.modes
        self._reception.start()


def replay_all(
    paths: Iterable[str], start: Callable[[str], Replay], jobs: int
) -> Generator[Replay, None, None]:
    """Gives the earliest unfinished replay again and again, and a last time once it has ended.

    Ctrl-C ends the recordings where they are; it is raised once their results have been given.
    """
    waiting, running = deque(paths), deque[Replay]()
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                running.append(start(waiting.popleft()))
            for replay in running:
                replay.collect(wait=replay is running[0])
            yield running.popleft() if running[0].has_ended else running[0]
    except KeyboardInterrupt:
        for replay in running:
            replay.cut_short()
            yield replay
        raise
    finally:
        for replay in running:
            replay.cut_short()
