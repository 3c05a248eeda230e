# SPDX-License-Identifier: GPL-3.0-or-later
"""What can be said of packets in which no check is found."""

from collections.abc import Iterator

import numpy as np

from .bursts import Bursts
from .proposals import Proposal
from .readings import data_bits, readings

_LEAST_BYTES = 8
_SYNC_DIGITS = 8  # With no check, a shorter sync word cannot tell a frame from noise.
_END_BYTES = 3  # The end of a packet is known no better than this.


def propose_unchecked(bursts: Bursts) -> Iterator[Proposal]:
    """The packets are taken to end where they stop being alike."""
    count = len(bursts.rows)
    if count < 3 or not bursts.has_preamble or not bursts.starts:
        return
    ends = np.array(
        [[bursts.agreeing_end(one, other) for other in range(count)] for one in range(count)]
    )
    np.fill_diagonal(ends, 0)
    own_ends = np.sort(ends, axis=1)[:, -2]
    shortest = int(np.quantile(own_ends, 0.2))
    for reading in readings(bursts, bursts.starts, shortest):
        if (least := (shortest - reading.start) // 8) < _LEAST_BYTES:
            continue
        data = reading.bytes_of(bursts.rows, least)
        cost_bits = reading.cost_bits + data_bits(list(data))
        sizes = (own_ends - reading.start) // 8
        if np.mean(np.abs(sizes - data[:, 0] - 1) <= _END_BYTES) > 0.7:
            rule, cost_bits = {"length_at": 0}, cost_bits - 4 * len(set(data[:, 0]))
        else:
            rule = {"frame_size": int(np.median(sizes))}
        keys = {**reading.keys(bursts), **rule}
        preamble, sync = str(keys["preamble"]), str(keys["sync"])
        keys["sync"] = (2 * preamble + sync)[-max(_SYNC_DIGITS, len(sync)) :]
        yield Proposal(keys, cost_bits)
