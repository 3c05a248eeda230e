# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes files and pictures in one folder, out of whatever frames and packets it is shown.

It loads no image library until a picture arrives.
"""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..base.errors import InputError, describe
from ..base.recent import Recent
from .files import cfdp
from .files.assembler import Assembler
from .files.chunks import Chunk
from .files.layout import Layout, unaided_layouts
from .payloads import Payload, payload_of
from .pictures import lrpt_packets, ssdv_packets
from .pictures.pieces import Piece

if TYPE_CHECKING:
    from .pictures.album import Album
    from .pictures.lrpt import Swath

_LEAST_SAVE_INTERVAL_S = 0.5
_REST_PER_SAVE = 10  # so that saving takes at most a tenth of the time
_IDLE_S = 300  # after which a pass is over
_MOST_SWATHS, _MOST_WARNINGS = 2, 64

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Arrival:
    """What is known of a frame beside its bytes."""

    is_checked: bool = True  # so that its bytes can be trusted without a check of their own
    stream: object = None  # the same for all of one transmitter's frames
    time_s: float | None = None
    azimuth_deg: float | None = None
    elevation_deg: float | None = None


class Progress(NamedTuple):
    """Of what a frame added to."""

    picture: Path | None
    download: Path | None
    share: float | None
    caption: str = ""  # to show people in place of the payload

    def as_json(self) -> dict[str, object]:
        keys: dict[str, object] = {}
        for name, path in ("picture", self.picture), ("download", self.download):
            if path:
                keys[name] = str(path)
                if self.share is not None:
                    keys[f"{name}_share"] = self.share
        return keys


class Collector:
    """`report` is given a sentence on each product, when its pass is over.

    A thread saves what has arrived, so a picture is up to date even if no further frame comes.
    A failure is a warning, so that reception goes on.
    """

    def __init__(
        self, folder: Path, layouts: Sequence[Layout], report: Callable[[str], None]
    ) -> None:
        self._folder, self._given_layouts, self._report = folder, layouts, report
        self._assembler = Assembler(folder, lambda download: report(download.describe()))
        self._swaths = Recent[object, "Swath"](_MOST_SWATHS, self._close_swath)
        self._album: Album | None = None
        self._warned = Recent[str, None](_MOST_WARNINGS)
        self._lock = threading.RLock()
        self._timer: threading.Timer | None = None
        self._last_added_s = 0.0

    def add(self, frame: bytes, arrival: Arrival) -> Progress | None:
        """Takes a frame or a packet. None if it adds to nothing."""
        payload = payload_of(frame)
        segment = lrpt_packets.segment_in(frame) if arrival.is_checked else None
        piece = Piece.parse(payload.data) if payload.source else None
        chunks = [] if segment or piece else self._chunks(payload, arrival.is_checked)
        if not (segment or piece or chunks):
            return None
        progress = None
        with self._lock, self._warning():
            self._last_added_s = time.monotonic()
            self._save_later(_LEAST_SAVE_INTERVAL_S)
            if segment:
                return self._add_segment(segment, arrival)
            if piece:
                return self._add_piece(payload.source, piece)
            for download in filter(None, map(self._assembler.add, chunks)):
                caption = f"[{download.store.stem}, offset {chunks[-1].offset}]"
                progress = Progress(
                    download.picture, download.path, download.share_received, caption
                )
        return progress

    def close(self) -> None:
        """Saves and reports everything. It can be used again."""
        with self._lock:
            if self._timer:
                self._timer.cancel()
                self._timer = None
            while self._swaths:
                with self._warning():
                    self._close_swath(self._swaths.popitem()[1])
            with self._warning():
                self._assembler.close()
            for picture in self._album.close() if self._album else ():
                if picture.is_saved and picture.share_received:
                    self._report(picture.describe())

    @cached_property
    def _unaided_layouts(self) -> list[Layout]:
        return unaided_layouts()

    def _chunks(self, payload: Payload, is_checked: bool) -> list[Chunk]:
        if is_checked and (chunk := _first_chunk(self._given_layouts, payload)):
            return [chunk]
        if packets := ssdv_packets.packets_in(payload.data, is_checked):
            from .pictures import ssdv

            return list(map(ssdv.chunk_of, packets))
        if not is_checked:
            return []
        chunk = cfdp.chunk_in(payload.data) or _first_chunk(self._unaided_layouts, payload)
        return [chunk] if chunk else []

    def _add_piece(self, source: str, piece: Piece) -> Progress:
        from .pictures.album import Album

        self._album = self._album or Album(self._folder)
        picture = self._album.add(source, piece)
        tiles = f"{piece.first_tile + 1}-{piece.first_tile + piece.tile_count}"
        caption = f"[picture {piece.picture_id:08x}, tiles {tiles} of {piece.picture_tiles}]"
        return Progress(picture.path, None, picture.share_received, caption)

    def _add_segment(self, segment: lrpt_packets.Segment, arrival: Arrival) -> Progress:
        from .pictures.lrpt import Swath

        if (swath := self._swaths.use(arrival.stream)) and not swath.fits(segment):
            self._close_swath(self._swaths.pop(arrival.stream))
        is_new = arrival.stream not in self._swaths
        swath = self._swaths.use(
            arrival.stream, lambda: Swath(self._folder / _swath_name(segment, arrival), segment)
        )
        swath.add(segment)
        if arrival.azimuth_deg is not None and arrival.elevation_deg is not None:
            swath.follow(arrival.azimuth_deg, arrival.elevation_deg)
        if is_new:
            swath.save()
        return Progress(swath.picture, None, swath.share_received)

    def _close_swath(self, swath: Swath) -> None:
        if swath.has_news:
            swath.save()
        self._report(swath.describe())

    def _save_later(self, delay_s: float) -> None:
        if not self._timer:
            self._timer = threading.Timer(delay_s, self._save)
            self._timer.daemon = True
            self._timer.start()

    def _save(self) -> None:
        with self._lock:
            if self._timer is not threading.current_thread():  # It was closed in the meantime.
                return
            self._timer, start_s = None, time.monotonic()
            if start_s - self._last_added_s > _IDLE_S:
                self.close()
                return
            if self._album:
                self._album.save()
            with self._warning():
                self._assembler.save()
                for swath in self._swaths.values():
                    if swath.has_news:
                        swath.save()
            rest_s = _REST_PER_SAVE * (time.monotonic() - start_s)
            self._save_later(max(rest_s, _LEAST_SAVE_INTERVAL_S))

    @contextmanager
    def _warning(self) -> Iterator[None]:
        try:
            yield
        except (InputError, OSError) as error:
            cause = describe(error) if isinstance(error, OSError) else str(error)
            self._warned.use(
                cause, lambda: _log.warning("%s; what was received is not saved", cause)
            )


def _first_chunk(layouts: Sequence[Layout], payload: Payload) -> Chunk | None:
    return next(filter(None, (layout.chunk_in(payload) for layout in layouts)), None)


def _swath_name(first: lrpt_packets.Segment, arrival: Arrival) -> str:
    """The satellites' clocks count from different days, so ours is used where there is one."""
    if arrival.time_s is not None:
        return f"meteor-{datetime.fromtimestamp(arrival.time_s, UTC):%Y%m%dT%H%M%SZ}"
    return f"meteor-day{first.day}-{datetime.fromtimestamp(first.time_ms / 1000, UTC):%H%M%S}"
