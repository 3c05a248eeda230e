# SPDX-License-Identifier: GPL-3.0-or-later
"""One log of many files' results, which holds each file whole or not at all.

A ledger beside the log says which files each stretch of it holds. An entry is written before its
stretch, so a run that was cut off shows as an entry that ends beyond the log.
"""

import fcntl
import json
import os
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..base.errors import Failure, InputError, describe
from ..base.files import append_line, atomic_write
from ..results.heard import Heard

_COMMIT_S = 1  # Waiting for the disk after every file would hold up a large cluster.
_BLOCK_BYTES = 1 << 20


class ResultLog:
    """An output. `finish` says that all of a file's results have been written to it."""

    def __init__(self, path: Path) -> None:
        self.name, self._ledger = str(path), path.with_name(f"{path.name}.done")
        if path.exists() and not path.is_file():
            raise InputError(f"--log {path}: is not an ordinary file")
        self._log = path.open("a+b", buffering=0)
        try:
            fcntl.flock(self._log, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._log.close()
            raise Failure(f"{path}: another run is writing to this log") from None
        self._done = self._recover()
        self._waiting = tempfile.TemporaryFile(dir=path.parent)  # noqa: SIM115
        self._waiting_files: list[str] = []
        self._finished_bytes, self._committed_s = 0, 0.0
        self._error: OSError | None = None

    def lacking(self, paths: Iterable[str]) -> list[str]:
        """Those that it does not have, each once, whatever links lead to it."""
        by_key = {_key(path): path for path in paths}
        return [path for key, path in by_key.items() if key not in self._done]

    def write(self, heard: Heard) -> None:
        try:
            self._waiting.write(json.dumps(heard.as_json()).encode() + b"\n")
        except OSError as error:
            self._error = error

    def finish(self, path: str, has_failed: bool) -> None:
        """A file that failed and gave nothing is left for the next run to try again."""
        if self._error:
            raise Failure(f"{self.name}: {describe(self._error)}")
        if self._waiting.tell() > self._finished_bytes or not has_failed:
            self._waiting_files.append(_key(path))
            self._finished_bytes = self._waiting.tell()
        if time.monotonic() > self._committed_s + _COMMIT_S:
            self._commit()

    def close(self) -> None:
        """The results of a file that is not finished are dropped."""
        with self._log, self._waiting:
            self._commit()

    def _commit(self) -> None:
        files, size, start = self._waiting_files, self._finished_bytes, self._size()
        if not files:
            return
        self._waiting_files, self._finished_bytes = [], 0
        self._waiting.seek(0)
        append_line(self._ledger, json.dumps({"start": start, "end": start + size, "files": files}))
        while left := start + size - self._size():
            self._waiting.seek(size - left)
            self._log.write(self._waiting.read(min(left, _BLOCK_BYTES)))
        os.fsync(self._log.fileno())
        self._waiting.seek(0)
        self._waiting.truncate()
        self._committed_s = time.monotonic()

    def _size(self) -> int:
        return os.fstat(self._log.fileno()).st_size

    def _recover(self) -> set[str]:
        """Takes back the stretch that was cut off, and gives the files that are whole."""
        size = self._size()
        lines = self._ledger.read_bytes().splitlines() if size and self._ledger.exists() else []
        entries = [entry for entry in map(_entry, lines) if entry]
        if entries and entries[-1]["start"] > size:
            self._log.close()
            raise InputError(
                f"{self.name}: is shorter than {self._ledger.name} says; "
                "delete both to start again, or name another log"
            )
        if entries and entries[-1]["end"] > size:
            self._log.truncate(entries.pop()["start"])
        elif size and os.pread(self._log.fileno(), 1, size - 1) != b"\n":
            self._log.write(b"\n")
        atomic_write(self._ledger, "".join(json.dumps(entry) + "\n" for entry in entries))
        return {name for entry in entries for name in entry["files"]}


def _key(path: str) -> str:
    return os.path.realpath(path)


def _entry(line: bytes) -> dict[str, Any] | None:
    """None for a line that a crash cut short."""
    try:
        entry = json.loads(line)
        return {
            "start": int(entry["start"]),
            "end": int(entry["end"]),
            "files": list(map(str, entry["files"])),
        }
    except (ValueError, KeyError, TypeError):
        return None
