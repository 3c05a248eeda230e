# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts files together in a folder, from chunks of any layout, over any number of passes."""

import itertools
import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from ...base.errors import InputError
from ...base.recent import Recent
from .chunks import MAX_FILE_BYTES, Chunk, Facts, Scheme
from .download import Download
from .names import require_room
from .store import BLOCK_BYTES, RECORDS, Store, read_record, record_path

MOST_DOWNLOADS = 100_000  # in one folder
MOST_GAPS = 100_000  # in one file

_MOST_OPEN = 16
_MOST_DOUBTFUL_FILES, _MOST_DOUBTFUL_CHUNKS = 64, 64
_EARLIER_FILES_TRIED = 16  # of those that have had one id
# What two attempts must have in common if nothing else shows that they are at one file.
_LEAST_SHARED, _LEAST_SHARED_BYTES = 0.25, 1024


class Assembler:
    """`on_closing` is given each download that it has saved and let go of.

    A limit raises InputError, and a failure of the disk OSError.
    """

    def __init__(self, folder: Path, on_closing: Callable[[Download], None]) -> None:
        self._folder, self._on_closing = folder, on_closing
        self._open = Recent[str, Download](_MOST_OPEN, self._close)
        self._doubtful = Recent[str, deque[Chunk]](_MOST_DOUBTFUL_FILES)
        self._facts_seen: dict[str, Facts] = {}  # to pass over other files unopened
        self._count: int | None = None

    def add(self, chunk: Chunk) -> Download | None:
        """None while the chunk may be something else that looks like one."""
        file_id = re.sub(r"[^A-Za-z0-9-]", "-", chunk.file_id)[:120]
        size = chunk.facts.size_bytes
        is_outside = chunk.offset < 0 or (size is not None and size < 0)
        if size is not None and chunk.data and not chunk.scheme.has_addresses:
            is_outside |= chunk.offset >= size
        if is_outside or max(chunk.end, size or 0) > MAX_FILE_BYTES:
            if chunk.is_certain and not is_outside:
                raise InputError(f"{file_id}: is over the limit of {MAX_FILE_BYTES:,} bytes")
            return None
        download = None
        for one in self._believed(file_id, chunk):
            download = self._place(file_id, one)
        if download:
            if chunk.facts.checksum is not None:
                self._join_attempts(download)
            # The result for this chunk names the file and its picture, so both must exist now.
            if download.has_news and (download.has_every_byte or download.may_gain_picture(chunk)):
                download.save()
        return download

    def save(self) -> None:
        for download in self._open.values():
            if download.has_news:
                download.save()

    def close(self) -> None:
        """It can be used again."""
        with ExitStack() as stack:  # so that a failure with one does not cost the others
            for file_id in reversed(self._open):
                stack.callback(self._close_by_id, file_id)

    def _believed(self, file_id: str, chunk: Chunk) -> list[Chunk]:
        """Doubtful chunks wait until two of them lie end to end, which chance does not bring."""
        is_known = file_id in self._open or record_path(self._folder, file_id).exists()
        if not (chunk.is_certain or is_known):
            waiting = self._doubtful.use(file_id, lambda: deque(maxlen=_MOST_DOUBTFUL_CHUNKS))
            if not (chunk.data and any(one.data and one.end == chunk.offset for one in waiting)):
                waiting.append(chunk)
                return []
        return [*self._doubtful.pop(file_id, ()), chunk]

    def _place(self, file_id: str, chunk: Chunk) -> Download:
        download = self._open.use(file_id, lambda: self._latest(file_id, chunk.scheme))
        download.mark_run(chunk)
        if not download.fits(chunk):
            download = self._move_run(file_id, download, chunk)
        held = download.store.held
        if len(held) >= MOST_GAPS and not held.held(chunk.offset - 1, chunk.end + 1):
            raise InputError(f"{download.path}: has reached the limit of {MOST_GAPS:,} gaps")
        if (held.total + len(chunk.data)) // BLOCK_BYTES > held.total // BLOCK_BYTES:
            require_room(self._folder)
        download.add(chunk)
        return download

    def _move_run(self, file_id: str, wrong: Download, chunk: Chunk) -> Download:
        """The chunk and its run are of another file: one that had this id before, or a new one."""
        for right in self._earlier(file_id, chunk.scheme):
            if _agrees(right, itertools.chain(wrong.run(), [chunk])):
                break
            right.store.close()
        else:
            right = self._begin(file_id, chunk.scheme)
        self._open[file_id] = right
        try:
            for one in wrong.run():
                right.add(one)
            right.mark_run(chunk)
            wrong.forget_run()
        finally:
            self._close(wrong, is_reported=wrong.is_in_use)
        return right

    def _join_attempts(self, download: Download) -> None:
        """Takes over the unfinished attempts that the sender made at this file under other ids."""
        if not download.scheme.renumbers:
            return
        family = download.store.stem.rpartition("-")[0]
        for path in sorted(self._folder.glob(f"{family}-*.part")):
            if download.store.facts.contradict(self._facts_seen.get(path.stem, Facts())):
                continue
            open_id = next((key for key, one in self._open.items() if one.path == path), None)
            other = self._open[open_id] if open_id else self._reopened(path.stem, download.scheme)
            if not other or other is download:
                continue
            self._facts_seen[path.stem] = other.store.facts
            if _is_same_file(download, other):
                for one in other.contents():
                    download.add(one)
                download.take_place_of(other)
                self._open.pop(open_id or "", None)
            if open_id not in self._open:
                other.store.close()

    def _stems(self, file_id: str) -> Iterator[str]:
        yield file_id
        yield from (f"{file_id}_{number}" for number in itertools.count(2))

    def _earlier(self, file_id: str, scheme: Scheme) -> Iterator[Download]:
        """The files that have had this id and can be opened, the most recently added to first."""
        paths = (record_path(self._folder, stem) for stem in self._stems(file_id))
        known = sorted(
            itertools.takewhile(Path.exists, paths), key=lambda one: one.stat().st_mtime_ns
        )
        for path in known[::-1][:_EARLIER_FILES_TRIED]:
            if download := self._reopened(path.stem, scheme):
                yield download

    def _latest(self, file_id: str, scheme: Scheme) -> Download:
        return next(self._earlier(file_id, scheme), None) or self._begin(file_id, scheme)

    def _reopened(self, stem: str, scheme: Scheme) -> Download | None:
        stem = record_path(self._folder, stem).resolve().stem
        if record := read_record(self._folder, stem):
            with suppress(OSError):
                return Download(Store(self._folder, stem, record), scheme)
        return None

    def _begin(self, file_id: str, scheme: Scheme) -> Download:
        require_room(self._folder)
        (records := self._folder / RECORDS).mkdir(exist_ok=True)
        self._count = len([*records.iterdir()]) if self._count is None else self._count + 1
        if self._count >= MOST_DOWNLOADS:
            raise InputError(f"{self._folder}: holds its limit of {MOST_DOWNLOADS:,} downloads")
        for stem in self._stems(file_id):
            if record_path(self._folder, stem).exists():
                continue
            if not any(os.path.lexists(self._folder / f"{stem}.{one}") for one in ("part", "gaps")):
                break
            record_path(
                self._folder, stem
            ).touch()  # Those files are not ours, so we keep off them.
        store = Store.create(self._folder, stem)
        store.save()
        return Download(store, scheme)

    def _close_by_id(self, file_id: str) -> None:
        if download := self._open.pop(file_id, None):
            self._close(download)

    def _close(self, download: Download, is_reported: bool = True) -> None:
        try:
            if is_reported:
                self._join_attempts(download)
            if download.has_news:
                download.save()
        finally:
            download.store.close()
        if is_reported:
            self._on_closing(download)


def _agrees(download: Download, chunks: Iterable[Chunk], least_shared_bytes: float = 1) -> bool:
    """Whether they all fit it, and it has enough of their bytes to show that this is no chance."""
    shared_bytes = 0
    for chunk in chunks:
        if not download.fits(chunk):
            return False
        shared = download.store.held.held(chunk.offset, chunk.end)
        shared_bytes += sum(last - first for first, last in shared)
    return shared_bytes >= least_shared_bytes


def _is_same_file(download: Download, other: Download) -> bool:
    """Facts that differ do not fit. Equal ones are enough if a checksum will test the result."""
    ours, theirs = download.store.facts, other.store.facts
    is_named_alike = ours.name and ours.name == theirs.name and (ours.checksum or theirs.checksum)
    is_proven = is_named_alike or (ours.checksum and ours.checksum == theirs.checksum)
    smaller_bytes = min(download.store.held.total, other.store.held.total)
    least_bytes = 0 if is_proven else max(_LEAST_SHARED * smaller_bytes, _LEAST_SHARED_BYTES)
    return not other.has_every_byte and _agrees(download, other.contents(), least_bytes)
