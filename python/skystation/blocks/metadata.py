# SPDX-License-Identifier: GPL-3.0-or-later
"""The metadata of messages, which may come from any block and so may hold anything."""

import math
from collections.abc import Mapping
from typing import Any

import pmt


def entry(message: Any, key: str) -> Any:
    """A value from a PDU's metadata or from a bare dictionary; None if there is none."""
    is_pdu = pmt.is_pair(message) and pmt.is_uniform_vector(pmt.cdr(message))
    entries = pmt.car(message) if is_pdu else message
    try:
        return pmt.to_python(pmt.dict_ref(entries, pmt.intern(key), pmt.PMT_NIL))
    except (ValueError, TypeError, RuntimeError):
        return None


def finite_entry(message: Any, key: str) -> float | None:
    value = entry(message, key)
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else None


def is_repaired(pdu: Any) -> bool:
    """Whether the deframer had to change bits to make the frame pass its FCS."""
    return bool(finite_entry(pdu, "repaired_bits"))


def is_unchecked(pdu: Any) -> bool:
    """Whether its framing has no check, so that its bytes may be anything."""
    return isinstance(check := entry(pdu, "check"), str) and check == "unchecked"


def with_entries(pdu: Any, entries: Mapping[str, object]) -> Any:
    """The same PDU, with these added to its metadata."""
    metadata = pmt.car(pdu) if pmt.is_dict(pmt.car(pdu)) else pmt.make_dict()
    for key, value in entries.items():
        metadata = pmt.dict_add(metadata, pmt.intern(key), pmt.to_pmt(value))
    return pmt.cons(metadata, pmt.cdr(pdu))
