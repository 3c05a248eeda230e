# SPDX-License-Identifier: GPL-3.0-or-later
"""WSPR messages to timed bursts of symbols."""

import time
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ... import _native
from ...base.errors import InputError
from ...wspr.bands import SLOT_S, SYMBOL_COUNT, next_start_s
from ..forgiving import forgiving

AHEAD_S = 0.5  # a burst leaves this long before it is due, to reach the radio in time
_POLL_S = 0.1
_WORK_DONE = -1


def encode_messages(text: str) -> list[list[int]]:
    """The symbols of each message in a text that has commas between them."""
    encoded = []
    for message in text.split(","):
        try:
            encoded.append(_native.wspr_symbols(" ".join(message.split()).encode("ascii")))
        except ValueError as error:
            reason = "it has letters outside A to Z" if isinstance(error, UnicodeError) else error
            raise InputError(f"WSPR cannot carry {message.strip()!r}: {reason}") from None
    return encoded


@forgiving()
class wspr_encoder(gr.sync_block):
    """A beacon: gives a message's 162 symbols, tagged `packet_len` and `tx_time`, half a second
    before they are due.

    `message` may hold several with commas between, which take turns. The first goes in the first
    slot after `start_time_s`, or after now, and the next `every_slots` later; with 0 they are not
    timed, and follow at once. The stream ends after `count` bursts; 0 never ends it.
    """

    def __init__(
        self, message: str, every_slots: int = 5, count: int = 0, start_time_s: float = 0
    ) -> None:
        super().__init__("wspr_encoder", None, [np.uint8])
        if every_slots < 0 or count < 0:
            raise InputError("the slots between bursts, and their count, must be 0 or more")
        self.set_output_multiple(SYMBOL_COUNT)
        self.set_message(message)
        self._every_s, self._count = every_slots * SLOT_S, count
        self._earliest_s = start_time_s
        self._due_s: float | None = None
        self._sent = 0

    def set_message(self, message: str) -> None:
        """Applies from the next burst."""
        self._turns = encode_messages(message)

    def work(self, input_items: Any, output_items: Any) -> int:
        if self._count and self._sent == self._count:
            return _WORK_DONE
        if self._every_s:
            due_s = self._await_turn()
            if due_s is None:
                return 0
            self._tag("tx_time", pmt.make_tuple(pmt.from_uint64(int(due_s)), pmt.from_double(0)))
        self._tag("packet_len", pmt.from_long(SYMBOL_COUNT))
        turns = self._turns
        output_items[0][:SYMBOL_COUNT] = turns[self._sent % len(turns)]
        self._sent += 1
        return SYMBOL_COUNT

    def _await_turn(self) -> float | None:
        """The next burst's time if it should leave now. It never waits long, lest it be stopped."""
        now_s = time.time()
        if self._due_s is None or self._due_s < now_s:
            self._due_s = next_start_s(max(self._earliest_s, now_s + AHEAD_S))
        wait_s = self._due_s - AHEAD_S - now_s
        if wait_s > 1:
            time.sleep(_POLL_S)
            return None
        time.sleep(max(wait_s, 0))
        due_s, self._due_s = self._due_s, self._due_s + self._every_s
        return due_s

    def _tag(self, key: str, value: Any) -> None:
        self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), value)
