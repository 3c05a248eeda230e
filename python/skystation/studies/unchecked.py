# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets without a protocol: 30 guard, 20 sync and 128 message bits, and no check."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]

MESSAGE_BYTES = 16
# Two parts of one maximal-length sequence, so that no shift of the header resembles the sync.
GUARD = np.array(list("111111010101100110111011010010"), np.uint8)
SYNC = np.array(list("01110001011110010100"), np.uint8)
HEADER_BITS = len(GUARD) + len(SYNC)
PACKET_BITS = HEADER_BITS + 8 * MESSAGE_BYTES
_MOST_SYNC_ERRORS = 1


def packet_bits(data: bytes) -> Bits:
    """The packets that carry the data, back to back. Spaces fill the last."""
    padded = data + b" " * (-len(data) % MESSAGE_BYTES)
    messages = np.unpackbits(np.frombuffer(padded, np.uint8)).reshape(-1, 8 * MESSAGE_BYTES)
    headers = np.tile(np.concatenate([GUARD, SYNC]), (len(messages), 1))
    return np.hstack([headers, messages]).ravel()


def find_packets(bits: Bits) -> Iterator[tuple[int, bytes]]:
    """Where each packet starts in bits of either polarity, and its message."""
    if len(bits) < PACKET_BITS - len(GUARD):
        return
    agreement = np.correlate(2.0 * bits - 1, 2.0 * SYNC - 1)[: -8 * MESSAGE_BYTES]
    for place in np.flatnonzero(abs(agreement) >= len(SYNC) - 2 * _MOST_SYNC_ERRORS):
        message = bits[place + len(SYNC) :][: 8 * MESSAGE_BYTES] ^ (agreement[place] < 0)
        yield int(place) - len(GUARD), np.packbits(message).tobytes()
