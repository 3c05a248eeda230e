# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples to AX.25 frames."""

from collections.abc import Iterable
from typing import Any

from gnuradio import gr

from ... import _native
from ...base.errors import InputError
from ...base.ports import no_stream, sample_stream
from ...modes.transmitters import ANY, Transmitter, parse_modes
from .. import framings, modems
from .band_receiver import band_receiver

REPAIR_PATTERNS = 16


class ax25_receiver(gr.hier_block2):
    """A mode's demodulator and deframer.

    `mode` may name several modes, which run side by side, less those that the input cannot carry;
    `modes` lists the ones that do. With `auto` it is a `band_receiver`.

    `frames` gives PDUs as `hdlc_deframer` does, and `carrier` gives true or false as a signal
    comes and goes. `symbols` gives PDUs of the constellation, in the bpsk and hf modes. The carrier
    is sought within `search_hz` of the centre; 0 is the mode's widest. The hf and skywave modes
    take two `antennas`, an input each, and equalise them jointly.
    """

    def __init__(
        self,
        mode: str | Transmitter | Iterable[Transmitter],
        sample_rate_hz: float,
        is_iq: bool = True,
        search_hz: float = 0,
        repair: bool = True,
        antennas: int = 1,
    ) -> None:
        super().__init__("ax25_receiver", sample_stream(is_iq, antennas), no_stream())
        self._antennas = antennas
        self._band: Any = None
        for port in "frames", "carrier", "symbols":
            self.message_port_register_hier_out(port)
        self._chains: dict[object, list[Any]] = {}
        self._deframers: dict[Transmitter, Any] = {}
        if ANY in (modes := parse_modes(mode)):
            self._listen_to_band(modes, sample_rate_hz, is_iq, search_hz, repair)
            return
        refusals = []
        for wanted in modes:
            try:
                self._listen_for(wanted, sample_rate_hz, is_iq, search_hz)
            except InputError as refusal:
                refusals.append(refusal)
        if not self._deframers:
            raise refusals[0]
        self.modes = tuple(self._deframers)
        self._merge_messages()
        self.set_repair(repair)

    def set_repair(self, repair: bool) -> None:
        if self._band:
            self._band.set_repair(repair)
        for deframer in self._deframers.values():
            if hasattr(deframer, "set_repair_patterns"):
                deframer.set_repair_patterns(REPAIR_PATTERNS if repair else 0)

    def _listen_to_band(self, *parameters: Any) -> None:
        if self._antennas > 1:
            raise InputError("auto takes one antenna; put an Antenna Combiner before it")
        self._band = band_receiver(*parameters)
        self.modes = self._band.modes
        self.connect(self, self._band)
        self._pass_on([(self._band, port) for port in ("frames", "carrier", "symbols")])

    def _listen_for(self, mode: Transmitter, *parameters: float) -> None:
        signal = mode.signal  # a scrambled mode and its plain twin share one
        if signal not in self._chains:
            chain = modems.demodulator(mode, *parameters, antennas=self._antennas)
            self._chains[signal] = chain
            self.connect(self, *chain)
            for port in range(1, self._antennas):
                self.connect((self, port), (chain[0], port))
        deframer = self._deframers[mode] = framings.block("deframer", mode)
        self.connect(self._chains[signal][-1], deframer)

    def _merge_messages(self) -> None:
        senders = [(chain[-1], "carrier") for chain in self._chains.values()]
        senders += [(deframer, "frames") for deframer in self._deframers.values()]
        merger = _native.mode_merger(len(senders))
        for sender, port in senders:
            self.msg_connect(sender, port, merger, port)
        symbols = [(chain[-1], "symbols") for chain in self._chains.values()]
        self._pass_on([(merger, "frames"), (merger, "carrier"), *symbols])

    def _pass_on(self, outlets: list[tuple[Any, str]]) -> None:
        self._outlets = outlets
        for sender, port in outlets:
            self.msg_connect(sender, port, self, port)

    def _release(self) -> None:
        """After its last run. GNU Radio never frees a block that is joined to its own message
        ports, and a machine has shared memory for only some 4,000 buffers."""
        for sender, port in self._outlets:
            self.msg_disconnect(sender, port, self, port)
        self.disconnect_all()
