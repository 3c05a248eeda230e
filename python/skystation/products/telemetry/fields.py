# SPDX-License-Identifier: GPL-3.0-or-later
"""One field of a layout: how it is written in YAML, and how its bits become a value."""

import math
import re
import struct
from dataclasses import dataclass
from typing import Literal

from ...base.errors import InputError
from ...base.units import parse_decimal
from ...base.yaml_schema import Entry, Reader, section, setting, several, text, value
from ..packets.space_packets import IDLE_APID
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
    """With no name, it is padding or a constant to match."""

    type: Type = setting(read_type)
    name: str = setting(text, "")
    at_byte: int | None = setting(read_count(0, MOST_BYTES), None)  # else after the field before
    count: int | None = setting(read_count(1, 1000), None)
    byte_order: ByteOrder | None = setting(read_byte_order, None)
    equals: tuple[str, ...] = setting(several(text), ())
    scale: float | None = setting(_ratio, None)
    offset: float | None = setting(_ratio, None)
    polynomial: tuple[float, ...] = setting(several(_ratio), ())  # from the constant up
    values: dict[int, str] | None = setting(_names, None)
    unit: str = setting(text, "")
    low: float | None = setting(_ratio, None)
    high: float | None = setting(_ratio, None)

    def __post_init__(self) -> None:
        is_scaled = self.scale is not None or self.offset is not None
        has_limits = self.low is not None or self.high is not None
        if is_scaled and self.polynomial:
            raise InputError("give either scale and offset, or polynomial")
        if (self.values or self.type.kind not in "uif") and (
            is_scaled or self.polynomial or has_limits
        ):
            raise InputError("only a plain number can be scaled or have limits")
        if self.values and self.type.kind not in ("u", "i", "bool"):
            raise InputError("only a whole number can have named values")
        if self.low is not None and self.high is not None and self.low > self.high:
            raise InputError(f"low, {self.low:g}, is above high, {self.high:g}")
        if self.equals and self.type.kind == "f":
            raise InputError("a float cannot tell kinds of frame apart; use a whole number")
        self.wanted()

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

    def value(self, raw: int | float | str) -> Value:
        if isinstance(raw, str):
            return raw
        if self.values:
            return self.values.get(int(raw), int(raw))
        if self.type.kind == "bool":
            return bool(raw)
        terms = self.polynomial or (self.offset or 0, 1 if self.scale is None else self.scale)
        if terms == (0, 1) and isinstance(raw, int):
            return raw
        total = 0.0
        for term in reversed(terms):
            total = total * raw + term
        digits = 7 if self.type.kind == "f" and self.type.bits < 64 else _DIGITS
        if terms == (0, 1) and self.type.bits == 64:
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


read_field = section(Field)
read_apids = several(read_count(0, IDLE_APID))
