# SPDX-License-Identifier: GPL-3.0-or-later
"""One field of a layout: how it is written in YAML, and how its bits become a value."""

import math
import re
import struct
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ...base.errors import InputError
from ...base.units import parse_decimal
from ...base.yaml_schema import Entry, Reader, section, setting, several, text, value
from ..packets.space_packets import IDLE_APID
from .epochs import parse_epoch_s, time_after
from .formulas import RAW, Formula
from .reading import Value

ByteOrder = Literal["big", "little"]

MOST_BYTES = 65_536
_FLOATS = {16: ">e", 32: ">f", 64: ">d"}
_DIGITS = 12  # kept after scaling, so that 7900 × 0.001 is 7.9
_KINDS = {"uint": "u", "int": "i", "s": "i", "float": "f"}
_ALIASES = {"float": "f32", "double": "f64", "byte": "u8", "flag": "bool"}


@dataclass(frozen=True)
class Type:
    kind: str  # u, i, f, bool, text or hex
    bits: int


_NO_BITS = Type("u", 0)


@value
def read_type(written: str) -> Type:
    name = _ALIASES.get(written.lower(), written.lower()).removesuffix("_t")
    if name == "bool":
        return Type(name, 1)
    if found := re.fullmatch(r"(uint|int|float|text|hex|[uisf])([0-9]{1,5})", name):
        kind, size = _KINDS.get(found[1], found[1]), int(found[2])
        if kind in ("text", "hex") and 0 < size <= MOST_BYTES:
            return Type(kind, 8 * size)
        if size in _FLOATS if kind == "f" else 0 < size <= 64:
            return Type(kind, size)
    raise InputError(
        f"{written[:40]!r} is not a type; use u1 to u64, i1 to i64, f16, f32, f64, bool, "
        "or textN or hexN for N bytes"
    )


@value
def read_byte_order(written: str) -> ByteOrder:
    word = re.sub(r"[-_ ]?endian$", "", written.lower())
    if word not in ("big", "little"):
        raise InputError(f"{written[:40]!r} is neither big nor little")
    return "big" if word == "big" else "little"


def parse_integer(written: str) -> int:
    try:
        return int(written, 0 if re.match("-?0[xb]", written, re.I) else 10)
    except ValueError:
        raise InputError(f"{written[:40]!r} is not a whole number like 12 or 0x0c") from None


def read_count(least: int, most: int) -> Reader[int]:
    def parse(written: str) -> int:
        if not least <= (found := parse_integer(written)) <= most:
            raise InputError(f"{written} is outside {least} to {most}")
        return found

    return value(parse)


@value
def _ratio(written: str) -> float:
    """A converter's scale is often a fraction, as in 3.3/4096."""
    above, stroke, below = written.partition("/")
    if stroke and not parse_decimal(below):
        raise InputError(f"{written} divides by zero")
    return parse_decimal(above) / (parse_decimal(below) if stroke else 1)


def _names(entry: Entry) -> dict[int, str]:
    """`{0: safe, 1: nominal}`, or `[safe, nominal]` to count from 0."""
    if entry.node.id != "mapping":
        return dict(enumerate(several(text)(entry)))
    pairs = ([Entry(node, entry.file, entry.key) for node in pair] for pair in entry.node.value)
    return {value(parse_integer)(key): text(name) for key, name in pairs}


