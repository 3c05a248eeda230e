# SPDX-License-Identifier: GPL-3.0-or-later
"""One file, as far as it has arrived.

Senders use an id again for another file, and two JPEGs begin alike. So a chunk may show that the
chunks just before it were another file's too. A download therefore remembers the present *run*,
the chunks since the offsets last fell, and can give it back.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...base.files import atomic_write
from ..pictures import jpeg
from . import cfdp
from .chunks import Chunk, Facts, Scheme
from .names import claim, picture_suffix, safe_name
from .ranges import Ranges
from .store import Store

MAX_PREVIEW_BYTES = 50_000_000

_MOST_PADDING_BYTES = 1024  # after the end of a file, in its last chunk
_JPEG_HEADER_BYTES = 1 << 18
_GAPS_IN_A_SENTENCE = 4


@dataclass
class _Run:
    facts_before: Facts
    facts: Facts = field(default_factory=Facts)
    heard: Ranges = field(default_factory=Ranges)
    added: Ranges = field(default_factory=Ranges)  # those that no earlier run had brought
    last_offset: int = 0


class Download:
    def __init__(self, store: Store, scheme: Scheme) -> None:
        self.store, self.scheme = store, scheme
        self.has_news = False
        self.is_in_use = False  # It has had chunks that it will not give back.
        self._run = _Run(store.facts)
        self._passed: Facts | None = None  # the facts whose checksum it has been found to have

    @property
    def path(self) -> Path:
        return self.store.path

    @property
    def picture(self) -> Path | None:
        return self.store.picture

    @property
    def is_finished(self) -> bool:
        return self.path != self._beside(".part")

    @property
    def share_received(self) -> float | None:
        size = self.store.facts.size_bytes
        if size is None:
            return None
        return min(self.store.held.total / size, 1) if size else 1

    @property
    def has_every_byte(self) -> bool:
        return self.share_received == 1 and self._has_origin

    def gaps(self) -> list[str]:
        """Each as `first-last`, in bytes or in packets. A last that is unknown is left out."""
        store, unit = self.store, self.scheme.packet_bytes or 1
        size = store.facts.size_bytes
        end = store.held.end if size is None else store.origin + size
        missing = store.held.missing(store.origin, end)
        gaps = [f"{first // unit}-{last // unit - 1}" for first, last in missing]
        if not self._has_origin and store.held.start:
            gaps[0] = f"-{store.held.start - 1}"
        return gaps + [f"{end // unit}-"] * (size is None or not self._has_origin)

    def describe(self) -> str:
        if self.is_finished:
            return f"{self.picture or self.path}: complete"
        if self.has_every_byte:
            return f"{self.path}: every byte has arrived, but its checksum is wrong"
        share, gaps = self.share_received, self.gaps()
        amount = f"{self.store.held.total:,} bytes" if share is None else f"{int(100 * share)}%"
        listed = ", ".join(gaps[:_GAPS_IN_A_SENTENCE])
        if len(gaps) > _GAPS_IN_A_SENTENCE:
            listed += f" and more, as {self._beside('.gaps').name} lists"
        return f"{self.picture or self.path}: {amount} received; missing {self._unit} {listed}"

    def fits(self, chunk: Chunk) -> bool:
        return not self._clashes(self.store.facts, self.store.held, chunk)

    def may_gain_picture(self, chunk: Chunk) -> bool:
        """Whether it has none, and with this chunk has enough for one."""
        if self.picture or self.scheme.to_jpeg:
            return not self.picture
        return chunk.offset < self.store.origin + _JPEG_HEADER_BYTES and bool(self._scan_start())

    def mark_run(self, chunk: Chunk) -> None:
        """Begins another run, unless the chunk carries on with this one."""
        run = self._run
        has_place = bool(chunk.data or chunk.facts.name)  # A name comes before the first byte.
        has_fallen = has_place and chunk.offset < run.last_offset
        if has_fallen or self._clashes(run.facts, run.heard, chunk):
            self.is_in_use |= bool(run.heard)
            self._run = _Run(self.store.facts)
        if has_place:
            self._run.last_offset = chunk.offset

    def run(self) -> Iterator[Chunk]:
        return self._chunks(self._run.facts, self._run.heard)

    def contents(self) -> Iterator[Chunk]:
        return self._chunks(self.store.facts, self.store.held)

    def forget_run(self) -> None:
        run, self._run = self._run, _Run(self._run.facts_before)
        if run.added or self.store.facts != run.facts_before:
            self._reopen()
            self.store.erase(run.added)
            self.store.set_facts(run.facts_before)

    def add(self, chunk: Chunk) -> None:
        """The chunk must fit."""
        store, run = self.store, self._run
        self._learn(chunk.facts)
        size = store.facts.size_bytes
        end = chunk.end if size is None else min(chunk.end, store.origin + size)
        for first, last in store.held.missing(chunk.offset, end):
            self.has_news = True
            store.write(first, chunk.data[first - chunk.offset : last - chunk.offset])
            run.added.add(first, last)
        run.heard.add(chunk.offset, end)
        may_end = self.scheme.has_no_size and (size is None or end == store.held.end)
        if may_end and self._ends_like_jpeg():
            self._learn(Facts(size_bytes=store.held.end - store.origin))

    def save(self) -> None:
        """Brings the file's name, its picture and its list of gaps up to date."""
        if self.has_every_byte and self._passes_checksum():
            self._finish()
        else:
            self._reopen()
            heading = f"# The missing {self._unit} of {self.path.name}, as first-last."
            atomic_write(self._beside(".gaps"), "\n".join([heading, *self.gaps(), ""]))
        self.store.save()
        if self.picture != self.path and (self.scheme.to_jpeg or not self.is_finished):
            self._draw()
        self.has_news = False

    def take_place_of(self, other: "Download") -> None:
        """Removes an unfinished download that this one now contains. Its results lead here."""
        if not self.picture:
            self.store.picture, self.store.picture_crc = other.picture, other.store.picture_crc
        self.save()
        other.store.forward_to(self.store.stem)
        other._beside(".gaps").unlink(missing_ok=True)

    @property
    def _has_origin(self) -> bool:
        return self.store.facts.origin is not None or not self.scheme.has_addresses

    @property
    def _unit(self) -> str:
        if self.scheme.packet_bytes:
            return "packets"
        return "addresses" if self.scheme.has_addresses else "bytes"

    def _beside(self, suffix: str) -> Path:
        return self.store.folder / f"{self.store.stem}{suffix}"

    def _chunks(self, facts: Facts, ranges: Ranges) -> Iterator[Chunk]:
        yield Chunk("", self.scheme, facts=facts)
        for offset, data in self.store.blocks(ranges):
            yield Chunk("", self.scheme, offset, data)

    def _clashes(self, facts: Facts, ranges: Ranges, chunk: Chunk) -> bool:
        """Whether the chunk cannot be of a file that has these facts, and our bytes there."""
        if facts.contradict(chunk.facts):
            return True
        facts = facts.joined(chunk.facts)
        origin = facts.origin or 0
        if (chunk.data and chunk.offset < origin) or (ranges and ranges.start < origin):
            return True
        if facts.size_bytes is not None and (
            facts.origin is not None or not self.scheme.has_addresses
        ):
            end = origin + facts.size_bytes
            if (chunk.data and chunk.offset >= end) or ranges.end > end + _MOST_PADDING_BYTES:
                return True
        return any(
            self.store.read(first, last) != chunk.data[first - chunk.offset : last - chunk.offset]
            for first, last in ranges.held(chunk.offset, chunk.end)
        )

    def _learn(self, facts: Facts) -> None:
        store = self.store
        self._run.facts = self._run.facts.joined(facts)
        if (known := store.facts.joined(facts)) == store.facts:
            return
        self.has_news = True
        store.set_facts(known)
        if known.size_bytes is not None and self._has_origin:
            padding = store.origin + known.size_bytes, store.held.end
            store.erase(Ranges(store.held.held(*padding)))
            self._run.heard.remove(*padding)
            self._run.added.remove(*padding)

    def _scan_start(self) -> int | None:
        """Where a JPEG's header ends, if the file has the whole of one."""
        store = self.store
        if (
            not self._has_origin
            or store.read(store.origin, store.origin + 2) != jpeg.START_OF_IMAGE
        ):
            return None
        heads = store.held.held(store.origin, store.origin + _JPEG_HEADER_BYTES)
        return jpeg.scan_start(store.read(*heads[0])) if heads else None

    def _ends_like_jpeg(self) -> bool:
        store = self.store
        tail_start = max(store.held.end - _MOST_PADDING_BYTES, store.origin)
        marker = store.read(tail_start, max(store.held.end, tail_start)).rfind(jpeg.END_OF_IMAGE)
        scan_start = self._scan_start() if marker >= 0 else None
        return scan_start is not None and tail_start + marker >= store.origin + scan_start

    def _passes_checksum(self) -> bool:
        facts = self.store.facts
        if facts.checksum is None or facts == self._passed:
            return True
        # The type was announced in another message, which may have been lost.
        kinds = cfdp.CHECKSUM_TYPES if facts.checksum_type is None else [facts.checksum_type]
        for kind in kinds:
            blocks = (data for _, data in self.store.blocks(self.store.held))
            is_unknown = kind not in cfdp.CHECKSUM_TYPES or facts.checksum_type == cfdp.NO_CHECKSUM
            if is_unknown or cfdp.checksum_of(blocks, kind) == facts.checksum:
                self._passed = facts
                return True
        return False

    def _finish(self) -> None:
        """A picture takes the place of its preview, so that earlier results still lead to it."""
        if self.is_finished:
            return
        store = self.store
        suffix = picture_suffix(store.read(store.origin, store.origin + 4))
        is_picture = bool(suffix) and not self.scheme.to_jpeg
        preview = self._own_picture() if is_picture else None
        store.move_to(preview or self._claim(self.scheme.suffix or suffix or ".bin"))
        if is_picture:
            store.picture, store.picture_crc = self.path, None
        self._beside(".gaps").unlink(missing_ok=True)

    def _reopen(self) -> None:
        self.has_news, self._passed = True, None
        if self.is_finished:
            self.store.move_to(self._beside(".part"))

    def _claim(self, suffix: str) -> Path:
        """The stem comes first, so that no sender can choose a name that means something here."""
        name = safe_name(self.store.facts.name or "")
        if suffix == ".jpg" and name and not name.lower().endswith((".jpg", ".jpeg")):
            name += suffix
        return claim(self._beside(f"-{name}" if name else suffix))

    def _own_picture(self) -> Path | None:
        """The preview, unless someone has changed or removed it."""
        picture = self.picture
        is_there = picture and picture.is_file() and not picture.is_symlink()
        if picture and is_there and zlib.crc32(picture.read_bytes()) == self.store.picture_crc:
            return picture
        return None

    def _draw(self) -> None:
        store, to_jpeg = self.store, self.scheme.to_jpeg or jpeg.viewable
        if not (self.scheme.to_jpeg or self._scan_start()):
            return
        ranges = store.held.held(store.origin, store.origin + MAX_PREVIEW_BYTES)
        drawn = to_jpeg([(start - store.origin, store.read(start, end)) for start, end in ranges])
        if not drawn:
            return
        picture = self._own_picture()
        if not picture or zlib.crc32(drawn) != store.picture_crc:
            store.picture = picture or self._claim(".jpg")
            atomic_write(store.picture, drawn)
            store.picture_crc = zlib.crc32(drawn)
            store.save()
