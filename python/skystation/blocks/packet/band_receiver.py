# SPDX-License-Identifier: GPL-3.0-or-later
"""Every signal in a band to frames."""

from collections.abc import Iterable

from ... import _native
from ...base.errors import InputError
from ...modes.transmitters import ANY, WSPR, Transmitter, parse_modes, parse_packet_mode

MOST_SIGNALS = 256


class band_receiver(_native.band_receiver):
    """Decodes the named modes at the centre of a band, and every other signal that it finds.

    `mode` may name several modes; `modes` lists those that the input can carry. With `auto` it
    finds each signal's modulation, baud rate and framing. Signals are sought within `search_hz` of
    the centre; 0 is anywhere. Past `most_signals` at one time, the likeliest are kept. Two
    `antennas` have an input each.

    `frames` gives PDUs as the deframers do. `signals` gives a dictionary for each signal, decoded
    or not, once it has ended. `carrier` gives true or false as a signal comes and goes. `symbols`
    gives PDUs of the constellation, in the modes that have one. `failures` gives a PDU for each
    sync word that gave no frame. With `auto`, `sstv` gives what an SSTV Decoder makes
    pictures of.
    """

    def __init__(
        self,
        mode: str | Transmitter | Iterable[Transmitter],
        sample_rate_hz: float,
        is_iq: bool = True,
        search_hz: float = 0,
        repair: bool = True,
        most_signals: int = MOST_SIGNALS,
        antennas: int = 1,
    ) -> None:
        wanted = parse_modes(mode)
        is_blind = ANY in wanted
        told = [one for one in wanted if one not in (ANY, WSPR)]
        if not (told or is_blind):
            parse_packet_mode(WSPR)
        natives = [parse_packet_mode(one).as_native() for one in told]
        try:
            super().__init__(
                sample_rate_hz, is_iq, natives, is_blind, search_hz, most_signals, antennas
            )
        except ValueError as error:
            raise InputError(str(error)) from error
        self.modes = tuple(one for one in wanted if one == ANY or one.name in self._mode_names())
        self.set_repair(repair)
