# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks that handle only messages have in common."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pmt
from gnuradio import gr

from ..base.ports import to_pdu
from ..link.access import ChannelAccess
from .packet.ax25_transmitter import lead_flags

_log = logging.getLogger(__name__)


class MessageBlock(gr.basic_block):
    """`inputs` maps each port to the method that handles it."""

    def __init__(
        self, inputs: Mapping[str, Callable[[Any], None]], outputs: Iterable[str] = ()
    ) -> None:
        super().__init__(type(self).__name__, None, None)
        self._inputs = inputs
        for port, handler in inputs.items():
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)
        for port in outputs:
            self.message_port_register_out(pmt.intern(port))

    def stop(self) -> bool:
        # The scheduler can miss messages that arrive as the flowgraph ends.
        self._handle_waiting()
        return True

    def _handle_waiting(self) -> None:
        for port, handler in self._inputs.items():
            while (message := self.delete_head_nowait(pmt.intern(port))) is not None:
                handler(message)

    def _publish(self, port: str, message: Any) -> None:
        self.message_port_pub(pmt.intern(port), message)

    def _publish_line(self, line: str, port: str = "text") -> None:
        """A file's name in the line keeps its bytes, even if they are not UTF-8."""
        self._publish(port, to_pdu(f"{line}\n".encode(errors="surrogateescape")))

    def _publish_burst(self, frames: Sequence[bytes], access: ChannelAccess | None = None) -> None:
        """With the metadata that makes the HDLC framer send them all as one burst."""
        shared = {}
        if access:
            shared["lead_flags"] = lead_flags(access.mode, access.settings.tx_delay_s)
            if access.gear:
                shared |= {"gear": access.gear.number, "streams": access.gear.streams}
        for number, frame in enumerate(frames, 1):
            self._publish("frames", to_pdu(frame, {**shared, "more": number < len(frames)}))

    def _bytes_of(self, message: Any, line_end: bytes = b"") -> bytes | None:
        """The bytes of a PDU; or the UTF-8 of a string, bare or with a key, and `line_end`."""
        value = pmt.cdr(message) if pmt.is_pair(message) else message
        if pmt.is_u8vector(value):
            return bytes(pmt.u8vector_elements(value))
        if pmt.is_symbol(value):
            return str(pmt.symbol_to_string(value)).encode() + line_end
        if not pmt.is_eof_object(message):
            _log.warning("%s: dropped a message that is neither bytes nor text", self.name())
        return None
