# SPDX-License-Identifier: GPL-3.0-or-later
"""Pictures, put together from their frames."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.terminal import note
from ..link.frames import Kind, parse
from ..products.pictures.pieces import MAGIC, Piece
from ..results.heard import Frame, Heard

if TYPE_CHECKING:
    from ..products.pictures.album import Album


class Pictures:
    """An annotator that keeps them in a folder. It loads no image library until a piece arrives."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._album: Album | None = None

    def annotate(self, heard: Heard) -> Heard:
        if not isinstance(heard, Frame) or heard.is_sent or MAGIC not in heard.data:
            return heard
        frame = parse(heard.data)
        if not frame or frame.kind is not Kind.UI or not (piece := Piece.parse(frame.info)):
            return heard
        from ..products.pictures.album import Album

        self._album = self._album or Album(self._folder)
        picture = self._album.add(frame.source, piece)
        tiles = f"{piece.first_tile + 1}-{piece.first_tile + piece.tile_count}"
        caption = f"[picture {piece.picture_id:08x}, tiles {tiles} of {piece.picture_tiles}]"
        keys = {"picture": str(picture.path), "picture_share": picture.share_received}
        shown = bytes(replace(frame, info=caption.encode()))
        return replace(heard, shown=shown, notes={**heard.notes, **keys})

    def close(self) -> None:
        """Saves what has arrived, and says where."""
        for picture in self._album.close() if self._album else ():
            percent = int(100 * picture.share_received)
            state = "complete" if percent == 100 else f"{percent}% received; a later pass adds more"
            if picture.is_saved and picture.share_received:
                note(f"{picture.path}: {state}")
