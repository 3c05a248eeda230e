# SPDX-License-Identifier: GPL-3.0-or-later
"""The user's own description of a satellite's frames; docs/reference/layouts.md has its format."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...base.errors import InputError
from ...base.yaml_schema import Entry, flag, parse_yaml, section, setting, several, text
from ..packets import space_packets
from ..payloads import payload_of
from .fields import ByteOrder, Field, read_apids, read_byte_order, read_field
from .formulas import RAW
from .reading import Misfit, Reading

MOST_VALUES = 5000  # in all the kinds of a layout


def _field(entry: Entry) -> tuple[Entry, Field]:
    return entry, read_field(entry)


@dataclass(frozen=True)
class _KindKeys:
    kind: str = setting(text)
    fields: tuple[tuple[Entry, Field], ...] = setting(several(_field))
    source: tuple[str, ...] = setting(several(text), ())
    apid: tuple[int, ...] = setting(read_apids, ())


@dataclass(frozen=True)
class _LayoutKeys:
    byte_order: ByteOrder = setting(read_byte_order, "big")
    source: tuple[str, ...] = setting(several(text), ())
    apid: tuple[int, ...] = setting(read_apids, ())
    whole_frame: bool = setting(flag, False)  # else an AX.25 or packet header is passed over
    fields: tuple[tuple[Entry, Field], ...] = setting(several(_field), ())  # that all begin with
    frames: tuple[_KindKeys, ...] = setting(several(section(_KindKeys)), ())


@dataclass(frozen=True)
class _Placed:
    field: Field
    name: str
    first_bit: int

    @property
    def end_byte(self) -> int:
        return (self.first_bit + self.field.type.bits + 7) // 8


class _Kind:
    def __init__(
        self,
        name: str,
        sources: Sequence[str],
        apids: Sequence[int],
        fields: Sequence[_Placed],
        order: ByteOrder,
    ) -> None:
        self.name, self.apids, self.fields, self._order = name, apids, fields, order
        self._sources = [one.upper().removesuffix("-0") for one in sources]
        self._marks = [(one, one.field.wanted()) for one in fields if one.field.equals]
        self._bytes = max(one.end_byte for one in fields)

    def objection(self, data: bytes, source: str, apid: int | None) -> str | None:
        if self.apids and apid not in self.apids:
            return f"not a packet of APID {' or '.join(map(str, self.apids))}"
        if self._sources and source not in self._sources:
            return f"from {source or 'no call sign'}, not {' or '.join(self._sources)}"
        for one, wanted in self._marks:
            if one.end_byte > len(data):
                break
            if (raw := one.field.raw(data, one.first_bit, self._order)) not in wanted:
                label = one.name or f"the field at byte {one.first_bit // 8}"
                return f"{label} is {raw!r}, not {' or '.join(one.field.equals)}"
        return f"{len(data)} bytes, not {self._bytes}" if len(data) < self._bytes else None

    def read(self, data: bytes) -> Reading:
        reading = Reading({}, self.name)
        for one in self.fields:
            if one.name:
                raw = one.field.raw(data, one.first_bit, self._order)
                found = reading.values[one.name] = one.field.value(raw, reading.values)
                if one.field.unit:
                    reading.units[one.name] = one.field.unit
                if alarm := one.field.alarm(found):
                    reading.alarms[one.name] = alarm
        return reading


@dataclass(frozen=True)
class Layout:
    """A frame is of the first kind that it fits."""

    kinds: Sequence[_Kind]
    whole_frame: bool
    fingerprint: str

    def describes(self, packet: bytes) -> bool:
        return any(_apid(packet) in kind.apids for kind in self.kinds)

    def beacons_in(self, morse: str) -> list[bytes]:
        return []

    def decode(self, frame: bytes) -> Reading:
        payload, objections = payload_of(frame), []
        for kind in self.kinds:
            data = payload.whole if self.whole_frame else payload.data
            if kind.apids:
                data = payload.data[0 if self.whole_frame else space_packets.HEADER_BYTES :]
            objection = kind.objection(data, payload.source, _apid(payload.data))
            if not objection:
                return kind.read(data)
            objections.append(f"{kind.name}: {objection}" if kind.name else objection)
        raise Misfit("; ".join(objections[:8]) + "; ..." * (len(objections) > 8))


def _apid(data: bytes) -> int | None:
    return space_packets.apid_of(data) if space_packets.is_space_packet(data) else None


def parse_layout(written: str, path: Path) -> Layout:
    top = parse_yaml(written, path)
    keys = section(_LayoutKeys)(top) if top else _LayoutKeys()
    kinds: list[_Kind] = []
    for one in keys.frames or [_KindKeys("", ())]:
        room = MOST_VALUES - sum(len(kind.fields) for kind in kinds)
        placed = list(_place([*keys.fields, *one.fields], keys.byte_order, room))
        if not any(field.name for field in placed):
            raise InputError(f"{path}: no field with a name; list them under `fields`")
        kinds.append(
            _Kind(
                one.kind, one.source or keys.source, one.apid or keys.apid, placed, keys.byte_order
            )
        )
    return Layout(kinds, keys.whole_frame, hashlib.sha256(ascii(written).encode()).hexdigest())


def _place(fields: Sequence[tuple[Entry, Field]], order: ByteOrder, room: int) -> Iterator[_Placed]:
    bit, names, numbers = 0, set(), {RAW}
    for entry, field in fields:
        bit = bit if field.at_byte is None else 8 * field.at_byte
        if (bit % 8 or field.type.bits % 8) and field.byte_order not in (None, order):
            raise entry.error("only a field of whole bytes can have a byte order of its own")
        if bit % 8 and field.type.kind in ("text", "hex"):
            raise entry.error(f"this starts within a byte; pad with {{type: u{-bit % 8}}}")
        if unknown := field.formula and field.formula.names - numbers:
            raise entry.error(
                f"the formula needs {min(unknown)}, which is no number above it; "
                f"{RAW} is the field's own raw value"
            )
        if (room := room - (field.count or 1)) < 0:
            raise entry.error(f"a layout holds at most {MOST_VALUES} values")
        for index in range(field.count or 1):
            name = f"{field.name}_{index}" if field.name and field.count else field.name
            if name in names:
                raise entry.error(f"{name} is given twice; rename one")
            names |= {name} - {""}
            numbers |= {name} if field.gives_numbers else set()
            yield _Placed(field, name, bit)
            bit += field.type.bits
