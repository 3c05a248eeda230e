# SPDX-License-Identifier: GPL-3.0-or-later
"""Cutting a picture into tiles, and compressing as many as fit a frame."""

import io
import zlib
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...base.errors import InputError
from .pieces import LOSSLESS, MAX_TILES, OVERHEAD_BYTES, TILE_PIXELS, Piece, tiles_along

Pixels = NDArray[np.uint8]  # row, column, colour; tiles have one more axis in front

LEAST_FRAME_BYTES = 48
LEAST_LOSSLESS_FRAME_BYTES = OVERHEAD_BYTES + 3 * TILE_PIXELS**2 + 5  # a tile, stored as it is
_RAW_DEFLATE = -15
_START_OF_SCAN, _SCAN_HEADER_BYTES, _END_OF_JPEG = b"\xff\xda", 14, b"\xff\xd9"


def to_tiles(pixels: Pixels) -> Pixels:
    height, width, _ = pixels.shape
    padding = (0, -height % TILE_PIXELS), (0, -width % TILE_PIXELS), (0, 0)
    grid = np.pad(pixels, padding, "edge").reshape(
        tiles_along(height), TILE_PIXELS, tiles_along(width), TILE_PIXELS, 3
    )
    return grid.swapaxes(1, 2).reshape(-1, TILE_PIXELS, TILE_PIXELS, 3)


def from_tiles(tiles: Pixels, width: int, height: int) -> Pixels:
    grid = tiles.reshape(tiles_along(height), tiles_along(width), TILE_PIXELS, TILE_PIXELS, 3)
    return grid.swapaxes(1, 2).reshape(len(grid) * TILE_PIXELS, -1, 3)[:height, :width]


def cut_picture(picture: Image.Image, frame_bytes: int, quality: int) -> Iterator[Piece]:
    """Pieces of at most `frame_bytes`. The same pixels get the same id however they are cut."""
    least_bytes = LEAST_LOSSLESS_FRAME_BYTES if quality == LOSSLESS else LEAST_FRAME_BYTES
    if frame_bytes < least_bytes:
        raise InputError(
            f"a picture of quality {quality} needs --frame-bytes {least_bytes} or more"
        )
    tiles, picture_id, first = to_tiles(np.asarray(picture)), zlib.crc32(picture.tobytes()), 0
    while first < len(tiles):
        count, used = _best_fit(tiles[first:][:MAX_TILES], frame_bytes - OVERHEAD_BYTES, quality)
        coded = _compress(tiles[first:][:count], used)
        yield Piece(picture_id, picture.width, picture.height, first, count, used, coded)
        first += count


def tiles_of(piece: Piece) -> Pixels | None:
    """None if the piece does not hold what it says."""
    shape = TILE_PIXELS, piece.tile_count * TILE_PIXELS, 3
    try:
        if piece.quality == LOSSLESS:
            steps = zlib.decompressobj(_RAW_DEFLATE).decompress(piece.coded, int(np.prod(shape)))
            return to_tiles(np.frombuffer(steps, np.uint8).reshape(shape).cumsum(1, np.uint8))
        jpeg = _jpeg_header(piece.tile_count, piece.quality) + piece.coded + _END_OF_JPEG
        return to_tiles(np.asarray(Image.open(io.BytesIO(jpeg), formats=["JPEG"])))
    except (zlib.error, ValueError, OSError):
        return None


def _best_fit(tiles: Pixels, room_bytes: int, quality: int) -> tuple[int, int]:
    """How many tiles to send, and at what quality. Drawings often pack tighter without loss."""

    def fitting(quality: int) -> int:
        def size(count: int) -> int:
            return len(_compress(tiles[:count], quality))

        return bisect_right(range(1, len(tiles) + 1), room_bytes, key=size)

    best = max((fitting(used), used) for used in {quality, LOSSLESS})
    while not best[0] and quality > 1:  # one busy tile, in a small frame
        quality = quality * 2 // 3
        best = fitting(quality), quality
    if not best[0]:
        raise InputError("this picture has too much detail for its frames; raise --frame-bytes")
    return best


def _compress(tiles: Pixels, quality: int) -> bytes:
    strip = from_tiles(tiles, len(tiles) * TILE_PIXELS, TILE_PIXELS)
    if quality == LOSSLESS:
        steps = np.diff(strip, axis=1, prepend=np.uint8(0))
        return zlib.compress(steps.tobytes(), wbits=_RAW_DEFLATE)
    return _split_jpeg(strip, quality)[1]


@cache
def _jpeg_header(tile_count: int, quality: int) -> bytes:
    """It follows from these two, so it is never sent."""
    return _split_jpeg(np.zeros((TILE_PIXELS, tile_count * TILE_PIXELS, 3), np.uint8), quality)[0]


def _split_jpeg(strip: Pixels, quality: int) -> tuple[bytes, bytes]:
    file = io.BytesIO()
    Image.fromarray(strip).save(file, "JPEG", quality=quality, subsampling="4:4:4")
    jpeg = file.getvalue()
    scan = jpeg.index(_START_OF_SCAN) + _SCAN_HEADER_BYTES
    return jpeg[:scan], jpeg[scan : -len(_END_OF_JPEG)]
