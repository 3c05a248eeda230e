# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets of Slow Scan Digital Video (SSDV), in the forms in which satellites send them."""

from __future__ import annotations

import re
import struct
import zlib
from collections.abc import Callable
from typing import NamedTuple

from ...base.errors import InputError

STANDARD_BYTES = 256
NO_MCU = 0xFFFF
MOST_SIDE_PIXELS = 255 * 16

_SYNC, _WITH_FEC, _WITHOUT_FEC = 0x55, 0x66, 0x67
_FIELDS = struct.Struct(">BHBBBBH")  # from the picture's number to the first MCU's
_LEAD_BYTES, _CRC_BYTES, _PARITY_BYTES = 6, 4, 32
_HEADER_BYTES = _LEAD_BYTES + _FIELDS.size
_LAST_PACKET = 4
_SAMPLINGS = (2, 2), (1, 2), (2, 1), (1, 1)
_CALL_SIGN_LETTERS = "-0123456789---ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_START = re.compile(rb"\x55[\x66\x67]")
_MOST_HEADER_BYTES = 32  # that a link puts before a packet

# What each satellite leaves out of the start of its packets.
_DSLWP_LEAD, _DSLWP_BYTES = bytes.fromhex("5566000e7240"), 218
_HADES_LEAD = bytes.fromhex("5566bf35fb")
_JY1SAT_START, _JY1SAT_BYTES, _JY1SAT_TELEMETRY_BYTES = b"\x55\x68", 200, 56
_JY1SAT_FRAME_STARTS = b"\xe0\x10", b"\xe1\x10"


