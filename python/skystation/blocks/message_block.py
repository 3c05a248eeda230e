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


def metadata_entry(pdu: Any, key: str) -> Any:
    """One value of a PDU's metadata, as a PMT; false if there is none."""
    has_metadata = pmt.is_pair(pdu) and pmt.is_dict(pmt.car(pdu))
    return pmt.dict_ref(pmt.car(pdu), pmt.intern(key), pmt.PMT_F) if has_metadata else pmt.PMT_F


def is_repaired(pdu: Any) -> bool:
    """Whether the deframer had to change bits to make the frame pass its FCS."""
    return bool(pmt.to_python(metadata_entry(pdu, "repaired_bits")))


def is_unchecked(pdu: Any) -> bool:
    """Whether its framing has no check, so that its bytes may be anything."""
    return bool(pmt.eq(metadata_entry(pdu, "check"), pmt.intern("unchecked")))


def snr_db_of(pdu: Any) -> float | None:
    value = metadata_entry(pdu, "snr_db")
    return float(pmt.to_double(value)) if pmt.is_real(value) else None
