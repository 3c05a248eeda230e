# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading the pointing block's messages, or ones made like them."""

import math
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
