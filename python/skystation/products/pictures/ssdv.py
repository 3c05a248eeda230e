# SPDX-License-Identifier: GPL-3.0-or-later
"""Pictures to SSDV packets and back.

The packets carry a JPEG's scan. The first MCU that starts in each begins on a byte, with its DC
values predicted from zero, so that a packet can be read without those before it.
"""

import io
import zlib
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ... import _native
from ...base.errors import InputError
from ..files.chunks import Chunk, Facts, Scheme, Stretches
from . import jpeg
from .ssdv_packets import (
    MOST_SIDE_PIXELS,
    NO_MCU,
    STANDARD_BYTES,
    VARIANTS,
    Packet,
    call_sign_number,
    flags_for,
    standard_packet,
)

# The JPEG qualities that SSDV's eight levels stand for.
JPEG_QUALITIES = 1, 14, 29, 43, 50, 71, 86, 100

_SCALES_PERCENT = 5000, 357, 172, 116, 100, 58, 28, 0
_LUMINANCE_STEPS = bytes.fromhex(
    "100c0c0e0c0a100e0e0e1212101418281a181616183224261e283a343e3c3a34"
    "383840485c4e404458463838506e525860626868683e4e727a7064785c666864"
)
_COLOUR_STEPS = bytes.fromhex("121212161616301a1a3064423842").ljust(64, b"\x64")
_MCU_PIXELS, _MCU_BLOCKS = 16, 6  # as we send them
_LEAST_MCU_BITS = 32

Blocks = NDArray[np.int16]  # each row has a block's 64 coefficients


def chunk_of(packet: Packet) -> Chunk:
    """A picture is kept as the file of its standard packets, in order."""
    data = bytes(packet)
    size = f"{_MCU_PIXELS * packet.columns}x{_MCU_PIXELS * packet.rows}"
    length = f"{len(data)}b" * (len(data) != STANDARD_BYTES)
    file_id = "-".join(filter(None, ["ssdv", packet.sender, str(packet.picture), size, length]))
    offset = packet.number * len(data)
    facts = Facts(offset + len(data) if packet.is_last else None)
    return Chunk(file_id, _scheme(len(data)), offset, data, facts)


@cache
def _scheme(packet_bytes: int) -> Scheme:
    return Scheme(
        packet_bytes=packet_bytes, suffix=".ssdv", to_jpeg=partial(_stored_to_jpeg, packet_bytes)
    )


def _stored_to_jpeg(packet_bytes: int, stretches: Stretches) -> bytes | None:
    pieces = (
        data[at : at + packet_bytes]
        for _, data in stretches
        for at in range(0, len(data), packet_bytes)
    )
    packets = list(filter(None, map(standard_packet, pieces)))
    return to_jpeg(packets) if packets else None


def to_jpeg(packets: Sequence[Packet]) -> bytes:
    """From packets of one picture, in order. A lost part keeps the colour of the one before it."""
    first = packets[0]
    luminance_blocks = first.sampling[0] * first.sampling[1]
    per_mcu, scan = luminance_blocks + 2, _scan(luminance_blocks)
    blocks = np.zeros((first.mcu_count * per_mcu, 64), np.int16)
    is_known = np.zeros(len(blocks), bool)
    for mcu, end_mcu, data in _runs(packets):
        count = max(min(end_mcu, first.mcu_count) - mcu, 0) * per_mcu
        found, start = _blocks(scan.decode(data, count)), mcu * per_mcu
        blocks[start : start + len(found)] = found
        is_known[start : start + len(found)] = True
    components = np.maximum(np.arange(len(blocks)) % per_mcu - luminance_blocks + 1, 0)
    for component in range(3):
        own = np.flatnonzero(components == component)
        latest_known = np.maximum.accumulate(np.where(is_known[own], own, own[0]))
        blocks[own, 0] = blocks[latest_known, 0]
    size = _MCU_PIXELS * first.columns, _MCU_PIXELS * first.rows
    head = jpeg.header(*size, _quantisers(first.quality), first.sampling)
    return jpeg.with_scan(head, scan.encode(blocks.tobytes())[0])


