# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples to AX.25 frames."""

from gnuradio import gr

from .. import _native
from ..modes import Mode, parse_mode
from . import modems
from .ports import no_stream, sample_stream

REPAIR_PATTERNS = 16


class ax25_receiver(gr.hier_block2):
    """A mode's demodulator and the HDLC deframer.

    `frames` gives PDUs as `hdlc_deframer` does, and `carrier` gives true or false as a signal
    comes and goes. The carrier is sought within `search_hz` of the centre; 0 is the mode's widest.
    """

    def __init__(
        self,
        mode: str | Mode,
        sample_rate_hz: float,
        is_iq: bool = True,
        search_hz: float = 0,
        repair: bool = True,
    ) -> None:
        super().__init__("ax25_receiver", sample_stream(is_iq), no_stream())
        mode = parse_mode(mode)
        self._chain = modems.chain("demodulator", mode, sample_rate_hz, is_iq, search_hz)
        self._deframer = _native.hdlc_deframer(mode.scrambled)
        self.set_repair(repair)
        self.connect(self, *self._chain, self._deframer)
        for port, block in ("frames", self._deframer), ("carrier", self._chain[-1]):
            self.message_port_register_hier_out(port)
            self.msg_connect(block, port, self, port)

    def set_repair(self, repair: bool) -> None:
        self._deframer.set_repair_patterns(REPAIR_PATTERNS if repair else 0)
