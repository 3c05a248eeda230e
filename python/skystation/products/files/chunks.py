# SPDX-License-Identifier: GPL-3.0-or-later
"""What one frame or packet says of a file, whatever its layout."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

MAX_FILE_BYTES = 1_000_000_000

Stretches = Sequence[tuple[int, bytes]]  # what has arrived of a file, each with its offset


class Facts(NamedTuple):
    """What has been announced. None is unknown."""

    size_bytes: int | None = None
    name: str | None = None
    checksum: int | None = None
    checksum_type: int | None = None  # as CFDP numbers them
    origin: int | None = None  # the offset of the file's first byte

    def contradict(self, other: "Facts") -> bool:
        return any(
            None not in pair and pair[0] != pair[1] for pair in zip(self, other, strict=True)
        )

    def joined(self, other: "Facts") -> "Facts":
        if other in (self, _NO_FACTS):
            return self
        return self._replace(
            **{key: one for key, one in other._asdict().items() if one is not None}
        )


_NO_FACTS = Facts()


@dataclass(frozen=True)
class Scheme:
    """How a kind of download behaves."""

    # Its size is never announced, so that only a JPEG's own end marker can show it.
    has_no_size: bool = False
    # Its offsets are addresses in a memory, so that they mean nothing until the origin is known.
    has_addresses: bool = False
    # Ids that differ only after the last hyphen may be further attempts to send one file.
    renumbers: bool = False
    # A file of packets has their length, its own suffix, and a function that makes its JPEG.
    packet_bytes: int = 0
    suffix: str = ""
    to_jpeg: Callable[[Stretches], bytes | None] | None = None


class Chunk(NamedTuple):
    file_id: str  # the layout's name, the sender and the file's number, with hyphens between
    scheme: Scheme
    offset: int = 0
    data: bytes = b""
    facts: Facts = _NO_FACTS
    # Other frames can look like a chunk by chance. This one cannot, so it may begin a file.
    is_certain: bool = True

    @property
    def end(self) -> int:
        return self.offset + len(self.data)
