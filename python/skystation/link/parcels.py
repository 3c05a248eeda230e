# SPDX-License-Identifier: GPL-3.0-or-later
"""Texts, files and receipts as records in a link's byte stream, each with its own digest.

A record is: 00 "SKY", version, kind, the lengths of name (1 byte) and content (4, big-endian),
the name in UTF-8, the content, and the first 16 bytes of the SHA-256 of all that.
"""

from __future__ import annotations

import enum
import hashlib
import struct
from dataclasses import dataclass

from ..base.errors import InputError

MAGIC = b"\0SKY"
MAX_PARCEL_BYTES = 16 << 20

_VERSION = 1
_HEADER = struct.Struct(">4sBBBI")
_DIGEST_BYTES = 16


class ParcelKind(enum.IntEnum):
    TEXT = 1
    FILE = 2
    RECEIPT = 3  # the content is the digest of the parcel that arrived
    REFUSAL = 4  # the content is the reason, in UTF-8


class DamagedParcelError(Exception):
    """The stream does not hold a whole, unaltered record."""


@dataclass(frozen=True)
class Parcel:
    kind: ParcelKind
    content: bytes
    name: str = ""

    def __post_init__(self) -> None:
        if len(self.content) > MAX_PARCEL_BYTES:
            what = self.name or "the text"
            raise InputError(f"{what} is over the {MAX_PARCEL_BYTES >> 20} MiB that a link carries")

    @classmethod
    def text(cls, text: str) -> Parcel:
        return cls(ParcelKind.TEXT, text.encode("utf-8", "replace"))

    @property
    def digest(self) -> bytes:
        return bytes(self)[-_DIGEST_BYTES:]

    def __bytes__(self) -> bytes:
        name = self.name.encode("utf-8", "replace")[-255:].decode(errors="ignore").encode()
        header = _HEADER.pack(MAGIC, _VERSION, self.kind, len(name), len(self.content))
        record = header + name + self.content
        return record + _digest(record)


class ParcelReader:
    """Collects a stream and gives back its records."""

    def __init__(self) -> None:
        self._buffer = bytearray()
        self.last_digest = b""

    @property
    def partial_bytes(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def take(self) -> Parcel | None:
        """The next record, once all of it is here."""
        if not MAGIC.startswith(self._buffer[: len(MAGIC)]):
            raise DamagedParcelError("the data is not a skystation transfer")
        if len(self._buffer) < _HEADER.size:
            return None
        _, version, kind, name_bytes, content_bytes = _HEADER.unpack_from(self._buffer)
        if version != _VERSION or kind not in tuple(ParcelKind):
            raise DamagedParcelError(f"transfer format {version}, kind {kind}, is not known here")
        if content_bytes > MAX_PARCEL_BYTES:
            raise DamagedParcelError(f"the transfer is over {MAX_PARCEL_BYTES >> 20} MiB")
        start = _HEADER.size + name_bytes
        end = start + content_bytes
        if len(self._buffer) < end + _DIGEST_BYTES:
            return None
        record, digest = bytes(self._buffer[:end]), bytes(self._buffer[end : end + _DIGEST_BYTES])
        if digest != _digest(record):
            raise DamagedParcelError("the transfer failed its end-to-end check")
        del self._buffer[: end + _DIGEST_BYTES]
        self.last_digest = digest
        name = record[_HEADER.size : start].decode("utf-8", "replace")
        return Parcel(ParcelKind(kind), record[start:], name)


def _digest(record: bytes) -> bytes:
    return hashlib.sha256(record).digest()[:_DIGEST_BYTES]
