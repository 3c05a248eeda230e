# SPDX-License-Identifier: GPL-3.0-or-later
"""Port signatures and PDUs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .. import _native


def no_stream() -> Any:
    return gr.io_signature(0, 0, 0)


def sample_stream(is_iq: bool = True, antennas: int = 1) -> Any:
    """A stream of complex samples, or of audio, for each antenna."""
    return gr.io_signature(antennas, antennas, gr.sizeof_gr_complex if is_iq else gr.sizeof_float)


def to_pdu(data: bytes, metadata: Mapping[str, object] | None = None) -> Any:
    return pmt.cons(pmt.to_pmt(dict(metadata or {})), pmt.init_u8vector(len(data), list(data)))


def from_sample_pdu(pdu: Any) -> tuple[NDArray[np.complex64], dict[str, Any]]:
    """A PDU's complex samples and its metadata. Any other message has neither."""
    if not (pmt.is_pair(pdu) and pmt.is_c32vector(pmt.cdr(pdu))):
        return np.zeros(0, np.complex64), {}
    samples = np.array(pmt.c32vector_elements(pmt.cdr(pdu)), np.complex64)
    return samples, pmt.to_python(pmt.car(pdu)) or {}


def from_pdu(pdu: Any) -> tuple[bytes, dict[str, Any]]:
    """A PDU's bytes and its metadata."""
    data, metadata = _native.from_pdu(pdu)
    return data, metadata or {}
