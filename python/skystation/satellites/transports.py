# SPDX-License-Identifier: GPL-3.0-or-later
"""What frames hold: CSP packets, and streams of KISS packets that run on from frame to frame."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from ..link.kiss import END

MAX_PACKET_BYTES = 65_536


@dataclass(frozen=True)
class Transport:
    header_bytes: int = 0  # of each frame, which are not part of the stream
    has_control_byte: bool = False
    virtual_channels: Collection[int] | None = None  # those that hold a stream each


# By their names in SatYAML.
TRANSPORTS = {
    "KISS": Transport(has_control_byte=True),
    "KISS no control byte": Transport(),
    "KISS KS-1Q": Transport(3),
    "TM KISS": Transport(6, virtual_channels=range(8)),
    "TM short KISS": Transport(5, virtual_channels=range(8)),
}
CONTENTS = (
    "unknown",
    "ax25",
    "csp",
    "csp2",
    "text",
    "tm",
    "aos",
)  # of frames that have no transport


def transport_of(contents: str) -> Transport | None:
    """For a transport's name, which a colon and the digits of its virtual channels may follow."""
    name, _, digits = contents.partition(":")
    found = TRANSPORTS.get(name)
    if found and found.virtual_channels and digits:
        return replace(found, virtual_channels=tuple(map(int, digits)))
    return found


def shows_kiss_stream(frame: bytes) -> bool:
    """Such a stream shows itself by the delimiters that fill a frame's spare room."""
    return frame.startswith(END) and frame.endswith(3 * END)


class Unpacker:
    """Takes one transmitter's frames in order, and gives the packets that each completes."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._unfinished: dict[int, bytes | None] = {}  # by virtual channel; None if too long

    def packets(self, frame: bytes) -> list[bytes]:
        transport = self._transport
        if len(frame) <= transport.header_bytes:
            return []
        channel = frame[1] >> 1 & 7 if transport.virtual_channels else 0
        if channel not in (transport.virtual_channels or [0]):
            return []
        held = self._unfinished.get(channel, b"")
        *whole, rest = ((held or b"") + frame[transport.header_bytes :]).split(END)
        is_lost = len(rest) > MAX_PACKET_BYTES or (held is None and not whole)
        self._unfinished[channel] = None if is_lost else rest
        packets = [_unescaped(one) for one in whole[held is None :]]
        if transport.has_control_byte:
            packets = [one[1:] for one in packets if one and not one[0] & 0x0F]
        return [one for one in packets if one]


def _unescaped(packet: bytes) -> bytes:
    return packet.replace(b"\xdb\xdc", END).replace(b"\xdb\xdd", b"\xdb")
