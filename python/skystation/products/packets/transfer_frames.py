# SPDX-License-Identifier: GPL-3.0-or-later
"""The headers of TM frames (CCSDS 132.0-B) and AOS frames (732.0-B)."""

import struct
from binascii import crc_hqx
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .space_packets import data_fields

HEADER_BYTES = 6
LEAST_BYTES, MOST_BYTES = 16, 2048
IDLE_AOS_CHANNEL = 63

_CONTROL_FIELD_BYTES, _FECF_BYTES, _POINTER_BYTES = 4, 2, 2
_MOST_LEAD_BYTES = 32
_PACKETS_IN_ORDER = 0x1800  # a TM frame's flags, when it carries packets


class Header(NamedTuple):
    is_aos: bool
    spacecraft: int
    virtual_channel: int
    frame_count: int  # of the virtual channel

    @property
    def count_modulus(self) -> int:
        return 1 << 24 if self.is_aos else 1 << 8


class Options(NamedTuple):
    """What a mission fixes, and its frames do not say."""

    has_fecf: bool = False
    lead_bytes: int = 0  # of an AOS frame's header check and insert zone
    has_control_field: bool = False  # of an AOS frame


def header_of(frame: bytes) -> Header | None:
    """None if its version is neither TM's nor AOS's."""
    if not LEAST_BYTES <= len(frame) <= MOST_BYTES or frame[0] >> 7:
        return None
    ids = (frame[0] & 0x3F) << 8 | frame[1]
    if frame[0] >> 6:
        return Header(True, ids >> 6, ids & 0x3F, int.from_bytes(frame[2:5]))
    return Header(False, ids >> 4, ids >> 1 & 7, frame[3])


def passes_fecf(frame: bytes) -> bool:
    return crc_hqx(frame, 0xFFFF) == 0


def possible_options(frame: bytes) -> list[Options]:
    """The simplest come first."""
    has_fecf = passes_fecf(frame)
    if not frame[0] >> 6:
        return [Options(has_fecf)]
    # The five bits above an AOS frame's pointer are zero.
    leads = frame[HEADER_BYTES:-_POINTER_BYTES][: _MOST_LEAD_BYTES + 1]
    return [
        Options(has_fecf, lead_bytes, has_control_field)
        for lead_bytes, byte in enumerate(leads)
        if byte < 8
        for has_control_field in (False, True)
    ]


def data_field(frame: bytes, options: Options) -> tuple[int, bytes] | None:
    """The first header pointer and the packets' bytes; None if the frame holds other data."""
    end = len(frame) - _FECF_BYTES * options.has_fecf
    if frame[0] >> 6:
        start = HEADER_BYTES + options.lead_bytes + _POINTER_BYTES
        pointer = int.from_bytes(frame[start - _POINTER_BYTES : start])
        end -= _CONTROL_FIELD_BYTES * options.has_control_field
        return None if pointer >> 11 else (pointer, frame[start:end])
    status = frame[4] << 8 | frame[5]
    if status & 0x7800 != _PACKETS_IN_ORDER:
        return None
    secondary_header_bytes = (frame[HEADER_BYTES] & 0x3F) + 1 if status >> 15 else 0
    end -= _CONTROL_FIELD_BYTES * (frame[1] & 1)
    return status & 0x7FF, frame[HEADER_BYTES + secondary_header_bytes : end]


def tm_frames(
    packets: Iterable[bytes],
    frame_bytes: int,
    spacecraft: int,
    virtual_channel: int = 0,
    first_count: int = 0,
) -> Iterator[bytes]:
    """Each ends with a frame error control field (FECF)."""
    fields = data_fields(packets, frame_bytes - HEADER_BYTES - _FECF_BYTES)
    for count, (pointer, field) in enumerate(fields, first_count):
        ids, status = spacecraft << 4 | virtual_channel << 1, _PACKETS_IN_ORDER | pointer
        body = struct.pack(">HBBH", ids, count % 256, count % 256, status) + field
        yield body + crc_hqx(body, 0xFFFF).to_bytes(_FECF_BYTES)


def aos_frames(
    packets: Iterable[bytes],
    frame_bytes: int,
    spacecraft: int,
    virtual_channel: int = 0,
    insert_zone: bytes = b"",
) -> Iterator[bytes]:
    ids = (1 << 14 | spacecraft << 6 | virtual_channel).to_bytes(2)
    fields = data_fields(packets, frame_bytes - HEADER_BYTES - len(insert_zone) - _POINTER_BYTES)
    for count, (pointer, field) in enumerate(fields):
        header = ids + (count % (1 << 24)).to_bytes(3) + b"\0"
        yield header + insert_zone + pointer.to_bytes(_POINTER_BYTES) + field
