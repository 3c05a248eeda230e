# SPDX-License-Identifier: GPL-3.0-or-later
"""KISS, the framing between a TNC and the programs that use it."""

from __future__ import annotations

import enum
import re
from typing import NamedTuple

TCP_PORT = 8001
END = b"\xc0"
MAX_PACKET_BYTES = 4096

_ESCAPE = b"\xdb"
_ESCAPED_END, _ESCAPED_ESCAPE = b"\xdb\xdc", b"\xdb\xdd"
_BAD_ESCAPE = re.compile(rb"\xdb(?![\xdc\xdd])")


class Command(enum.IntEnum):
    """The low four bits of a packet's first byte. Times count in units of 10 ms."""

    DATA = 0
    TX_DELAY = 1
    PERSISTENCE = 2
    SLOT_TIME = 3
    TX_TAIL = 4
    FULL_DUPLEX = 5
    SET_HARDWARE = 6
    TIMESTAMP = 9  # Unix milliseconds of the frame that follows
    ACK_MODE = 12  # two bytes and a frame; the two bytes come back once the frame has gone


class Packet(NamedTuple):
    port: int
    command: int
    data: bytes


def encode(data: bytes, command: int = Command.DATA, port: int = 0) -> bytes:
    """One packet, delimited at both ends."""
    body = bytes([port << 4 | command]) + data
    return END + body.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(END, _ESCAPED_END) + END


def stamped(frame: bytes, time_s: float | None) -> bytes:
    """A frame's packet, after one with its time if that is known, as gr-satellites writes them."""
    if time_s is None or time_s < 0:
        return encode(frame)
    return encode(round(time_s * 1000).to_bytes(8, "big"), Command.TIMESTAMP) + encode(frame)


class Decoder:
    """Finds packets in a byte stream, however it is cut up, and drops whatever is not one."""

    def __init__(self) -> None:
        self.malformed = 0  # packets that were too long, or wrongly escaped
        self._partial: bytes | None = None  # None until the next delimiter

    def feed(self, chunk: bytes) -> list[Packet]:
        first, *others = chunk.split(END)
        pieces = [None if self._partial is None else self._partial + first, *others]
        self._partial = pieces.pop()
        if self._partial and len(self._partial) > 2 * (MAX_PACKET_BYTES + 1):
            self._partial = None
            self.malformed += 1
        packets = [_unescape(piece) for piece in pieces if piece]
        self.malformed += packets.count(None)
        return [packet for packet in packets if packet]


def _unescape(piece: bytes) -> Packet | None:
    body = piece.replace(_ESCAPED_END, END).replace(_ESCAPED_ESCAPE, _ESCAPE)
    if _BAD_ESCAPE.search(piece) or len(body) > MAX_PACKET_BYTES + 1:
        return None
    return Packet(body[0] >> 4, body[0] & 15, body[1:])
