# SPDX-License-Identifier: GPL-3.0-or-later
"""The bytes of one download on disk, with the record of which of them have arrived.

Bytes reach the disk before the record lists them, so a crash loses only the latest chunks.
"""

import fcntl
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from ...base.files import atomic_write
from .chunks import Facts
from .ranges import Ranges

RECORDS = ".downloads"
BLOCK_BYTES = 1 << 20


def record_path(folder: Path, stem: str) -> Path:
    return folder / RECORDS / f"{stem}.json"


def read_record(folder: Path, stem: str) -> dict[str, Any] | None:
    """None if there is none, or it has been damaged."""
    try:
        record = json.loads(record_path(folder, stem).read_bytes())
        facts = Facts(**record["facts"])
        numbers = [*facts._replace(name=None), *(one for pair in record["held"] for one in pair)]
        names = record["file"], record["picture"] or stem
        is_sound = (
            all(one is None or (isinstance(one, int) and 0 <= one < 2**63) for one in numbers)
            and isinstance(facts.name, str | None)
            and all(Path(name).name == name for name in names)
        )
        return record | {"facts": facts, "held": Ranges(record["held"])} if is_sound else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def current_path(logged: Path) -> Path:
    """Where a download is now, given its `.part` path in an older result."""
    folder, stem = logged.parent, record_path(logged.parent, logged.stem).resolve().stem
    record = read_record(folder, stem) if logged.suffix == ".part" else None
    return folder / record["file"] if record else logged


class Store:
    """Offsets are the sender's, and `facts.origin` lies at the file's first byte.

    Opening one raises OSError if its file is gone, or another receiver is adding to it.
    """

    def __init__(self, folder: Path, stem: str, record: dict[str, Any], flags: int = 0) -> None:
        self.folder, self.stem = folder, stem
        self.path: Path = folder / record["file"]
        self.facts: Facts = record["facts"]
        self.held: Ranges = record["held"]
        self.picture: Path | None = folder / record["picture"] if record["picture"] else None
        self.picture_crc: int | None = record.get("picture_crc")  # of what we last wrote there
        self._descriptor = os.open(self.path, os.O_RDWR | os.O_NOFOLLOW | flags, 0o666)
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            self.close()
            raise
        self.held.remove(self.origin + os.fstat(self._descriptor).st_size, self.held.end)

    @classmethod
    def create(cls, folder: Path, stem: str) -> Self:
        (folder / RECORDS).mkdir(parents=True, exist_ok=True)
        record = {"file": f"{stem}.part", "facts": Facts(), "held": Ranges(), "picture": None}
        return cls(folder, stem, record, os.O_CREAT | os.O_EXCL)

    @property
    def origin(self) -> int:
        return self.facts.origin or 0

    def read(self, start: int, end: int) -> bytes:
        return os.pread(self._descriptor, end - start, start - self.origin)

    def blocks(self, ranges: Ranges) -> Iterator[tuple[int, bytes]]:
        for start, end in ranges:
            for offset in range(start, end, BLOCK_BYTES):
                yield offset, self.read(offset, min(offset + BLOCK_BYTES, end))

    def write(self, offset: int, data: bytes) -> None:
        while data:
            count = os.pwrite(self._descriptor, data, offset - self.origin)
            self.held.add(offset, offset + count)
            offset, data = offset + count, data[count:]

    def erase(self, ranges: Ranges) -> None:
        """A gap reads as zeros."""
        for offset, data in self.blocks(ranges):
            self.write(offset, bytes(len(data)))
            self.held.remove(offset, offset + len(data))
        os.ftruncate(self._descriptor, max(self.held.end - self.origin, 0))

    def set_facts(self, facts: Facts) -> None:
        """Moves the bytes if the origin changes."""
        moved = list(self.blocks(self.held)) if facts.origin != self.facts.origin else []
        self.facts = facts
        if moved:
            os.ftruncate(self._descriptor, 0)
            for offset, data in moved:
                self.write(offset, data)
            self.save()

    def move_to(self, path: Path) -> None:
        self.path = self.path.replace(path)

    def save(self) -> None:
        os.fsync(self._descriptor)
        record = {
            "file": self.path.name,
            "facts": self.facts._asdict(),
            "held": list(self.held),
            "picture": self.picture and self.picture.name,
            "picture_crc": self.picture_crc,
        }
        atomic_write(record_path(self.folder, self.stem), json.dumps(record))

    def forward_to(self, stem: str) -> None:
        """Deletes the bytes, and leaves a link to the record of the download that has them now."""
        record = record_path(self.folder, self.stem)
        record.unlink()
        self.path.unlink()
        with suppress(OSError):  # Some file systems have no links.
            record.symlink_to(record_path(self.folder, stem).name)

    def close(self) -> None:
        os.close(self._descriptor)
