# SPDX-License-Identifier: GPL-3.0-or-later
"""FSK and GFSK, as IQ or as the audio at an FM radio's data port."""

from typing import Any

from ... import _native
from ...modes.transmitters import Transmitter

DEVIATION_PER_BAUD = 3000 / 9600
SUBAUDIO_DEVIATION_HZ = 500  # as for a CTCSS tone


def demodulator(
    mode: Transmitter, sample_rate_hz: float, is_iq: bool, search_hz: float
) -> list[Any]:
    signal = mode.framing.weakest_snr_db, mode.deviation_hz or 0, mode.is_subaudio
    return [_native.fsk_demodulator(sample_rate_hz, mode.baud, is_iq, search_hz, *signal)]


def modulator(mode: Transmitter, sample_rate_hz: float, is_iq: bool) -> list[Any]:
    usual_hz = SUBAUDIO_DEVIATION_HZ if mode.is_subaudio else DEVIATION_PER_BAUD * mode.baud
    return [_native.fsk_modulator(sample_rate_hz, mode.baud, is_iq, mode.deviation_hz or usual_hz)]
