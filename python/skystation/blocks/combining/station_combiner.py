# SPDX-License-Identifier: GPL-3.0-or-later
"""Several stations' receivers to one list of frames."""

import logging
import math
import time
from collections.abc import Callable
from typing import Any

import pmt

from ..message_block import MessageBlock
from ..metadata import entry, finite_entry, with_entries
from .combination import Combination, Feed, progress_s
from .transmissions import Copy

_log = logging.getLogger(__name__)

# The others go on without a station that is silent for the first, or behind by the second.
_SILENCE_S, _MOST_LAG_S = 10, 120


class station_combiner(MessageBlock):
    """Adds up what several stations hear, and gives each frame once on `frames`.

    Connect both `frames` and `soft_bits` of each station's Band Receiver to one of the inputs
    `in0`, `in1` and so on. The stations' clocks may be `skew_s` apart, and a frame comes about
    twice as long after it was heard. Its PDU has `recordings`, the inputs that heard it, and
    `combined`, which is true if none of them had it alone.
    """

    def __init__(self, stations: int = 2, skew_s: float = 1, repair: bool = True) -> None:
        Combination.check(stations, skew_s)
        self._feeds = [Feed(station) for station in range(stations)]
        self._names = [f"in{station}" for station in range(stations)]
        handlers = [self._handler_for(feed) for feed in self._feeds]
        super().__init__(dict(zip(self._names, handlers, strict=True)), ["frames"])
        self._combination = Combination(stations, self._feeds, skew_s, repair)
        self._reached_s: dict[int, float] = {}  # A Band Receiver reports as the flowgraph starts.
        self._reported_s = [time.monotonic()] * stations
        self._ending: Any = None
        self.set_msg_handler(pmt.intern("system"), self._on_system)
        self._origin_s: float | None = None  # Undated streams are taken to begin at this time too.

    def stop(self) -> bool:
        super().stop()
        self._advance(math.inf)
        return True

    def _on_system(self, message: Any) -> None:
        """GNU Radio would end the block with its first input, and the others would be lost."""
        self._ending = message
        self._handle_waiting()
        self._end_after_all()

    def _end_after_all(self) -> None:
        if self._ending is not None and all(map(math.isinf, self._reached_s.values())):
            self.gateway.system_handler(self._ending)

    def _handler_for(self, feed: Feed) -> Callable[[Any], None]:
        def handle(pdu: Any) -> None:
            try:
                if not pmt.is_eof_object(pdu):
                    self._take(feed, pdu)
            except (ValueError, TypeError) as error:
                _log.warning("%s: dropped a message: %s", self.name(), error)

        # GNU Radio finds a handler on its block, by its name.
        handle.__name__ = f"_on_station_{feed.station}"
        setattr(self, handle.__name__, handle)
        return handle

    def _take(self, feed: Feed, pdu: Any) -> None:
        offset_s, time_s = finite_entry(pdu, "offset_s"), finite_entry(pdu, "time_s")
        if offset_s is not None and time_s is not None:
            feed.epoch_s = time_s - offset_s
            self._origin_s = feed.epoch_s if self._origin_s is None else self._origin_s
            feed.shift_s = feed.epoch_s - self._origin_s
        if (reached_s := progress_s(pdu)) is None or pmt.is_u8vector(pmt.cdr(pdu)):
            self._add(feed, pdu, offset_s)
            return
        self._reached_s[feed.station] = reached_s + feed.shift_s
        self._reported_s[feed.station] = now_s = time.monotonic()
        awaited_s = min(
            self._reached_s.get(station, 0)
            for station, reported_s in enumerate(self._reported_s)
            if reported_s > now_s - _SILENCE_S
        )
        foremost_s = max(filter(math.isfinite, self._reached_s.values()), default=math.inf)
        self._advance(max(min(awaited_s, foremost_s), foremost_s - _MOST_LAG_S))
        self._end_after_all()

    def _add(self, feed: Feed, pdu: Any, offset_s: float | None) -> None:
        if offset_s is None or not pmt.is_u8vector(pmt.cdr(pdu)):
            self._combination.add_bits(feed, pdu)
            return
        data, check = bytes(pmt.u8vector_elements(pmt.cdr(pdu))), entry(pdu, "check") or "clean"
        duration_s, freq_hz = (finite_entry(pdu, key) or 0 for key in ("duration_s", "freq_hz"))
        place = feed.station, offset_s + feed.shift_s, duration_s, freq_hz
        self._combination.add_frame(Copy(pdu, data, check, *place))

    def _advance(self, now_s: float) -> None:
        for one in self._combination.advance(now_s):
            self._publish("frames", with_entries(one.best.payload, one.notes(self._names)))
