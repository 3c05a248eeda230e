# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings through the receiver on the workers of a Dask cluster, one task for each file."""

import logging
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from .._build_info import VERSION
from ..base.errors import Failure, InputError
from ..base.terminal import note
from ..recordings import Recording
from ..results.heard import Heard
from .playback import Playback

_FILES_PER_THREAD, _SPARE_FILES = 2, 8  # that the scheduler is given at a time
_RECOUNT_S = 5  # between counts of the workers' threads
_PACKAGE_LOG = logging.getLogger(__name__.rpartition(".reception")[0])

log = logging.getLogger(__name__)


class Decoded(Playback):
    """A file that a worker has played to its end."""

    def __init__(self, path: str, error: Exception | None = None) -> None:
        super().__init__(path)
        self.error, self.has_ended = error, True
        self.guesses: list[str] = []
        self.warnings: list[str] = []

    @property
    def assumptions(self) -> list[str]:
        return self.guesses


def decode_on_cluster(
    address: str, sources: Sequence[str | Recording], decode: Callable[..., list[Heard]]
) -> Generator[Playback, None, None]:
    """Gives each file once, when a worker has called `decode` on it at the same path."""
    paths = [one for one in sources if isinstance(one, str)]
    if len(paths) < len(sources):
        raise InputError("--cluster: the workers read files; give their paths")
    if "-" in paths:
        raise InputError("--cluster: the workers cannot read this computer's standard input")
    with closing(_connected(address)) as client:
        # As a task's result, the settings reach each worker once and outlive any worker's loss.
        settings = client.submit(bytes, pickle.dumps(decode))
        suspects: list[str] = []
        for done in _spread(client, settings, paths, one_at_a_time=False):
            if isinstance(done, str):
                suspects.append(done)
            else:
                yield done
        # A file that crashes its worker takes others with it, so each is tried again alone.
        for done in _spread(client, settings, suspects, one_at_a_time=True):
            if isinstance(done, str):
                done = Decoded(done, Failure(f"{done}: every worker that tried it was lost"))
            yield done


def _connected(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise Failure("--cluster needs Dask, from the package python3-distributed") from None
    # Dask would log each fault with a traceback, and we report it in one line.
    for name in [*logging.root.manager.loggerDict, "asyncio"]:
        if name.startswith(("asyncio", "distributed", "tornado")):
            logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        get_address_host_port(address, strict=False)
    except ValueError:
        raise InputError(f"--cluster {address}: write the address like tcp://HOST:8786") from None
    try:
        client = Client(address, set_as_default=False)
    except OSError:
        raise Failure(f"no Dask scheduler answers at {address}") from None
    try:
        _check_workers(client, address)
    except BaseException:
        client.close()
        raise
    return client


def _check_workers(client: Any, address: str) -> None:
    """Results are passed as objects, which only the same version reads rightly."""
    versions = client.run(_version, on_error="return")
    for worker, version in versions.items():
        if not isinstance(version, str):
            raise Failure(f"the worker {worker} cannot load gr-skystation ({version}); install it")
        if version != VERSION:
            raise Failure(f"the worker {worker} has gr-skystation {version}; install {VERSION}")
    if not versions:
        note(f"{address}: waiting for a worker to join")


def _spread(
    client: Any, settings: Any, paths: Sequence[str], one_at_a_time: bool
) -> Iterator[Decoded | str]:
    """Gives the bare path of a file whose workers were lost.

    The scheduler holds only enough files to keep every worker busy, however many there are.
    """
    from distributed import KilledWorker, as_completed

    waiting, running, finishing = deque(paths), dict[Any, str](), as_completed(loop=client.loop)
    most_running, counted_s = 1, -float("inf")
    try:
        while waiting or running:
            if not one_at_a_time and time.monotonic() > counted_s + _RECOUNT_S:
                threads, counted_s = sum(client.nthreads().values()), time.monotonic()
                most_running = _FILES_PER_THREAD * threads + _SPARE_FILES
            room = min(most_running - len(running), len(waiting))
            if batch := [waiting.popleft() for _ in range(room)]:
                places = [str(Path(one).absolute()) for one in batch]
                futures = client.map(_decode, batch, places, settings=settings, pure=False)
                running.update(zip(futures, batch, strict=True))
                finishing.update(futures)
            finished = finishing.next_batch()
            sound = [future for future in finished if future.status == "finished"]
            results = dict(zip(sound, client.gather(sound), strict=True))
            for future in finished:
                path = running.pop(future)
                if done := results.pop(future, None):
                    for warning in done.warnings:
                        log.warning("%s", warning)
                    yield done
                elif isinstance(error := future.exception(), KilledWorker):
                    yield path
                elif error is None:
                    # Its worker was lost just now, and the scheduler runs it again.
                    running[future] = path
                    finishing.add(future)
                elif isinstance(error, CancelledError):
                    raise error
                else:
                    yield Decoded(path, Failure(f"{path}: its worker failed with {error!r}"))
    except (CancelledError, OSError):
        raise Failure("the cluster's scheduler was lost") from None


def _version() -> str:
    return VERSION


def _decode(path: str, place: str, settings: bytes) -> Decoded:
    """Runs on a worker. `path` is as the user gave it, and `place` is the same from the root."""
    done, latest = Decoded(path), deque[Playback](maxlen=1)
    try:
        with _warnings_into(done.warnings):
            heard = pickle.loads(settings)(place, watch=latest.append)
    except Exception as error:  # Dask cannot carry every exception, and may then wait for ever.
        return Decoded(path, Failure(f"{path}: {type(error).__name__}: {error}"))
    (playback,) = latest
    done.heard += (one.noting({"file": path}) for one in heard)
    done.error = playback.error
    done.transmitters = playback.transmitters
    done.description, done.explanation = playback.description, playback.explanation
    done.guesses = [] if done.error else playback.assumptions
    return done


class _ThreadsWarnings(logging.Handler):
    """A worker's other threads are on other files."""

    def __init__(self, lines: list[str]) -> None:
        super().__init__(logging.WARNING)
        self._lines, self._thread = lines, threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self._lines.append(record.getMessage())


@contextmanager
def _warnings_into(lines: list[str]) -> Iterator[None]:
    _PACKAGE_LOG.addHandler(handler := _ThreadsWarnings(lines))
    try:
        yield
    finally:
        _PACKAGE_LOG.removeHandler(handler)