def _runs(packets: Sequence[Packet]) -> list[tuple[int, int, bytes]]:
    """Each stretch of the scan that can be read alone: its first MCU, the next one's, its bytes."""
    runs: list[tuple[int, int, bytes]] = []
    is_open, last_number = False, -1
    for packet in packets:
        is_open &= packet.number == last_number + 1
        last_number, starts_mcu = packet.number, packet.mcu != NO_MCU
        if is_open:
            rest = packet.payload[: packet.mcu_offset] if starts_mcu else packet.payload
            runs[-1] = runs[-1][0], packet.mcu, runs[-1][2] + rest
        if starts_mcu:
            runs.append((packet.mcu, NO_MCU, packet.payload[packet.mcu_offset :]))
            is_open = True
    return runs


def packets_for(
    picture: Image.Image,
    call_sign: str,
    variant_name: str = "standard",
    jpeg_quality: int = 50,
    most_bytes: int = STANDARD_BYTES,
    picture_number: int | None = None,
) -> list[bytes]:
    """The picture is scaled to the nearest multiples of 16 pixels. Its pixels choose its number."""
    if not (variant := VARIANTS.get(variant_name)):
        raise InputError(f"{variant_name[:40]!r} is none of SSDV's variants {', '.join(VARIANTS)}")
    sender = call_sign_number(call_sign) if variant.call_sign is None else variant.call_sign
    columns, rows = (max(round(side / _MCU_PIXELS), 1) for side in picture.size)
    if _MCU_PIXELS * max(columns, rows) > MOST_SIDE_PIXELS:
        raise InputError(f"a side of an SSDV picture has at most {MOST_SIDE_PIXELS} pixels")
    quality = min(range(8), key=lambda level: abs(JPEG_QUALITIES[level] - jpeg_quality))
    scaled = picture.convert("RGB").resize((_MCU_PIXELS * columns, _MCU_PIXELS * rows))
    tables = [jpeg.row_order(steps) for steps in _quantisers(quality)]
    scaled.save(file := io.BytesIO(), "JPEG", qtables=tables, subsampling="4:2:0")
    coded = _scan(4).decode(jpeg.bare_scan(file.getvalue()), _MCU_BLOCKS * columns * rows)
    pieces = cut_scan(_blocks(coded), variant.payload_bytes(most_bytes))
    if len(pieces) > 1 << 16:
        raise InputError("this picture needs over 65,536 SSDV packets; make it smaller")
    picture_number = zlib.crc32(coded) % 256 if picture_number is None else picture_number % 256
    packets = []
    for number, piece in enumerate(pieces):
        flags = flags_for(quality, is_last=number == len(pieces) - 1)
        packet = Packet(
            sender, variant.has_fec, picture_number, number, columns, rows, flags, *piece
        )
        packets.append(variant.to_air(bytes(packet)))
    return packets


def cut_scan(blocks: Blocks, payload_bytes: int) -> list[tuple[int, int, bytes]]:
    """Each packet's offset and number of its first MCU, and its payload."""
    mcus, scan = blocks.reshape(-1, _MCU_BLOCKS, 64), _scan(4)
    stream, starts, mcu = bytearray(), {}, 0
    while mcu < len(mcus):
        number, offset = divmod(len(stream), payload_bytes)
        starts[number] = offset, mcu
        room_bits = 8 * (payload_bytes - offset)
        _, ends = scan.encode(mcus[mcu : mcu + room_bits // _LEAST_MCU_BITS + 1].tobytes())
        count = bisect_left(ends, room_bits) + 1  # of the MCUs that start in this packet
        stream += scan.encode(mcus[mcu : mcu + count].tobytes())[0]
        mcu += count
    payloads = (stream[at : at + payload_bytes] for at in range(0, len(stream), payload_bytes))
    return [
        (*starts.get(number, (0xFF, NO_MCU)), bytes(payload).ljust(payload_bytes, b"\x55"))
        for number, payload in enumerate(payloads)
    ]


def _quantisers(quality: int) -> list[list[int]]:
    return [
        [min(max((step * _SCALES_PERCENT[quality] + 50) // 100, 1), 255) for step in steps]
        for steps in (_LUMINANCE_STEPS, _COLOUR_STEPS)
    ]


@cache
def _scan(luminance_blocks: int) -> Any:
    return _native.jpeg_scan(list(map(list, jpeg.huffman_tables())), luminance_blocks)


def _blocks(coded: bytes) -> Blocks:
    return np.frombuffer(coded, np.int16).reshape(-1, 64)
