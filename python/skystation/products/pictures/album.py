# SPDX-License-Identifier: GPL-3.0-or-later
"""Received pictures, as PNG files that later passes go on filling."""

import itertools
import logging
import time
from pathlib import Path

import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from ...base.errors import describe
from ...base.files import atomic_path
from .pieces import TILE_PIXELS, Piece
from .tiles import from_tiles, tiles_of, to_tiles

_TILES_KEY = (
    "skystation-tiles-1"  # a text chunk: each tile's quality in hex, 00 while it is missing
)
_MOST_OPEN = 8
_REST_PER_SAVE = 10  # so that saving takes at most a tenth of the time
_RETRY_S = 60
_GAP = np.where(
    (np.add.outer(range(TILE_PIXELS), range(TILE_PIXELS)) % 4 < 2)[..., None],
    (255, 0, 255),
    (64, 64, 64),
).astype(np.uint8)

_log = logging.getLogger(__name__)


class Picture:
    """One picture as far as it is known. It starts from its file, if there is one."""

    def __init__(self, stem: Path, piece: Piece) -> None:
        self._size = piece.width, piece.height
        self._tiles = np.tile(_GAP, (piece.picture_tiles, 1, 1, 1))
        self._qualities = np.zeros(piece.picture_tiles, np.uint8)
        self._has_news, self._next_save_s = False, 0.0
        for copy in itertools.count(1):  # a file that someone has edited is left alone
            self.path = stem.with_name(f"{stem.name}{f'-{copy}' * (copy > 1)}.png")
            if not self.path.exists() or self._resume():
                break

    @property
    def share_received(self) -> float:
        return np.count_nonzero(self._qualities) / len(self._qualities)

    def describe(self) -> str:
        percent = int(100 * self.share_received)
        state = "complete" if percent == 100 else f"{percent}% received; a later pass adds more"
        return f"{self.path}: {state}"

    def add(self, piece: Piece) -> None:
        """Takes the tiles that are new, or better than those it has."""
        better = np.flatnonzero(
            self._qualities[piece.first_tile :][: piece.tile_count] < piece.quality
        )
        if len(better) and (tiles := tiles_of(piece)) is not None:
            self._tiles[piece.first_tile + better] = tiles[better]
            self._qualities[piece.first_tile + better] = piece.quality
            self._has_news = True
        is_last = piece.first_tile + piece.tile_count == piece.picture_tiles
        if is_last:
            self.save()
        self.save_if_due()

    def save_if_due(self) -> None:
        if time.monotonic() > self._next_save_s:
            self.save()

    @property
    def is_saved(self) -> bool:
        return not self._has_news

    def save(self) -> None:
        """A failure is a warning, so that reception goes on."""
        if not self._has_news:
            return
        start_s = time.monotonic()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._resume()  # another receiver may have added to it
            notes = PngInfo()
            notes.add_text(_TILES_KEY, self._qualities.tobytes().hex(), zip=True)
            with atomic_path(self.path) as draft:
                Image.fromarray(from_tiles(self._tiles, *self._size)).save(draft, pnginfo=notes)
            self._has_news = False
        except OSError as error:
            _log.warning("the picture was not saved: %s", describe(error))
            self._next_save_s = start_s + _RETRY_S
        else:
            self._next_save_s = time.monotonic() + _REST_PER_SAVE * (time.monotonic() - start_s)

    def _resume(self) -> bool:
        """Takes what the file has to add. False if it is not this picture's."""
        try:
            with Image.open(self.path, formats=["PNG"]) as saved:
                qualities = np.frombuffer(bytes.fromhex(saved.info.get(_TILES_KEY, "")), np.uint8)
                if saved.size != self._size or len(qualities) != len(self._qualities):
                    return False
                tiles = to_tiles(np.asarray(saved.convert("RGB")))
        except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
            return False
        better = qualities > self._qualities
        self._tiles[better], self._qualities[better] = tiles[better], qualities[better]
        return True


class Album:
    """A folder of pictures, each named after its sender and its id."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._open: dict[tuple[str, int, int], Picture] = {}

    def add(self, source: str, piece: Piece) -> Picture:
        name = f"{source}-{piece.picture_id:08x}"
        key = name, piece.width, piece.height
        picture = self._open.pop(key, None) or Picture(self._folder / name, piece)
        self._open[key] = picture  # the most recent comes last
        if len(self._open) > _MOST_OPEN:
            self._open.pop(next(iter(self._open))).save()
        picture.add(piece)
        return picture

    def save(self) -> None:
        for picture in self._open.values():
            picture.save_if_due()

    def close(self) -> list[Picture]:
        """Saves the pictures in progress, and gives them. The album can be used again."""
        pictures, self._open = list(self._open.values()), {}
        for picture in pictures:
            picture.save()
        return pictures
