# SPDX-License-Identifier: GPL-3.0-or-later
"""FSK and GFSK, as IQ or as the audio at an FM radio's data port."""

from typing import Any

from ... import _native
from ...transmitters import Transmitter

DEVIATION_PER_BAUD = 3000 / 9600


def demodulator(
    mode: Transmitter, sample_rate_hz: float, is_iq: bool, search_hz: float
) -> list[Any]:
    return [_native.fsk_demodulator(sample_rate_hz, mode.baud, is_iq, search_hz)]


def modulator(mode: Transmitter, sample_rate_hz: float, is_iq: bool) -> list[Any]:
    return [_native.fsk_modulator(sample_rate_hz, mode.baud, is_iq, DEVIATION_PER_BAUD * mode.baud)]