@dataclass(frozen=True)
class Field:
    """With no name, it is padding or a constant to match. With no type, it is only a formula."""

    type: Type = setting(read_type, _NO_BITS)
    name: str = setting(text, "")
    at_byte: int | None = setting(read_count(0, MOST_BYTES), None)  # else after the field before
    count: int | None = setting(read_count(1, 1000), None)
    byte_order: ByteOrder | None = setting(read_byte_order, None)
    equals: tuple[str, ...] = setting(several(text), ())
    scale: float | None = setting(_ratio, None)
    offset: float | None = setting(_ratio, None)
    polynomial: tuple[float, ...] = setting(several(_ratio), ())  # from the constant up
    formula: Formula | None = setting(value(Formula), None)
    epoch: float | None = setting(value(parse_epoch_s), None)  # from which it counts seconds
    values: dict[int, str] | None = setting(_names, None)
    unit: str = setting(text, "")
    low: float | None = setting(_ratio, None)
    high: float | None = setting(_ratio, None)

    def __post_init__(self) -> None:
        is_scaled = self.scale is not None or self.offset is not None
        has_limits = self.low is not None or self.high is not None
        conversions = sum(map(bool, (is_scaled, self.polynomial, self.formula)))
        is_time = self.epoch is not None
        if not self.type.bits and (not self.formula or RAW in self.formula.names or self.equals):
            raise InputError("type is missing")
        if conversions > 1:
            raise InputError("give either scale and offset, or polynomial, or formula")
        if (self.values or self.type.kind not in "uif") and (conversions or has_limits or is_time):
            raise InputError("only a plain number can be scaled, have limits or be a time")
        if is_time and has_limits:
            raise InputError("a time cannot have limits")
        if self.values and self.type.kind not in ("u", "i", "bool"):
            raise InputError("only a whole number can have named values")
        if self.low is not None and self.high is not None and self.low > self.high:
            raise InputError(f"low, {self.low:g}, is above high, {self.high:g}")
        if self.equals and self.type.kind == "f":
            raise InputError("a float cannot tell kinds of frame apart; use a whole number")
        self.wanted()

    @property
    def gives_numbers(self) -> bool:
        return self.type.kind not in ("text", "hex") and not self.values and self.epoch is None

    def wanted(self) -> list[int | str]:
        """The raw values that `equals` allows."""
        if self.type.kind == "hex":
            return [one.lower().removeprefix("0x").replace(" ", "") for one in self.equals]
        return [one if self.type.kind == "text" else parse_integer(one) for one in self.equals]

    def raw(self, data: bytes, first_bit: int, layout_order: ByteOrder) -> int | float | str:
        """Bit fields fill a big-endian byte from its top, and a little-endian one from its foot."""
        kind, bits = self.type.kind, self.type.bits
        start, lead = divmod(first_bit, 8)
        chunk = data[start : start + (lead + bits + 7) // 8]
        if kind == "text":
            return chunk.partition(b"\0")[0].decode("utf-8", "backslashreplace").rstrip()
        if kind == "hex":
            return chunk.hex()
        order = self.byte_order or layout_order
        shift = lead if order == "little" else 8 * len(chunk) - lead - bits
        whole = int.from_bytes(chunk, order) >> shift & (1 << bits) - 1
        if kind == "f":
            return float(struct.unpack(_FLOATS[bits], whole.to_bytes(bits // 8))[0])
        return whole - (whole >> bits - 1 << bits) if kind == "i" else whole

    def value(self, raw: int | float | str, earlier: Mapping[str, Value]) -> Value:
        """A formula may use the `earlier` values of the same frame."""
        if isinstance(raw, str):
            return raw
        if self.values:
            return self.values.get(int(raw), int(raw))
        if self.type.kind == "bool":
            return bool(raw)
        terms = self.polynomial or (self.offset or 0, 1 if self.scale is None else self.scale)
        if terms == (0, 1) and isinstance(raw, int) and not self.formula and self.epoch is None:
            return raw
        total = 0.0
        for term in reversed(terms):
            total = total * raw + term
        if self.formula:
            numbers = {name: _as_number(earlier.get(name)) for name in self.formula.names}
            total = self.formula(numbers | {RAW: float(raw)})
        if self.epoch is not None:
            return time_after(self.epoch, total)
        digits = 7 if self.type.kind == "f" and self.type.bits < 64 else _DIGITS
        if terms == (0, 1) and self.type.bits == 64 and not self.formula:
            digits = 17
        return float(f"{total:.{digits}g}") if math.isfinite(total) else None

    def alarm(self, found: Value) -> str | None:
        if isinstance(found, str):
            return None
        if found is None:
            return None if self.low is None and self.high is None else "not a number"
        if self.low is not None and found < self.low:
            return f"below {self.low:g}"
        return f"above {self.high:g}" if self.high is not None and found > self.high else None


def _as_number(found: Value) -> float:
    return math.nan if found is None or isinstance(found, str) else float(found)


read_field = section(Field)
read_apids = several(read_count(0, IDLE_APID))
