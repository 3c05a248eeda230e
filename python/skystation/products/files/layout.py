# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the chunks of a file lie in frames, as data. docs/tasks/files.md has the format."""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from ...base.errors import InputError
from ...base.recent import Recent
from ...base.yaml_schema import (
    Entry,
    flag,
    parse_yaml,
    read_yaml,
    section,
    setting,
    several,
    text,
    value,
)
from ..packets import space_packets
from ..payloads import Payload
from ..telemetry.fields import (
    MOST_BYTES,
    ByteOrder,
    Type,
    parse_integer,
    read_apids,
    read_byte_order,
    read_count,
    read_type,
)
from .chunks import Chunk, Facts, Scheme

_MOST_SENDERS = 64

_read_place, _read_integer = read_count(0, MOST_BYTES), value(parse_integer)


class _TooShort(Exception):
    """The frame ends before a field does."""


@value
def _read_hex(written: str) -> bytes:
    try:
        return bytes.fromhex(written.lower().removeprefix("0x"))
    except ValueError:
        raise InputError(f"{written[:40]!r} is not bytes in hexadecimal, like ffd8") from None


@value
def _read_name(written: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9-]{0,39}", written):
        raise InputError("use up to 40 letters, digits and hyphens, since files are named after it")
    return written


@dataclass(frozen=True)
class _Number:
    """Its value is (the field & mask) × scale + add."""

    at_byte: int = setting(_read_place)
    type: Type = setting(read_type, Type("u", 8))
    byte_order: ByteOrder | None = setting(read_byte_order, None)
    mask: int = setting(_read_integer, -1)
    scale: int = setting(_read_integer, 1)
    add: int = setting(_read_integer, 0)

    def __post_init__(self) -> None:
        if self.type.kind not in ("u", "hex") or self.type.bits % 8:
            raise InputError(
                "the type must be whole bytes, such as u8, u24 or hex2; `mask` picks bits"
            )

    def of(self, data: bytes, usual_order: ByteOrder) -> int:
        end = self.at_byte + self.type.bits // 8
        if end > len(data):
            raise _TooShort
        order = "big" if self.type.kind == "hex" else self.byte_order or usual_order
        return (int.from_bytes(data[self.at_byte : end], order) & self.mask) * self.scale + self.add


@dataclass(frozen=True)
class _Match(_Number):
    equals: tuple[str, ...] = setting(several(text), ())

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.wanted:
            raise InputError("equals is missing")

    @cached_property
    def wanted(self) -> list[int]:
        prefix = "0x" * (self.type.kind == "hex")
        return [
            parse_integer(prefix + one.lower().removeprefix(prefix).replace(" ", ""))
            for one in self.equals
        ]


@dataclass(frozen=True)
class _Bytes:
    """Without a length, they run to the frame's end, less `trailer_bytes`."""

    at_byte: int = setting(_read_place)
    length: int | _Number | None = setting(section(_Number, short=_read_place), None)
    trailer_bytes: int = setting(_read_place, 0)

    def of(self, data: bytes, order: ByteOrder) -> bytes:
        rest = data[self.at_byte : max(len(data) - self.trailer_bytes, 0)]
        length = self.length.of(data, order) if isinstance(self.length, _Number) else self.length
        if length is not None and not 0 <= length <= len(rest):
            raise _TooShort
        return rest[:length]


@dataclass(frozen=True)
class _Kind:
    """One kind of frame. With no id, it belongs to the file that its sender last named."""

    match: tuple[_Match, ...] = setting(several(section(_Match)), ())
    frame_bytes: tuple[int, ...] = setting(several(_read_place), ())
    id: tuple[_Number, ...] = setting(several(section(_Number)), ())
    offset: _Number | None = setting(section(_Number), None)
    data: _Bytes | None = setting(section(_Bytes), None)
    size: _Number | None = setting(section(_Number), None)
    file_name: _Bytes | None = setting(section(_Bytes), None)

    def __post_init__(self) -> None:
        if bool(self.offset) != bool(self.data):
            raise InputError("give both offset and data")
        if not (self.data or self.size or self.file_name):
            raise InputError("give offset and data, or a size or a file_name")


