# SPDX-License-Identifier: GPL-3.0-or-later
"""The picture packets of Meteor-M's Low Rate Picture Transmission (LRPT).

The imager scans a strip of 1568×8 pixels at a time. Each channel's strip takes 14 packets, and
each of those is a small JPEG scan.
"""

import struct
from typing import NamedTuple

from ..packets.space_packets import HEADER_BYTES, apid_of, has_secondary_header

WIDTH_PIXELS, STRIP_ROWS, PACKET_COLUMNS = 1568, 8, 112
STRIP_MS, DAY_MS = 1231.5, 86_400_000
FIRST_APID, CHANNELS = 64, range(1, 7)
TELEMETRY_APID = 70

_FIELDS = struct.Struct(">HIHB4sB")
_SCAN_HEADER = b"\0\0\xff\xf0"


class Segment(NamedTuple):
    """One packet's part of a strip."""

    channel: int
    day: int
    time_ms: int  # of the day, by the satellite's clock
    column: int  # of its leftmost pixel
    quality: int
    scan: bytes

    def packet_data(self) -> bytes:
        fields = self.day, self.time_ms, 0, self.column // 8, _SCAN_HEADER, self.quality
        return _FIELDS.pack(*fields) + self.scan


def segment_in(packet: bytes) -> Segment | None:
    """None for any other packet."""
    if len(packet) <= HEADER_BYTES + _FIELDS.size or not has_secondary_header(packet):
        return None
    channel = apid_of(packet) - FIRST_APID + 1
    day, time_ms, _, block, scan_header, quality = _FIELDS.unpack_from(packet, HEADER_BYTES)
    is_sound = (
        channel in CHANNELS
        and scan_header == _SCAN_HEADER
        and time_ms < DAY_MS + 1000  # There may be a leap second.
        and 8 * block in range(0, WIDTH_PIXELS, PACKET_COLUMNS)
        and 0 < quality <= 100
    )
    scan = packet[HEADER_BYTES + _FIELDS.size :]
    return Segment(channel, day, time_ms, 8 * block, quality, scan) if is_sound else None
