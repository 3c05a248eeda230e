# SPDX-License-Identifier: GPL-3.0-or-later
"""Each reception runs in a process of its own.

A driver that crashes or hangs when its radio goes away then costs seconds, not the station, and
nothing that one pass leaves behind can build up over months.
"""

from __future__ import annotations

import logging
import math
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Pipe
from pathlib import Path

from ..._loading import USE_THIS_COPY
from ...base.errors import Failure
from ...config.station import Downlink
from ...logs.trace import Span, Spectrum
from ...orbit import Observer, Target
from ...reception.job import Job
from ...results.heard import Heard

log = logging.getLogger(__name__)

HUNG_S = 60


@dataclass(frozen=True)
class Order:
    job: Job
    recording: Path | None
    min_free_gb: float
    waterfalls: tuple[Span, ...] = ()
    path: tuple[Target, Observer] | None = None  # to the satellite that is commanded or simulated
    simulated: Downlink | None = None  # in place of the radio


@dataclass(frozen=True)
class Progress:
    heard: list[Heard]
    time_s: float  # of the latest sample; NaN before the first
    listened_s: float
    level_dbfs: float
    overflows: int
    is_recording: bool
    spectra: Sequence[tuple[int, Spectrum]] = ()  # each with the index of its waterfall
    has_had_signal: bool = False
    uplink: tuple[int, str | None] | None = None  # if it is ready, as UplinkSender.state gives


class Worker:
    """The station's end. Once `has_ended`, `error` says why if the job was not done."""

    def __init__(self, order: Order) -> None:
        self.has_ended = False
        self.error: Exception | None = None
        self._pipe, far_end = Pipe()
        code = (
            f"{USE_THIS_COPY}from {__package__}.receiving import serve; serve({far_end.fileno()})"
        )
        with far_end:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", code],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
                start_new_session=True,  # Ctrl-C is for the station, which then calls `finish`
            )
        self._pipe.send(order)
        self._heard_at_s = time.monotonic()
        self._finish_by_s = math.inf

    def finish(self) -> None:
        """Asks for an early end, with nothing lost."""
        if self._finish_by_s == math.inf:
            self._finish_by_s = time.monotonic() + HUNG_S
            with suppress(OSError):
                self._pipe.send(None)

    def send(self, burst: list[bytes]) -> None:
        """Has the uplink send these frames. If the process has gone, `poll` will tell."""
        with suppress(OSError):
            self._pipe.send(burst)

    def poll(self, timeout_s: float) -> Progress | None:
        try:
            has_news = self._pipe.poll(timeout_s)
            due_s = self._finish_by_s if has_news else self._heard_at_s + HUNG_S
            if time.monotonic() > due_s:
                self._end(Failure("the receiver hung"))
            if not has_news:
                return None
            message = self._pipe.recv()
        except (EOFError, OSError):
            self._end(Failure("the receiver crashed"))
            return None
        self._heard_at_s = time.monotonic()
        if isinstance(message, Progress):
            return message
        if isinstance(message, tuple):
            log.log(message[0], "%s", message[1])
        else:
            self._end(message)
        return None

    def close(self) -> None:
        """With the pipe closed, the process stops by itself and completes its recording."""
        self._pipe.close()
        try:
            self._process.wait(5)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _end(self, error: Exception | None) -> None:
        self.has_ended, self.error = True, error
