# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Station Combiner block and `decode --combine` share."""

from collections.abc import Callable, Sequence
from typing import Any

import pmt

from ... import _native
from ...base.errors import InputError
from ...base.ports import to_pdu
from ..metadata import entry
from .transmissions import Copy, Transmission, Transmissions

MOST_STATIONS = 16
MOST_SKEW_S = 600

_RUN = pmt.intern("run")


def progress_s(pdu: Any) -> float | None:
    """How far a receiver has come, if that is what this PDU from its `soft_bits` port says."""
    if (
        not pmt.is_pair(pdu)
        or not pmt.is_dict(pmt.car(pdu))
        or pmt.dict_has_key(pmt.car(pdu), _RUN)
    ):
        return None
    offset_s = entry(pdu, "offset_s")
    return offset_s if isinstance(offset_s, float) else None


class Feed:
    """One receiver at one station. `read` makes the payload of a copy from a frame's PDU."""

    def __init__(self, station: int, read: Callable[[Any], Any] = lambda pdu: pdu) -> None:
        self.station, self.read = station, read
        self.shift_s = 0.0  # from its `offset_s` to the time that the stations share
        self.epoch_s: float | None = None  # the Unix time at which its `offset_s` is 0


class Combination:
    """Takes the receivers' soft bits and own frames, and gives each transmission once."""

    def __init__(self, stations: int, feeds: Sequence[Feed], skew_s: float, repair: bool) -> None:
        self.check(stations, skew_s)
        self._feeds = list(feeds)
        self._sums = _native.soft_combiner(stations, skew_s, repair)
        self._transmissions = Transmissions(skew_s)
        self._own: list[Copy] = []

    @staticmethod
    def check(stations: int, skew_s: float) -> None:
        if not 1 <= stations <= MOST_STATIONS:
            raise InputError(f"from 1 to {MOST_STATIONS} stations can be combined, not {stations}")
        if not 0 < skew_s <= MOST_SKEW_S:
            raise InputError(f"the skew must be above 0 and at most {MOST_SKEW_S} s")

    def add_bits(self, feed: Feed, pdu: Any) -> None:
        self._sums.push(feed.station, self._feeds.index(feed), pdu, feed.shift_s)

    def add_frame(self, copy: Copy) -> None:
        self._own.append(copy)

    def advance(self, now_s: float) -> list[Transmission]:
        """Every station has come this far. Infinity ends them all."""
        for station, source, data, about, offsets_s in self._sums.advance(now_s):
            feed, start_s, repeats = self._feeds[source], about["offset_s"], about.pop("repeats")
            about["offset_s"] -= feed.shift_s
            if feed.epoch_s is not None:
                about["time_s"] = feed.epoch_s + about["offset_s"]
            place = station, start_s, about["duration_s"], about["freq_hz"]
            payload = feed.read(to_pdu(data, about))
            copy = Copy(payload, data, about["check"], *place, False, offsets_s, repeats)
            self._transmissions.add(copy)
        # The sums go first, because they know which stations' frames are one transmission.
        until_s = self._sums.settled_s(now_s)
        waiting = []
        for copy in self._own:
            if copy.start_s + copy.duration_s < until_s:
                self._transmissions.add(copy)
            else:
                waiting.append(copy)
        self._own = waiting
        return self._transmissions.take(until_s)
