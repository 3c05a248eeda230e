# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames to text for display."""

from typing import Any

from ...base.ports import to_pdu
from ...link.frames import parse
from ...link.monitor import Monitor
from ..message_block import MessageBlock
from ..metadata import is_repaired


class ax25_monitor(MessageBlock):
    """Each PDU into `frames` leaves `text` as a PDU of UTF-8: one line, as a TNC's monitor shows.

    With `contents_only`, it is the bytes that the frame carries instead, unchanged, so that a text
    cut into frames comes out whole. With `to_console`, the monitor line is printed too.
    """

    def __init__(self, contents_only: bool = False, to_console: bool = False) -> None:
        super().__init__({"frames": self._on_frame}, ["text"])
        self._monitor = Monitor()
        self._contents_only, self._to_console = contents_only, to_console

    def set_contents_only(self, contents_only: bool) -> None:
        self._contents_only = contents_only

    def _on_frame(self, pdu: Any) -> None:
        if not (data := self._bytes_of(pdu)):
            return
        line = self._monitor.text(data) + "  (repaired)" * is_repaired(pdu)
        if self._to_console:
            print(line, flush=True)
        if not self._contents_only:
            self._publish_line(line)
        elif (frame := parse(data)) and frame.pid is not None and frame.info:
            self._publish("text", to_pdu(frame.info))
