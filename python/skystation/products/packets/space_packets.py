# SPDX-License-Identifier: GPL-3.0-or-later
"""Space packets (CCSDS 133.0-B), and how they run on from one frame's data field to the next."""

import struct
from collections.abc import Iterable, Iterator, Mapping

HEADER_BYTES = 6
IDLE_APID = 0x7FF
# The two values of a frame's first header pointer that are no place in the frame.
NO_START, ONLY_IDLE = 0x7FF, 0x7FE

_UNSEGMENTED = 0xC000


def apid_of(packet: bytes) -> int:
    return (packet[0] & 7) << 8 | packet[1]


def has_secondary_header(packet: bytes) -> bool:
    return bool(packet[0] & 8)


def is_space_packet(data: bytes) -> bool:
    """Whether the bytes are exactly one."""
    return len(data) > HEADER_BYTES and _has_version(data) and _length(data) == len(data)


def packets_in(keys: Mapping[str, object]) -> list[bytes]:
    """Those that a result's JSON lists."""
    listed = keys.get("packets")
    try:
        return list(map(bytes.fromhex, listed)) if isinstance(listed, list) else []
    except (TypeError, ValueError):  # A log may have been edited.
        return []


def split_packets(stream: bytes) -> tuple[list[bytes], bytes]:
    """The whole packets at its start, and the rest."""
    packets = []
    while len(stream) > HEADER_BYTES and _has_version(stream) and _length(stream) <= len(stream):
        packets.append(stream[: _length(stream)])
        stream = stream[len(packets[-1]) :]
    return packets, stream


def space_packet(apid: int, count: int, data: bytes, has_secondary_header: bool = False) -> bytes:
    fields = has_secondary_header << 11 | apid, _UNSEGMENTED | count & 0x3FFF, len(data) - 1
    return struct.pack(">3H", *fields) + data


def data_fields(packets: Iterable[bytes], field_bytes: int) -> Iterator[tuple[int, bytes]]:
    """Each frame's first header pointer and data field. An idle packet fills the last one."""
    waiting, pointer = b"", NO_START
    for packet in packets:
        pointer = min(pointer, len(waiting))
        waiting += packet
        while len(waiting) >= field_bytes:
            yield pointer, waiting[:field_bytes]
            waiting, pointer = waiting[field_bytes:], NO_START
    if waiting:
        filling = -(len(waiting) + HEADER_BYTES + 1) % field_bytes + 1
        pointer = min(pointer, len(waiting))
        waiting += space_packet(IDLE_APID, 0, b"\x55" * filling)
        for start in range(0, len(waiting), field_bytes):
            yield NO_START if start else pointer, waiting[start : start + field_bytes]


class Extractor:
    """Takes the data fields of one virtual channel in order."""

    def __init__(self) -> None:
        self._unfinished = b""
        # How often a packet has ended just where the next frame's pointer said, and just at the
        # end of a field. Both show that the frames are being read rightly.
        self.ends_at_pointer = self.ends_with_field = 0

    def interrupt(self) -> None:
        """Frames were lost, and with them the rest of the packet that was under way."""
        self._unfinished = b""

    def packets(self, pointer: int, field: bytes) -> list[bytes]:
        """Those that this field completes, apart from idle ones."""
        if pointer == ONLY_IDLE:
            return []
        if pointer != NO_START and pointer >= len(field):
            self.interrupt()
            return []
        packets = self._finished(field if pointer == NO_START else field[:pointer])
        if pointer == NO_START:
            self.ends_with_field += _are_telling(packets)
        else:
            self.ends_at_pointer += _are_telling(packets)
            packets += self._begun(field[pointer:])
        return [one for one in packets if apid_of(one) != IDLE_APID]

    def _finished(self, rest: bytes) -> list[bytes]:
        if not self._unfinished:
            return []
        packet = self._unfinished + rest
        is_short = len(packet) < HEADER_BYTES or len(packet) < _length(packet)
        self._unfinished = packet if is_short else b""
        return [packet] if is_space_packet(packet) else []

    def _begun(self, rest: bytes) -> list[bytes]:
        packets, rest = split_packets(rest)
        if not rest:
            self.ends_with_field += _are_telling(packets)
        self._unfinished = rest if rest and _has_version(rest) else b""
        return packets


def _are_telling(packets: list[bytes]) -> bool:
    """A run of zeros reads as packets too, so those prove nothing."""
    return bool(packets) and all(any(one[2:HEADER_BYTES]) for one in packets)


def _has_version(packet: bytes) -> bool:
    return not packet[0] >> 5


def _length(packet: bytes) -> int:
    return HEADER_BYTES + 1 + (packet[4] << 8 | packet[5])
