# SPDX-License-Identifier: GPL-3.0-or-later
"""FLAC, Ogg and the other formats that libsndfile decodes."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import IO, Any

from ..base.errors import InputError
from .label import apply_label
from .model import Contents, Interleaved
from .streams import Source

log = logging.getLogger(__name__)

_MAGIC = (b"fLaC", b"OggS", b"FORM", b".snd", b"caff", b"riff", b"ID3\x02", b"ID3\x03", b"ID3\x04")
_READ_SAMPLES = 8192  # a failed read loses its samples, so keep it short
_UNKNOWN_SAMPLES = 1 << 62  # libsndfile's length where a file gives none
_LONGEST_OGG_PAGE_BYTES = 65_307


def is_compressed(head: bytes) -> bool:
    return head.startswith(_MAGIC)


def read_compressed(source: Source) -> Contents:
    spool = _spooled(source) if source.size is None or source.opener else None

    def chunks(_every: int) -> Iterator[Interleaved]:
        with _opened(source, spool) as file:
            yield from _read_to_end(source.name, file, lacks_end)

    with _opened(source, spool) as file:
        is_ogg = file.format == "OGG"
        count = file.frames if 0 < file.frames < _UNKNOWN_SAMPLES else None
        contents = Contents(file.channels, chunks, count, float(file.samplerate))
        with suppress(UnicodeError):
            contents = apply_label(contents, file.comment)
    lacks_end = is_ogg and not _has_last_ogg_page(source, spool)
    return contents


def _has_last_ogg_page(source: Source, spool: IO[bytes] | None) -> bool:
    """Some versions of libsndfile take whatever page comes last for the end."""
    with nullcontext(spool) if spool else source.path.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - _LONGEST_OGG_PAGE_BYTES, 0))
        _, _, page = file.read().rpartition(b"OggS\0")
    # After the flags come 20 bytes, the count of segments, and their sizes.
    if len(page) < 22 or not page[0] & 4:
        return False
    return len(page) >= 22 + page[21] + sum(page[22 : 22 + page[21]])


def _spooled(source: Source) -> IO[bytes]:
    """A pipe's or an archive's bytes in a temporary file, because libsndfile must seek."""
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


def _read_to_end(name: str, file: Any, lacks_end: bool) -> Iterator[Interleaved]:
    """Ends at the first empty read: the length in the header cannot be trusted."""
    count = 0
    try:
        while len(samples := file.read(_READ_SAMPLES, "float32", always_2d=True)):
            count += len(samples)
            yield samples
    except RuntimeError:
        pass
    else:
        if not lacks_end and (count >= file.frames or file.frames >= _UNKNOWN_SAMPLES):
            return
    log.warning("%s: is cut short or damaged after %.1f s", name, count / file.samplerate)
