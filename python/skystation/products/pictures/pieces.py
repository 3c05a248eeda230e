# SPDX-License-Identifier: GPL-3.0-or-later
"""The payload of a picture's frame: header, tiles and check. See docs/reference/air-formats.md."""

from __future__ import annotations

import binascii
import struct
from dataclasses import astuple, dataclass

MAGIC = b"\0PX"
TILE_PIXELS = 8
MAX_SIDE_PIXELS = 2048
MAX_TILES = 255  # in a piece
LOSSLESS = 100

_VERSION = 1
_HEADER = struct.Struct(">3sBIHHHBB")
_CHECK_BYTES = 2
OVERHEAD_BYTES = _HEADER.size + _CHECK_BYTES


def tiles_along(pixels: int) -> int:
    return -(-pixels // TILE_PIXELS)


@dataclass(frozen=True)
class Piece:
    """A run of a picture's tiles, which are counted in rows from the top left."""

    picture_id: int
    width: int
    height: int
    first_tile: int
    tile_count: int
    quality: int  # JPEG's, or LOSSLESS
    coded: bytes

    def __bytes__(self) -> bytes:
        body = _HEADER.pack(MAGIC, _VERSION, *astuple(self)[:-1]) + self.coded
        return body + _check(body)

    @property
    def picture_tiles(self) -> int:
        return tiles_along(self.width) * tiles_along(self.height)

    @classmethod
    def parse(cls, payload: bytes) -> Piece | None:
        """None for any other payload."""
        body, check = payload[:-_CHECK_BYTES], payload[-_CHECK_BYTES:]
        if len(body) <= _HEADER.size or not body.startswith(MAGIC) or check != _check(body):
            return None
        _, version, *fields = _HEADER.unpack_from(body)
        piece = cls(*fields, coded=body[_HEADER.size :])  # type: ignore[misc]
        is_sound = (
            version == _VERSION
            and max(piece.width, piece.height) <= MAX_SIDE_PIXELS
            and 0 < piece.tile_count <= piece.picture_tiles - piece.first_tile
            and 0 < piece.quality <= LOSSLESS
        )
        return piece if is_sound else None


def _check(body: bytes) -> bytes:
    """CRC-32, cut short. It is unrelated to the FCS, so it catches what a repair got wrong."""
    return binascii.crc32(body).to_bytes(4, "big")[-_CHECK_BYTES:]
