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
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import TYPE_CHECKING

from .._loading import USE_THIS_COPY
from ..errors import Failure, InputError, describe
from ..heard import Heard
from ..logs.trace import Span, Spectrum
from ..reception.job import Job
from .archive import free_gb

if TYPE_CHECKING:
    from ..reception.live import LiveReception

log = logging.getLogger(__name__)

HUNG_S = 60
RECORDING_FORMAT = "cs16"  # all that a radio's converter gives


@dataclass(frozen=True)
class Order:
    job: Job
    recording: Path | None
    min_free_gb: float
    waterfalls: tuple[Span, ...] = ()


@dataclass(frozen=True)
class Progress:
    heard: list[Heard]
    time_s: float  # of the latest sample; NaN before the first
    listened_s: float
    level_dbfs: float
    overflows: int
    is_recording: bool
    spectra: Sequence[tuple[int, Spectrum]] = ()  # each with the index of its waterfall


class Worker:
    """The station's end. Once `has_ended`, `error` says why if the job was not done."""

    def __init__(self, order: Order) -> None:
        self.has_ended = False
        self.error: Exception | None = None
        self._pipe, far_end = Pipe()
        code = f"{USE_THIS_COPY}from {__name__} import serve; serve({far_end.fileno()})"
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


class _Forward(logging.Handler):
    """Its lock also keeps the other messages whole, since blocks log from their own threads."""

    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self._pipe = pipe

    def emit(self, record: logging.LogRecord) -> None:
        self.send((record.levelno, record.getMessage()))

    def send(self, message: object) -> None:
        assert self.lock
        with self.lock, suppress(OSError):  # a station that was killed shows as a stop request
            self._pipe.send(message)


def serve(descriptor: int) -> None:
    """The other process. It sends progress and log lines, and last an error or None."""
    pipe = Connection(descriptor)
    station = _Forward(pipe)
    logging.getLogger("gnuradio.skystation").addHandler(station)
    try:
        _receive(pipe.recv(), pipe, station)
    except (InputError, Failure) as error:
        station.send(error)
    except Exception as error:
        station.send(Failure(describe(error) if isinstance(error, OSError) else repr(error)))
    else:
        station.send(None)


def _receive(order: Order, pipe: Connection, station: _Forward) -> None:
    from ..reception.live import LiveReception

    live = LiveReception(order.job)
    if order.recording:
        try:
            live.record(order.recording, RECORDING_FORMAT)
        except (InputError, Failure) as error:
            log.warning("%s; going on without a recording", error)
    spectra = live.watch(order.waterfalls) if order.waterfalls else None
    for heard in live.run(pipe.poll):
        if order.recording and _is_recording(live) and free_gb(order.recording) < order.min_free_gb:
            log.warning("under %g GB are free, so the recording ends here", order.min_free_gb)
            live.recorder.finish()
        status = live.source.status()
        listened_s = status.samples / live.radio.sample_rate_hz
        station.send(
            Progress(
                heard,
                status.time_s,
                listened_s,
                status.level_dbfs,
                status.overflows,
                _is_recording(live),
                spectra.take(status.time_s - listened_s) if spectra else (),
            )
        )


def _is_recording(live: LiveReception) -> bool:
    return bool(live.recorder and live.recorder.is_recording)
