# SPDX-License-Identifier: GPL-3.0-or-later
"""AX.25 frames to samples."""

import math
from collections.abc import Mapping
from typing import Any

import pmt
from gnuradio import gr

from ...base.errors import InputError
from ...base.ports import no_stream, sample_stream, to_pdu
from ...modes.transmitters import Transmitter
from ...satellites.satyaml import named_or_described
from .. import modems
from ..forgiving import forgiving
from ..running import connect_antennas

PREAMBLE_S = 0.25
MAX_PREAMBLE_S = 60
LEAST_LEAD_FLAGS = 8  # the descrambler alone needs three
_MOST_LEAD_FLAGS = 1_000_000  # The framers take no more.


@forgiving(preamble_s=(0, MAX_PREAMBLE_S))
class ax25_transmitter(gr.hier_block2):
    """A mode's framer and modulator.

    `mode` is a mode's name, or a transmitter in a SatYAML file, as FILE.yml or FILE.yml:LABEL.
    `frames` takes PDUs as `hdlc_framer` does. Only bursts come out, tagged `tx_sob` and `tx_eob`,
    each led by `preamble_s` of flags. A skywave mode for two antennas has two outputs.
    """

    def __init__(
        self,
        mode: str | Transmitter,
        sample_rate_hz: float,
        is_iq: bool = True,
        preamble_s: float = PREAMBLE_S,
    ) -> None:
        self._mode = named_or_described(mode)
        super().__init__("ax25_transmitter", no_stream(), sample_stream(is_iq, self._mode.antennas))
        self._chain = sending_chain(self._mode, sample_rate_hz, is_iq)
        self._framer = self._chain[0]
        self.set_preamble_s(preamble_s)
        connect_antennas(self, [*self._chain, self], self._mode.antennas)
        self.message_port_register_hier_in("frames")
        self.msg_connect(self, "frames", self._framer, "frames")

    def set_preamble_s(self, preamble_s: float) -> None:
        set_preamble(self._framer, self._mode, preamble_s)

    def send(self, frame: bytes, metadata: Mapping[str, object] | None = None) -> None:
        """Queue a frame from Python, as a message to `frames` would."""
        self._framer._post(pmt.intern("frames"), to_pdu(frame, metadata))

    def finish(self) -> None:
        """End the stream once the queued frames have left."""
        self._framer._post(pmt.intern("frames"), pmt.PMT_EOF)


def sending_chain(mode: Transmitter, sample_rate_hz: float, is_iq: bool) -> list[Any]:
    """The blocks inside, of which the first takes the frames."""
    chain = [modems.modulator(mode, sample_rate_hz, is_iq)]
    framer = modems.framer(mode)
    return [framer, *chain] if framer else chain


def set_preamble(framer: Any, mode: Transmitter, preamble_s: float) -> None:
    if not 0 <= preamble_s <= MAX_PREAMBLE_S:
        raise InputError(f"the preamble must last from 0 to {MAX_PREAMBLE_S} s")
    if mode.modulation == "lora":  # Its name holds the length of its preamble.
        return
    framer.set_lead_flags(lead_flags(mode, preamble_s))


def lead_flags(mode: Transmitter, preamble_s: float) -> int:
    """How many bytes of preamble last so long."""
    flags = math.ceil(preamble_s * mode.bit_rate / mode.framing.symbols_per_bit / 8)
    return min(max(flags, LEAST_LEAD_FLAGS), _MOST_LEAD_FLAGS)