class Packet(NamedTuple):
    """An MCU is JPEG's smallest complete tile."""

    call_sign: int  # in base 40
    has_fec: bool
    picture: int
    number: int
    columns: int  # of 16 pixels
    rows: int
    flags: int
    mcu_offset: int  # in the payload, of the first MCU that starts in this packet
    mcu: int  # that MCU's number, or NO_MCU
    payload: bytes

    def __bytes__(self) -> bytes:
        """In the standard form."""
        kind = _WITH_FEC if self.has_fec else _WITHOUT_FEC
        body = bytes([kind]) + self.call_sign.to_bytes(4) + _FIELDS.pack(*self[2:-1]) + self.payload
        body += zlib.crc32(body).to_bytes(_CRC_BYTES)
        if self.has_fec:
            from ... import _native

            body += _native.reed_solomon_parity(body)
        return bytes([_SYNC]) + body

    @property
    def sender(self) -> str:
        """Empty if the number is no call sign."""
        digits = [self.call_sign // 40**place % 40 for place in range(6)]
        text = "".join(_CALL_SIGN_LETTERS[digit] for digit in digits).rstrip("-")
        return text if self.call_sign < 40**6 and text.isalnum() else ""

    @property
    def quality(self) -> int:
        return (self.flags >> 3 & 7) ^ 4

    @property
    def is_last(self) -> bool:
        return bool(self.flags & _LAST_PACKET)

    @property
    def sampling(self) -> tuple[int, int]:
        """The luminance blocks across and down an MCU."""
        return _SAMPLINGS[self.flags & 3]

    @property
    def mcu_count(self) -> int:
        return 4 * self.columns * self.rows // (self.sampling[0] * self.sampling[1])


def flags_for(quality: int, is_last: bool) -> int:
    """With 2×2 luminance blocks in an MCU."""
    return (quality ^ 4) << 3 | _LAST_PACKET * is_last


def call_sign_number(call_sign: str) -> int:
    if not re.fullmatch(r"[A-Z0-9]{1,6}", letters := call_sign.upper().partition("-")[0]):
        raise InputError(f"{call_sign[:20]!r}: SSDV takes a call sign of 1 to 6 letters and digits")
    return sum(_CALL_SIGN_LETTERS.index(one) * 40**place for place, one in enumerate(letters))


def packets_in(frame: bytes, is_checked: bool = True) -> list[Packet]:
    """In any form, after a header of up to 32 bytes.

    If no check has vouched for the frame, a packet needs its own CRC, and its FEC is put to use.
    """
    if len(frame) == STANDARD_BYTES - len(_HADES_LEAD):
        whole = _HADES_LEAD + frame
        if packet := standard_packet(whole) or _corrected(whole):
            return [packet]
    if packet := standard_packet(_DSLWP_LEAD + frame[:_DSLWP_BYTES] + bytes(_PARITY_BYTES)):
        return [packet]
    for found in _START.finditer(frame, 0, _MOST_HEADER_BYTES + 2):
        rest = frame[found.start() :]
        pieces = (rest[at : at + STANDARD_BYTES] for at in range(0, len(rest), STANDARD_BYTES))
        if packets := list(filter(None, map(_first_packet, pieces))):
            return packets
    packet = _jy1sat_packet(frame) if is_checked else _corrected(frame)
    return [packet] if packet else []


def standard_packet(data: bytes) -> Packet | None:
    """From exactly its bytes."""
    has_fec = data[1:2] == bytes([_WITH_FEC])
    crc_start = len(data) - _CRC_BYTES - _PARITY_BYTES * has_fec
    if crc_start <= _HEADER_BYTES or not _START.match(data):
        return None
    if zlib.crc32(data[1:crc_start]) != int.from_bytes(data[crc_start : crc_start + _CRC_BYTES]):
        return None
    return _packet(int.from_bytes(data[2:_LEAD_BYTES]), has_fec, data[_LEAD_BYTES:crc_start])


def _first_packet(data: bytes) -> Packet | None:
    """Nothing announces a packet's length, and the link may have added padding or a check."""
    if packet := standard_packet(data) or _corrected(data):
        return packet
    lengths = range(len(data) - 1, _HEADER_BYTES, -1) if _START.match(data) else ()
    return next(filter(None, (standard_packet(data[:length]) for length in lengths)), None)


def _corrected(data: bytes) -> Packet | None:
    if not _HEADER_BYTES + _PARITY_BYTES < len(data) <= STANDARD_BYTES:
        return None
    from ... import _native

    return standard_packet(bytes([_SYNC]) + _native.reed_solomon_corrected(data[1:]))


def _jy1sat_packet(frame: bytes) -> Packet | None:
    is_whole = len(frame) == _JY1SAT_TELEMETRY_BYTES + _JY1SAT_BYTES
    if is_whole and frame.startswith(_JY1SAT_FRAME_STARTS):
        frame = frame[_JY1SAT_TELEMETRY_BYTES:]
    if len(frame) != _JY1SAT_BYTES or not frame.startswith(_JY1SAT_START):
        return None
    return _packet(call_sign_number("JY1SAT"), False, frame[len(_JY1SAT_START) :])


def _packet(call_sign: int, has_fec: bool, rest: bytes) -> Packet | None:
    packet = Packet._make([call_sign, has_fec, *_FIELDS.unpack_from(rest), rest[_FIELDS.size :]])
    starts_mcu = packet.mcu < packet.mcu_count and packet.mcu_offset < len(packet.payload)
    return (
        packet if 0 < packet.mcu_count <= NO_MCU and (starts_mcu or packet.mcu == NO_MCU) else None
    )


class Variant(NamedTuple):
    """A form in which packets are sent."""

    has_fec: bool
    fixed_bytes: int | None = None  # in the standard form
    call_sign: int | None = None  # that the form implies
    to_air: Callable[[bytes], bytes] = bytes

    def payload_bytes(self, most_bytes: int) -> int:
        """Of the longest packets that fit."""
        length = self.fixed_bytes or min(most_bytes, STANDARD_BYTES)
        payload_bytes = length - _HEADER_BYTES - _CRC_BYTES - _PARITY_BYTES * self.has_fec
        needed = max(len(self.to_air(bytes(length))), length - payload_bytes + _HEADER_BYTES)
        if needed > most_bytes:
            raise InputError(f"these SSDV packets need {needed} bytes of a frame, not {most_bytes}")
        return payload_bytes


VARIANTS = {
    "standard": Variant(True),
    "no-fec": Variant(False),
    "dslwp": Variant(
        True,
        STANDARD_BYTES,
        int.from_bytes(_DSLWP_LEAD[2:]),
        lambda packet: packet[_LEAD_BYTES:-_PARITY_BYTES],
    ),
    "hades": Variant(True, STANDARD_BYTES, 0xBF35FBA3, lambda packet: packet[len(_HADES_LEAD) :]),
    "jy1sat": Variant(
        False,
        _JY1SAT_BYTES - len(_JY1SAT_START) + _LEAD_BYTES + _CRC_BYTES,
        0,
        lambda packet: _JY1SAT_START + packet[_LEAD_BYTES:-_CRC_BYTES],
    ),
}