@dataclass(frozen=True)
class _Keys(_Kind):
    name: str = setting(_read_name, "")
    byte_order: ByteOrder = setting(read_byte_order, "big")
    source: tuple[str, ...] = setting(several(text), ())
    apid: tuple[int, ...] = setting(read_apids, ())
    whole_frame: bool = setting(flag, False)
    starts_with: bytes = setting(_read_hex, b"")
    also: tuple[_Kind, ...] = setting(several(section(_Kind)), ())


class Layout:
    """`is_certain` is false if it is tried on frames that nobody has said it fits."""

    def __init__(self, keys: _Keys, name: str, is_certain: bool = True) -> None:
        self.name, self._keys, self._is_certain = keys.name or name, keys, is_certain
        self._kinds = keys, *keys.also
        self._sources = [one.upper().removesuffix("-0") for one in keys.source]
        has_no_size = not any(kind.size for kind in self._kinds)
        self._scheme = Scheme(has_no_size, has_addresses=bool(keys.starts_with))
        self._latest_ids = Recent[str, list[int]](_MOST_SENDERS)

    def chunk_in(self, payload: Payload) -> Chunk | None:
        keys = self._keys
        data = payload.whole if keys.whole_frame else payload.data
        if self._sources and payload.source not in self._sources:
            return None
        if keys.apid:
            packet = payload.data
            if not (
                space_packets.is_space_packet(packet) and space_packets.apid_of(packet) in keys.apid
            ):
                return None
            data = packet if keys.whole_frame else packet[space_packets.HEADER_BYTES :]
        for kind in self._kinds:
            try:
                has_its_length = not kind.frame_bytes or len(data) in kind.frame_bytes
                if has_its_length and self._matches(kind, data):
                    return self._chunk(kind, data, payload.source)
            except _TooShort:
                continue
        return None

    def _matches(self, kind: _Kind, data: bytes) -> bool:
        return all(one.of(data, self._keys.byte_order) in one.wanted for one in kind.match)

    def _chunk(self, kind: _Kind, frame: bytes, source: str) -> Chunk | None:
        order, first_bytes = self._keys.byte_order, self._keys.starts_with
        offset = kind.offset.of(frame, order) if kind.offset else 0
        data = kind.data.of(frame, order) if kind.data else b""
        name = kind.file_name.of(frame, order).partition(b"\0")[0] if kind.file_name else b""
        facts = Facts(
            size_bytes=(kind.size and kind.size.of(frame, order)) or None,
            name=name.decode(errors="replace") or None,
            origin=offset if first_bytes and data.startswith(first_bytes) else None,
        )
        ids = self._latest_ids.use(source, list)
        if kind.id:
            ids[:] = [one.of(frame, order) for one in kind.id]
        if (self._keys.id and not ids) or (not data and facts == Facts()):
            return None
        file_id = "-".join(filter(None, [self.name, source, *map(str, ids)]))
        return Chunk(file_id, self._scheme, offset, data, facts, self._is_certain)


@cache
def _built_in() -> dict[str, tuple[_Keys, ...]]:
    """By whether they are tried `unaided`, or only when `named`."""
    import yaml

    # Every run reads this, so it takes libyaml's parser, though that explains a mistake less well.
    path = Path(__file__).with_name("layouts.yaml")
    top = yaml.compose(path.read_text(), yaml.CBaseLoader)
    assert top
    return {key.value: several(section(_Keys))(Entry(node, path)) for key, node in top.value}


def unaided_layouts() -> list[Layout]:
    return [Layout(keys, "", is_certain=False) for keys in _built_in()["unaided"]]


def load_layouts(source: str | Path) -> list[Layout]:
    """From a built-in name, a layout in braces, or the path of a file of one or several."""
    written = str(source).strip()
    built_in = [keys for group in _built_in().values() for keys in group]
    if named := [Layout(keys, "") for keys in built_in if keys.name == written.lower()]:
        return named
    if written.startswith("{"):
        path, top = Path("file"), parse_yaml(written, Path("the layout"))
    elif (path := Path(written).expanduser()).exists():
        top = read_yaml(path)
    else:
        names = ", ".join({keys.name: 0 for keys in built_in})
        raise InputError(f"{written[:200]}: is no file, and none of the file layouts {names}")
    if not top:
        raise InputError(f"{path}: is empty; a file layout needs at least `offset` and `data`")
    name = re.sub(r"[^A-Za-z0-9]+", "-", path.stem).strip("-")[:40] or "file"
    return [Layout(keys, name) for keys in several(section(_Keys))(top)]
