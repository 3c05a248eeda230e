# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads WAV as recorders really write it.

libsndfile stops after the first data chunk, believes a stale length, and cannot take a pipe whose
first bytes we have looked at, so this walks the chunks itself.
"""

import logging
import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from ..base.errors import InputError
from .auxi import auxi_capture
from .encodings import Encoding
from .label import apply_label
from .model import Capture, Contents, Interleaved
from .streams import ByteStream, Source, decode_spans

log = logging.getLogger(__name__)

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
UNKNOWN_LENGTH = 0xFFFFFFFF

_CHUNK_NAME = re.compile(rb"[A-Za-z_][A-Za-z0-9_ ]{3}")
_USUAL_CHUNKS = {b"data", b"fmt ", b"LIST", b"JUNK", b"RIFF", b"kiwi", b"auxi", b"id3 ", b"ID3 "}
_PLACEHOLDERS = range(0x7FFF0000, 0x80000001)  # what sox and arecord write to a pipe
_LARGEST_METADATA_BYTES = 1 << 16
_MOST_CHANNELS = 64


class CompressedWav(Exception):
    """The samples are neither PCM nor float."""


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def read_wav(source: Source) -> Contents:
    with source.open() as stream:
        walk = _Chunks(source.name, stream)
        if source.size is None:
            return _from_pipe(walk, stream)
        data_bytes = sum(span or 0 for span in walk.spans())
    encoding = walk.checked_encoding()
    if walk.missing_bytes:
        share = data_bytes / (data_bytes + walk.missing_bytes)
        log.warning("%s: is cut short; reading the %d%% that is there", source.name, 100 * share)

    def chunks(every: int) -> Iterator[Interleaved]:
        with source.open() as stream:
            yield from decode_spans(stream, _Chunks(source.name, stream).spans(), encoding, every)

    count = data_bytes // encoding.sample_bytes
    return walk.describe(Contents(encoding.channels, chunks, count))


def _from_pipe(walk: "_Chunks", stream: ByteStream) -> Contents:
    rest = walk.spans()
    spans = chain([next(rest, 0)], rest)  # reads the header, up to the first sample
    encoding = walk.checked_encoding()
    chunks = decode_spans(stream, spans, encoding)
    return walk.describe(Contents(encoding.channels, lambda _every: chunks))


class _Chunks:
    """One walk through a WAV file, which gathers the metadata that it passes."""

    def __init__(self, name: str, stream: ByteStream) -> None:
        self.missing_bytes = 0
        self._name = name
        self._stream = stream
        self._format: tuple[Encoding, int] | None = None
        self._capture = Capture()
        self._comment = ""
        self._long_data_bytes = 0
        header = stream.read(12)
        self._order = ">" if header[:4] == b"RIFX" else "<"
        self._is_closed_file = self._unpack("I", header[4:])[0] + 8 == stream.size

    def spans(self) -> Iterator[int | None]:
        """The length of each run of samples, with the stream left at its start."""
        stream, after_data = self._stream, False
        while stream.peek(1):
            if after_data and not self._chunk_follows():
                yield self._remaining()  # the recorder died before it brought the length up to date
                return
            header = stream.read(8)
            if len(header) < 8 or not _CHUNK_NAME.fullmatch(header[:4]):
                return
            size = self._unpack("I", header[4:])[0]
            after_data = header[:4] == b"data"
            if not after_data:
                self._read_metadata(header[:4], size)
            else:
                length = self._data_length(size)
                start = stream.position
                yield length
                if length is None:
                    return
                stream.skip(start + length - stream.position)
            if size % 2 and self._is_padded(after_data):
                stream.skip(1)

    def checked_encoding(self) -> Encoding:
        if self._format is None:
            raise InputError(f"{self._name}: its WAV header is cut short or damaged")
        return self._format[0]

    def describe(self, contents: Contents) -> Contents:
        rate_hz = float(self._format[1]) if self._format else None
        described = replace(contents, sample_rate_hz=rate_hz or None, captures=(self._capture,))
        return apply_label(described, self._comment)

    def _unpack(self, layout: str, data: bytes) -> tuple[int, ...]:
        layout = self._order + layout
        return struct.unpack_from(layout, data.ljust(struct.calcsize(layout), b"\0"))

    def _remaining(self) -> int | None:
        return None if self._stream.size is None else self._stream.size - self._stream.position

    def _is_padded(self, after_data: bool) -> bool:
        """Writers disagree on whether a chunk of odd length is followed by a zero."""
        ahead = self._stream.peek(5)
        if after_data and len(ahead) > 1:
            return ahead[0] == 0 and _CHUNK_NAME.fullmatch(ahead[1:]) is not None
        return not _CHUNK_NAME.fullmatch(ahead[:4])

    def _chunk_follows(self) -> bool:
        header = self._stream.peek(8)
        if header[:4] in _USUAL_CHUNKS:
            return True
        room = self._remaining() or _LARGEST_METADATA_BYTES
        size = self._unpack("I", header[4:])[0]
        return _CHUNK_NAME.fullmatch(header[:4]) is not None and size <= min(room, 1 << 24)

    def _data_length(self, size: int) -> int | None:
        remaining = self._remaining()
        if size == UNKNOWN_LENGTH and self._long_data_bytes:
            size = self._long_data_bytes
        elif size == UNKNOWN_LENGTH or (size in _PLACEHOLDERS and not self._is_closed_file):
            return remaining
        if remaining is None:
            return size
        self.missing_bytes = max(0, size - remaining)
        return min(size, remaining)

    def _read_metadata(self, name: bytes, size: int) -> None:
        if name == b"RIFF":  # the next of several files that were joined with cat
            size = 4
        body = self._stream.read(min(size, _LARGEST_METADATA_BYTES))
        self._stream.skip(size - len(body))
        if name == b"fmt " and len(body) >= 16:
            self._read_format(body)
        elif name == b"ds64":
            self._long_data_bytes = self._unpack("QQ", body)[1]
        elif name == b"auxi":
            self._capture = auxi_capture(body) or self._capture
        elif name == b"LIST" and (found := re.search(rb"ICMT.{4}([^\0]*)", body, re.DOTALL)):
            self._comment = self._comment or found[1].decode("ascii", "replace")

    def _read_format(self, body: bytes) -> None:
        tag, channels, rate_hz, _, sample_bytes, bits = self._unpack("HHIIHH", body)
        if tag == EXTENSIBLE:
            tag = self._unpack("H", body[24:])[0]
        if tag not in (PCM, FLOAT):
            raise CompressedWav
        width = (bits + 7) // 8
        if width == 3 and sample_bytes == 4 * channels:
            width = 4
        widths = (4, 8) if tag == FLOAT else (1, 2, 3, 4)
        if width not in widths or not 0 < channels <= _MOST_CHANNELS:
            raise InputError(
                f"{self._name}: its WAV header is damaged: {channels} channels of {bits} bits"
            )
        kind = "f" if tag == FLOAT else "u" if width == 1 else "i"
        found = Encoding(kind, width, channels, self._order), rate_hz
        if self._format not in (None, found):
            raise InputError(f"{self._name}: its rate or sample format changes part way; split it")
        self._format = found
