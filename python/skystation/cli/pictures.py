# SPDX-License-Identifier: GPL-3.0-or-later
"""What commands say and do when they send or hear a picture."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..link.frames import Kind, parse
from ..pictures.pieces import MAGIC, Piece
from ..terminal import note

if TYPE_CHECKING:
    from ..pictures.album import Album


def picture_payloads(path: Path, frame_bytes: int, quality: int, max_side: int) -> list[bytes]:
    from ..pictures.files import read_picture
    from ..pictures.tiles import cut_picture

    picture = read_picture(path)
    if max(picture.size) > max_side:
        picture.thumbnail((max_side, max_side))
        note(f"{path}: scaled down to {picture.width}×{picture.height}; --max-side sets the limit")
    return [bytes(piece) for piece in cut_picture(picture, frame_bytes, quality)]


class PictureReport:
    """Puts pictures together in a folder. It loads no image library until a piece arrives."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._album: Album | None = None

    def add(self, data: bytes) -> tuple[bytes, dict[str, object]]:
        """The frame to show people in this one's place, and keys to add to its JSON."""
        frame = parse(data) if MAGIC in data else None
        if not frame or frame.kind is not Kind.UI or not (piece := Piece.parse(frame.info)):
            return data, {}
        from ..pictures.album import Album

        self._album = self._album or Album(self._folder)
        picture = self._album.add(frame.source, piece)
        tiles = f"{piece.first_tile + 1}-{piece.first_tile + piece.tile_count}"
        caption = f"[picture {piece.picture_id:08x}, tiles {tiles} of {piece.picture_tiles}]"
        keys = {"picture": str(picture.path), "picture_share": picture.share_received}
        return bytes(replace(frame, info=caption.encode())), keys

    def conclude(self) -> None:
        """Saves what has arrived, and says where."""
        for picture in self._album.close() if self._album else ():
            percent = int(100 * picture.share_received)
            state = "complete" if percent == 100 else f"{percent}% received; a later pass adds more"
            if picture.is_saved and picture.share_received:
                note(f"{picture.path}: {state}")
