# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and pipes behind one way of reading, and runs of bytes as samples."""

import io
import os
import select
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ..base.errors import InputError
from .encodings import Encoding
from .model import CHUNK_SAMPLES, Interleaved

_IDLE_S = 0.2  # how long a silent pipe may hold up a flowgraph that is asked to stop
_LARGEST_READ_BYTES = 1 << 22


class ByteStream:
    """An open file with look-ahead. `size` is None for a pipe."""

    def __init__(self, file: IO[bytes], size: int | None) -> None:
        self.size = size
        self.position = 0
        self._file = file
        self._ahead = b""

    def peek(self, count: int) -> bytes:
        """The next bytes, left unread; fewer than `count` only at the end."""
        while len(self._ahead) < count:
            more = self._file.read(count - len(self._ahead))
            if not more:
                break
            self._ahead += more
        return self._ahead[:count]

    def read(self, count: int) -> bytes:
        data = self.peek(count)
        self._ahead = self._ahead[len(data) :]
        self.position += len(data)
        return data

    def read_available(self, most: int) -> bytes | None:
        """Whatever has arrived: nothing if a pipe is idle, and None at the end."""
        if self.size is not None:
            return self.read(most) or None
        if self._ahead:
            return self.read(min(most, len(self._ahead)))
        if not select.select([self._file], [], [], _IDLE_S)[0]:
            return b""
        data = self._file.read(most)
        self.position += len(data)
        return data or None

    def skip(self, count: int) -> None:
        if self.size is None:
            while count > 0 and (data := self.read(min(count, _LARGEST_READ_BYTES))):
                count -= len(data)
        else:
            self.position = min(self.position + count, self.size)
            self._ahead = b""
            self._file.seek(self.position)


@dataclass(frozen=True)
class Source:
    """Where the bytes come from: a file that can be opened again and again, or one pipe."""

    name: str
    path: Path
    size: int | None
    pipe: ByteStream | None = None
    opener: Callable[[], AbstractContextManager[IO[bytes]]] | None = None  # inside an archive

    @contextmanager
    def open(self) -> Iterator[ByteStream]:
        with os_errors_named(self.name):
            if self.pipe is not None:
                yield self.pipe
            else:
                with self.opener() if self.opener else self.path.open("rb", buffering=0) as file:
                    yield ByteStream(file, self.size)


@contextmanager
def os_errors_named(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from error


def find_source(path: Path) -> Source:
    if str(path) == "-":
        if os.isatty(0):
            raise InputError("stdin is a terminal; pipe a recording in, or name a file")
        return Source("stdin", path, None, ByteStream(io.FileIO(0, closefd=False), None))
    name = str(path)
    with os_errors_named(name):
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{name}: is a folder; name the recordings in it")
        if stat.S_ISREG(status.st_mode):
            return Source(name, path, status.st_size)
        return Source(name, path, None, ByteStream(io.FileIO(path), None))


def decode_spans(
    stream: ByteStream, spans: Iterable[int | None], encoding: Encoding, every: int = 1
) -> Iterator[Interleaved]:
    """The samples in a series of spans of a stream, or one chunk of them in `every`.

    Each span is a length in bytes, or None for all that remains; `spans` leaves the stream at a
    span's start when it yields it. A sample may straddle two spans.
    """
    sample_bytes = encoding.sample_bytes
    chunk_bytes = min(CHUNK_SAMPLES, _LARGEST_READ_BYTES // sample_bytes) * sample_bytes
    partial = b""
    for span in spans:
        end = stream.size if span is None else stream.position + span
        while end is None or stream.position < end:
            most = chunk_bytes if end is None else min(chunk_bytes, end - stream.position)
            data = stream.read_available(most)
            if data is None:
                return
            data = partial + data
            whole = len(data) - len(data) % sample_bytes
            partial = data[whole:]
            yield encoding.decode(data[:whole])
            if every > 1 and end is not None:
                chunks_left = (end - stream.position) // chunk_bytes
                stream.skip(min(every - 1, chunks_left) * chunk_bytes)
