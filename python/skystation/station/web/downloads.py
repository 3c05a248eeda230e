# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that are made as they are sent, so that none is held in memory."""

import json
import tarfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from flask import Response
from werkzeug.utils import secure_filename

from ...logs.index import Listing
from ...logs.readings import Readings, columns_of, csv_lines
from ...logs.records import Logged
from ...products.telemetry import Reading

_CHUNK_BYTES = 1 << 20


def frames_download(frames: Iterable[Logged], name: str) -> Response:
    lines = (json.dumps(frame.keys) + "\n" for frame in frames)
    return _attachment(lines, "application/jsonl", f"{name}.jsonl")


def telemetry_download(frames: Listing, readings: Readings, name: str) -> Response:
    def pairs() -> Iterator[tuple[Logged, Reading]]:
        for frame in frames:
            if isinstance(found := readings.each_of(frame), list):
                yield from ((frame, reading) for reading in found)

    columns = columns_of(reading for _, reading in pairs())
    return _attachment(csv_lines(pairs(), columns), "text/csv", f"{name}.csv")


def recording_download(halves: Sequence[Path], name: str) -> Response:
    """A SigMF archive, since neither the samples nor the metadata are of use alone."""
    return _attachment(_tar(halves, name), "application/x-tar", f"{name}.sigmf")


def _tar(paths: Sequence[Path], folder: str) -> Iterator[bytes]:
    """`tarfile` makes the headers. It could write the rest only by holding a whole file."""
    for path in paths:
        with path.open("rb") as file:
            member, stat = tarfile.TarInfo(f"{folder}/{folder}{path.suffix}"), path.stat()
            member.size, member.mtime = stat.st_size, int(stat.st_mtime)
            yield member.tobuf(tarfile.PAX_FORMAT)
            for offset in range(0, member.size, _CHUNK_BYTES):  # it may still be growing
                yield file.read(min(_CHUNK_BYTES, member.size - offset))
        yield bytes(-member.size % tarfile.BLOCKSIZE)
    yield bytes(2 * tarfile.BLOCKSIZE)


def _attachment(content: Iterable[str] | Iterable[bytes], kind: str, name: str) -> Response:
    response = Response(content, mimetype=kind)
    response.headers.set("Content-Disposition", "attachment", filename=secure_filename(name))
    return response
