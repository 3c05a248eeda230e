# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples in a flowgraph, and what listens to them."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from ..modes.transmitters import Transmitter
from ..recordings import Capture
from ..results.failures import FailedFrame
from ..results.heard import Heard
from ..results.signals import Signal

Link = tuple[Any, Any]  # each end is a block, or a block and a port


@dataclass(frozen=True)
class Stream:
    """The output of the last block of `chain`. `captures` gives each stretch's centre."""

    chain: Sequence[Any]
    sample_rate_hz: float
    is_iq: bool
    captures: Sequence[Capture] = (Capture(),)
    duration_s: float = math.inf
    antennas: int = 1  # each on an output of that block
    earlier_links: Sequence[Link] = ()  # that lead to the chain
    is_live: bool = False  # from a radio, which does not wait

    @property
    def links(self) -> list[Link]:
        return [*self.earlier_links, *pairwise(self.chain)]

    def centre_hz(self, offset_s: float = 0) -> float | None:
        sample = max(offset_s, 0) * self.sample_rate_hz
        later = bisect_right(self.captures, sample, key=lambda capture: capture.first_sample)
        return self.captures[later - 1].centre_hz


class Listener(NamedTuple):
    """Blocks from the source to a receiver, whose messages on `port` go to `read`."""

    chain: Sequence[Any]
    port: str
    read: Callable[[Any], Heard | Signal | FailedFrame | list[Heard]]
    transmitters: Sequence[Transmitter]
    sample_rate_hz: float  # of the receiver's input
    earlier_links: Sequence[Link] = ()

    @property
    def time_s(self) -> float:
        """How far into the stream the receiver has read."""
        return float(self.chain[-1].nitems_read(0) / self.sample_rate_hz)
