# SPDX-License-Identifier: GPL-3.0-or-later
"""FLAC, Ogg and the other formats that libsndfile decodes."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from ..errors import InputError
from .label import apply_label
from .model import Contents, Interleaved
from .streams import Source

log = logging.getLogger(__name__)

_MAGIC = (b"fLaC", b"OggS", b"FORM", b".snd", b"caff", b"riff", b"ID3\x02", b"ID3\x03", b"ID3\x04")
_READ_SAMPLES = 8192  # a failed read loses its samples, so keep it short
_UNKNOWN_SAMPLES = 1 << 62  # libsndfile's length for an Ogg file with no last page


def is_compressed(head: bytes) -> bool:
    return head.startswith(_MAGIC)


def read_compressed(source: Source) -> Contents:
    spool = None if source.size is not None else _spooled(source)

    def chunks(_every: int) -> Iterator[Interleaved]:
        with _opened(source, spool) as file:
            yield from _read_to_end(source.name, file)

    with _opened(source, spool) as file:
        count = file.frames if 0 < file.frames < _UNKNOWN_SAMPLES else None
        contents = Contents(file.channels, chunks, count, float(file.samplerate))
        try:
            return apply_label(contents, file.comment)
        except UnicodeError:
            return contents


def _spooled(source: Source) -> IO[bytes]:
    """A pipe's bytes in a temporary file, because libsndfile must seek."""
    spool = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the recording)
    with source.open() as stream:
        while data := stream.read(1 << 20):
            spool.write(data)
    return spool


@contextmanager
def _opened(source: Source, spool: IO[bytes] | None) -> Iterator[Any]:
    import soundfile

    class ForwardOnly(soundfile.SoundFile):
        """soundfile seeks after every read, which is slow, and fails in a truncated file."""

        def seekable(self) -> bool:
            return False

    if spool is not None:
        spool.seek(0)
    try:
        file = ForwardOnly(spool or bytes(source.path))
    except soundfile.LibsndfileError as error:
        raise InputError(
            f"{source.name}: is damaged or of an unknown kind: {error.error_string}"
        ) from error
    with file:
        yield file


def _read_to_end(name: str, file: Any) -> Iterator[Interleaved]:
    """Ends at the first empty read: the length in the header cannot be trusted."""
    count = 0
    try:
        while len(samples := file.read(_READ_SAMPLES, "float32", always_2d=True)):
            count += len(samples)
            yield samples
    except RuntimeError:
        pass
    else:
        if count >= file.frames or (file.frames >= _UNKNOWN_SAMPLES and file.format != "OGG"):
            return
    log.warning("%s: is cut short or damaged after %.1f s", name, count / file.samplerate)
