# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins a modem's message ports to plain Python."""

from collections.abc import Callable
from typing import Any

import pmt

from ..link.access import ChannelAccess
from .message_block import MessageBlock
from .metadata import finite_entry


class FrameBridge(MessageBlock):
    """The callbacks run in the block's thread; `send` may be called from any."""

    def __init__(
        self,
        hear: Callable[[bytes, float | None], None],
        set_carrier: Callable[[bool], None],
        access: ChannelAccess,
    ) -> None:
        super().__init__({"frames": self._on_frame, "carrier": self._on_carrier}, ["frames"])
        self._hear, self._set_carrier, self._access = hear, set_carrier, access

    def send(self, burst: list[bytes]) -> None:
        self._publish_burst(burst, self._access)

    def _on_frame(self, pdu: Any) -> None:
        if frame := self._bytes_of(pdu):
            self._hear(frame, finite_entry(pdu, "snr_db"))

    def _on_carrier(self, is_present: Any) -> None:
        self._set_carrier(pmt.eq(is_present, pmt.PMT_T))
