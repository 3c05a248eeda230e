# SPDX-License-Identifier: GPL-3.0-or-later
"""Class 1 of the CCSDS File Delivery Protocol (727.0-B), whose messages are called PDUs."""

import struct
import zlib
from binascii import crc_hqx
from collections.abc import Iterable, Iterator

from ..packets import space_packets
from .chunks import Chunk, Facts, Scheme

MODULAR, CRC_32C, CRC_32, NO_CHECKSUM = 0, 2, 3, 15
CHECKSUM_TYPES = MODULAR, CRC_32C, CRC_32, NO_CHECKSUM

_SCHEME = Scheme(renumbers=True)
_VERSION, _IS_DATA, _IS_REPLY, _UNACKNOWLEDGED, _HAS_CRC, _IS_LARGE = 0x20, 0x10, 8, 4, 2, 1
_HAS_SEGMENT_METADATA = 8
_END_OF_FILE, _METADATA = 4, 7
_FIXED_HEADER_BYTES = 4
_MOST_SECONDARY_HEADER_BYTES = 32
_PACKET_CHECK_BYTES = 2


def chunk_in(payload: bytes) -> Chunk | None:
    """From a PDU, or from a space packet that holds one."""
    if not space_packets.is_space_packet(payload):
        return _chunk(payload, is_certain=False)
    # A mission chooses the length of the secondary header, and whether a CRC ends the packet.
    slack = _MOST_SECONDARY_HEADER_BYTES * space_packets.has_secondary_header(payload)
    body = payload[space_packets.HEADER_BYTES :]
    for start, first_byte in enumerate(body[: slack + 1]):
        if first_byte & 0xE0 == _VERSION:
            chunk = _chunk(body[start:], is_certain=not slack)
            if not chunk and crc_hqx(payload, 0xFFFF) == 0:
                chunk = _chunk(body[start:-_PACKET_CHECK_BYTES], is_certain=not slack)
            if chunk:
                return chunk
    return None


def _chunk(pdu: bytes, is_certain: bool) -> Chunk | None:
    if len(pdu) <= _FIXED_HEADER_BYTES or pdu[0] & (0xE0 | _IS_REPLY) != _VERSION:
        return None
    flags, entity_bytes, number_bytes = pdu[0], (pdu[3] >> 4 & 7) + 1, (pdu[3] & 7) + 1
    ids = pdu[_FIXED_HEADER_BYTES:][: 2 * entity_bytes + number_bytes]
    body = pdu[_FIXED_HEADER_BYTES + len(ids) :]
    if len(body) != int.from_bytes(pdu[1:3]) or (flags & _HAS_CRC and crc_hqx(pdu, 0xFFFF)):
        return None
    body = body[:-2] if flags & _HAS_CRC else body
    source, number = ids[:entity_bytes], ids[entity_bytes:-entity_bytes]
    chunk = Chunk(f"cfdp-{int.from_bytes(source)}-{int.from_bytes(number)}", _SCHEME)
    size_bytes = 8 if flags & _IS_LARGE else 4
    if not flags & _IS_DATA:
        facts = _directive(body, size_bytes)
        return chunk._replace(facts=facts) if facts else None
    if pdu[3] & _HAS_SEGMENT_METADATA and body:
        body = body[1 + (body[0] & 0x3F) :]
    offset, data = int.from_bytes(body[:size_bytes]), body[size_bytes:]
    return chunk._replace(offset=offset, data=data, is_certain=is_certain) if data else None


def _directive(body: bytes, size_bytes: int) -> Facts | None:
    if len(body) == 6 + size_bytes and body[0] == _END_OF_FILE and body[1] >> 4 == 0:
        return Facts(int.from_bytes(body[6:]), checksum=int.from_bytes(body[2:6]))
    if len(body) < 4 + size_bytes or body[0] != _METADATA:
        return None
    names, rest = [], body[2 + size_bytes :]
    for _ in "source", "destination":
        if not rest or len(rest) <= rest[0]:
            return None
        names.append(rest[1 : 1 + rest[0]].decode(errors="replace"))
        rest = rest[1 + rest[0] :]
    if not any(names):  # The transaction carries only messages.
        return None
    # A size of zero stands for a file that is still growing.
    size = int.from_bytes(body[2 : 2 + size_bytes]) or None
    return Facts(size, names[1] or names[0], checksum_type=body[1] & 15)


def checksum_of(blocks: Iterable[bytes], kind: int) -> int:
    """Every block but the last must be a whole number of four-byte words."""
    total = 0
    for block in blocks if kind != NO_CHECKSUM else ():
        if kind == MODULAR:
            import numpy as np

            words = np.frombuffer(block + bytes(-len(block) % 4), ">u4")
            total = (total + int(words.sum(dtype=np.uint64))) & 0xFFFFFFFF
        elif kind == CRC_32C:
            from ... import _native

            total = _native.crc_32c(block, total)
        else:
            total = zlib.crc32(block, total)
    return total


def pdus(content: bytes, name: str, data_bytes: int, source: int, number: int) -> Iterator[bytes]:
    """One transaction to entity 0, with two bytes for each id and CRC-32 as the checksum."""

    def pdu(flags: int, body: bytes) -> bytes:
        flags |= _VERSION | _UNACKNOWLEDGED
        return struct.pack(">BHB3H", flags, len(body), 0x11, source, number % 65_536, 0) + body

    written = name.encode()[:255]
    names = 2 * (bytes([len(written)]) + written)
    yield pdu(0, struct.pack(">BBI", _METADATA, CRC_32, len(content)) + names)
    for offset in range(0, len(content), data_bytes):
        yield pdu(_IS_DATA, offset.to_bytes(4) + content[offset : offset + data_bytes])
    yield pdu(0, struct.pack(">BBII", _END_OF_FILE, 0, zlib.crc32(content), len(content)))
