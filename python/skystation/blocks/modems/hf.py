# SPDX-License-Identifier: GPL-3.0-or-later
"""Equalised BPSK for skywave, as IQ or as the audio of an SSB radio."""

from typing import Any

from ... import _native
from ...modes.transmitters import Transmitter

ROLLOFF = 0.5
SSB_CENTRE_HZ = 1500.0
SSB_LOWEST_HZ = 300.0
LEAST_SEARCH_HZ = 500.0  # 17 ppm at 30 MHz
USUAL_SEARCH_BAUDS = 0.3
WIDEST_SEARCH_BAUDS = 20


def demodulator(
    mode: Transmitter, sample_rate_hz: float, is_iq: bool, search_hz: float, antennas: int = 1
) -> list[Any]:
    carrier_hz = _carrier_hz(mode, is_iq)
    if is_iq:
        usual_hz = max(LEAST_SEARCH_HZ, USUAL_SEARCH_BAUDS * mode.baud)
        search_hz = min(search_hz or usual_hz, sample_rate_hz / 2)
    else:  # as far as the signal can move before it meets its own image
        search_hz = carrier_hz - _half_width_hz(mode)
    search_hz = min(search_hz, WIDEST_SEARCH_BAUDS * mode.baud)
    return [
        _native.hf_demodulator(sample_rate_hz, mode.baud, is_iq, carrier_hz, search_hz, antennas)
    ]


def modulator(mode: Transmitter, sample_rate_hz: float, is_iq: bool) -> list[Any]:
    carrier_hz = _carrier_hz(mode, is_iq)
    return [_native.bpsk_modulator(sample_rate_hz, mode.baud, ROLLOFF, is_iq, carrier_hz)]


def _half_width_hz(mode: Transmitter) -> float:
    return mode.baud * (1 + ROLLOFF) / 2


def _carrier_hz(mode: Transmitter, is_iq: bool) -> float:
    return 0 if is_iq else max(SSB_CENTRE_HZ, SSB_LOWEST_HZ + _half_width_hz(mode))
