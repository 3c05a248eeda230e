# SPDX-License-Identifier: GPL-3.0-or-later
"""Every signal in a band to frames."""

from collections.abc import Iterable
from typing import Any

from ... import _native
from ...base.errors import InputError
from ...modes.transmitters import ANY, Transmitter, parse_mode, parse_modes
from .. import framings, modems

MOST_SIGNALS = 64
_GUESSES = ("skywave1",)  # modes that no measure of a signal would suggest


# For each kind of signal: its modulation, baud, demodulator, deframers, and whether it is a guess.
_Patterns = dict[object, tuple[str, float, Any, list[Any], bool]]


class band_receiver(_native.band_receiver):
    """Finds every signal in a band, and gives each one a receiver of its own.

    `mode` may name several modes; `modes` lists those that the input can carry. With `auto` it
    finds each signal's modulation, baud rate and framing. Signals are sought within `search_hz` of
    the centre; 0 is anywhere. Past `most_signals` at one time, the likeliest are kept.

    `frames` gives PDUs as the deframers do. `signals` gives a dictionary for each signal, decoded
    or not, once it has ended. `carrier` and `symbols` are as in `ax25_receiver`.
    """

    def __init__(
        self,
        mode: str | Transmitter | Iterable[Transmitter],
        sample_rate_hz: float,
        is_iq: bool = True,
        search_hz: float = 0,
        repair: bool = True,
        most_signals: int = MOST_SIGNALS,
    ) -> None:
        wanted = parse_modes(mode)
        is_blind = ANY in wanted
        guesses = [one for one in map(parse_mode, _GUESSES) if is_blind and one not in wanted]
        patterns: _Patterns = {}
        heard, refusals = [], []
        for one in *wanted, *guesses:
            try:
                if one != ANY:
                    _add_pattern(patterns, one, one in guesses, sample_rate_hz, is_iq, search_hz)
                heard.append(one)
            except InputError as refusal:
                refusals.append(refusal)
        if not heard:
            raise refusals[0]
        listed = [_native.band_mode(*pattern) for pattern in patterns.values()]
        try:
            super().__init__(sample_rate_hz, is_iq, listed, is_blind, search_hz, most_signals)
        except ValueError as error:
            raise InputError(str(error)) from error
        self.modes = tuple(one for one in heard if one not in guesses)
        self.set_repair(repair)


def _add_pattern(
    patterns: _Patterns,
    mode: Transmitter,
    is_guess: bool,
    *parameters: float,
) -> None:
    signal = mode.signal
    if signal not in patterns:
        [demodulator] = modems.chain("demodulator", mode, *parameters)
        patterns[signal] = mode.modulation, mode.baud, demodulator, [], is_guess
    patterns[signal][3].append(framings.block("deframer", mode))
