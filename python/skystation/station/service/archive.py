# SPDX-License-Identifier: GPL-3.0-or-later
"""What the station keeps: its logs, which only grow, and its recordings."""

import errno
import fcntl
import json
import logging
import math
import os
import re
import shutil
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from ...base.errors import Failure, InputError, describe
from ...base.files import append_line, atomic_write, user_folder
from ...config.station import Storage
from ...logs.folder import ATTENDING, COMMANDS, PASSES, PENDING, StationFolder
from ...logs.records import cut_off
from ...recordings.sigmf import DATA, META, pair_paths

log = logging.getLogger(__name__)

FORMAT_VERSION = 1
GB = 1e9
MOST_WAITING_BYTES = 50_000_000  # for each log, while the disk refuses
RETRY_S = 2
CHECKPOINT_S = 10

_OWN_RECORDING = re.compile(r"\d{8}T\d{6}Z_.*")


def storage_folder(storage: Storage) -> Path:
    return storage.folder or user_folder("data")


def free_gb(folder: Path) -> float:
    """On the disk that holds the folder, or would."""
    folder = folder.absolute()
    return (
        shutil.disk_usage(next(one for one in (folder, *folder.parents) if one.exists())).free / GB
    )


class Archive:
    """One station's folder. Lines that the disk refuses wait in memory until it takes them.

    Every line of its logs also gets the keys in `marks`.
    """

    def __init__(self, storage: Storage, marks: Mapping[str, object] | None = None) -> None:
        self.folder, self.marks = storage_folder(storage), marks or {}
        self._storage = storage
        self._waiting: dict[Path, list[str]] = defaultdict(list)
        self._refused_bytes: Counter[Path] = Counter()  # since the disk began to refuse
        self.lines_lost = 0
        self._retry_at_s: float | None = None  # set while the disk refuses
        self._next_pending: list[str] | None = None  # all of that file, once the disk takes it
        self._checkpoint_s, self._checkpoint_news = -math.inf, ""
        try:
            for name in "heard", "recordings":
                (self.folder / name).mkdir(parents=True, exist_ok=True)
            self._lock = os.open(self.folder, os.O_RDONLY)  # needs no room on the disk
        except OSError as error:
            kind = Failure if error.errno == errno.ENOSPC else InputError
            raise kind(f"cannot keep the station's files: {describe(error)}") from error
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(self._lock)
            raise Failure(f"another station is using {self.folder}; stop it first") from None
        self._log_passes_cut_off()

    @property
    def lines_waiting(self) -> int:
        return sum(map(len, self._waiting.values()))

    def log_heard(self, records: Iterable[Mapping[str, object]], time_s: float) -> None:
        self._add(self.folder / f"heard/{datetime.fromtimestamp(time_s, UTC):%F}.jsonl", records)

    def log_pass(self, record: Mapping[str, object]) -> None:
        self._drop_checkpoint()
        self._add(self.folder / PASSES, [record])

    def checkpoint(self, records: Sequence[Mapping[str, object]]) -> None:
        """Keeps what `log_pass` would be given if the station stopped now, in case it is killed."""
        news = repr([(one["start"], one["problems"], one["recordings"]) for one in records])
        if news != self._checkpoint_news or time.monotonic() > self._checkpoint_s + CHECKPOINT_S:
            self._checkpoint_s, self._checkpoint_news = time.monotonic(), news
            with suppress(OSError):  # the pass can still be rebuilt from its frames
                atomic_write(self.folder / ATTENDING, self._line({"passes": records}) + "\n")

    def log_pending(self, records: Iterable[Mapping[str, object]]) -> None:
        """Keeps frames whose satellite is not yet settled."""
        if self._next_pending is None:
            self._add(self.folder / PENDING, records)
        else:
            self._next_pending += self._lines_with_room(self.folder / PENDING, records)
            self.flush()

    def replace_pending(self, records: Iterable[Mapping[str, object]]) -> None:
        """Leaves only these pending, but not before the settled frames are on the disk."""
        self._waiting.pop(self.folder / PENDING, None)
        self._next_pending = [self._line(one) for one in records]
        self.flush()

    def log_command(self, record: Mapping[str, object]) -> None:
        self._add(self.folder / COMMANDS, [record])

    def log_command_now(self, records: Iterable[Mapping[str, object]]) -> bool:
        """Whether the disk took them. If it did not, they are forgotten."""
        path = self.folder / COMMANDS
        try:
            append_line(path, "\n".join([*self._waiting.get(path, ()), *map(self._line, records)]))
        except OSError:
            return False
        self._waiting.pop(path, None)
        return True

    def flush(self) -> None:
        if self._retry_at_s is not None and time.monotonic() < self._retry_at_s:
            return
        try:
            for path, lines in list(self._waiting.items()):
                path.parent.mkdir(parents=True, exist_ok=True)
                append_line(path, "\n".join(lines))
                del self._waiting[path]
            if self._next_pending is not None:
                path = self.folder / PENDING
                if self._next_pending:
                    atomic_write(path, "\n".join(self._next_pending) + "\n")
                else:
                    path.unlink(missing_ok=True)
                self._next_pending = None
        except OSError as error:
            if self._retry_at_s is None:
                log.warning("%s: %s; the log waits in memory", path, error.strerror)
            self._retry_at_s = time.monotonic() + RETRY_S
        else:
            if self._retry_at_s is not None:
                log.info("the disk takes the log again")
            self._retry_at_s = None
            self._refused_bytes.clear()

    def close(self) -> None:
        self._retry_at_s = self._retry_at_s and 0
        self.flush()
        os.close(self._lock)
        if unwritten := self.lines_waiting + self.lines_lost:
            raise Failure(f"{self.folder}: {unwritten} lines of the log were not written")

    def new_recording(self, name: str, time_s: float) -> Path | None:
        """Where to record, unless recordings are not wanted or there is no room."""
        if self._storage.keep == "none":
            return None
        if free_gb(self.folder) <= self._storage.min_free_gb:
            log.warning(
                "%s has under %g GB free; not recording", self.folder, self._storage.min_free_gb
            )
            return None
        with suppress(OSError):  # the user may have cleared it away
            (self.folder / "recordings").mkdir(parents=True, exist_ok=True)
        label = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:40]
        while True:
            stem = f"{datetime.fromtimestamp(time_s, UTC):%Y%m%dT%H%M%S}Z_{label}"
            if not (self.folder / "recordings" / (stem + DATA)).exists():
                return self.folder / "recordings" / (stem + META)
            time_s += 1

    def settle_recording(self, path: Path, had_signal: bool) -> bool:
        """Whether the recording is kept."""
        data = pair_paths(path)[1]
        has_samples = path.exists() and data.exists() and data.stat().st_size > 0
        is_kept = has_samples and (had_signal or self._storage.keep == "all")
        if not is_kept:
            _remove(path)
        self._prune()
        return is_kept

    def _line(self, record: Mapping[str, object]) -> str:
        return json.dumps({"format": FORMAT_VERSION, **record, **self.marks})

    def _add(self, path: Path, records: Iterable[Mapping[str, object]]) -> None:
        if lines := self._lines_with_room(path, records):
            self._waiting[path] += lines
        self.flush()

    def _lines_with_room(self, path: Path, records: Iterable[Mapping[str, object]]) -> list[str]:
        lines = list(map(self._line, records))
        if self._retry_at_s is None:
            return lines
        if self._refused_bytes[path] < MOST_WAITING_BYTES:
            self._refused_bytes[path] += sum(map(len, lines))
            return lines
        if lines and path != self.folder / PENDING:  # The ledger still has the pending frames.
            if not self.lines_lost:
                log.warning("%s: no more of it can wait in memory, so lines are being lost", path)
            self.lines_lost += len(lines)
        return []

    def _log_passes_cut_off(self) -> None:
        for record in cut_off(StationFolder(self.folder).document(ATTENDING)):
            self.log_pass(record)

    def _drop_checkpoint(self) -> None:
        self._checkpoint_news = ""
        with suppress(OSError):
            (self.folder / ATTENDING).unlink()

    def _prune(self) -> None:
        """Removes the oldest of the station's own recordings, but never the newest."""
        if self._storage.max_recordings_gb is None:
            return
        with suppress(FileNotFoundError):  # the user is tidying too
            found = sorted((self.folder / "recordings").glob(f"*{DATA}"))
            sizes = {one: one.stat().st_size for one in found if _OWN_RECORDING.match(one.name)}
            excess = sum(sizes.values()) - self._storage.max_recordings_gb * GB
            for path in list(sizes)[:-1]:
                if excess > 0:
                    excess -= sizes[path]
                    _remove(path)
                    log.info("removed %s to stay within max_recordings_gb", path.stem)


def _remove(recording: Path) -> None:
    for path in pair_paths(recording):
        with suppress(OSError):
            path.unlink()
