# SPDX-License-Identifier: GPL-3.0-or-later
"""The coded modes for skywave, as IQ or as the audio of an SSB radio."""

from typing import Any

from ... import _native
from ...modes.transmitters import Transmitter

IQ_SEARCH_HZ = 500.0  # 17 ppm at 30 MHz
AUDIO_SEARCH_HZ = 250.0  # further out, the radio's filter cuts the signal
WIDEST_SEARCH_HZ = 5000.0


def demodulator(
    mode: Transmitter, sample_rate_hz: float, is_iq: bool, search_hz: float, antennas: int = 1
) -> list[Any]:
    search_hz = min(search_hz or IQ_SEARCH_HZ, WIDEST_SEARCH_HZ) if is_iq else AUDIO_SEARCH_HZ
    return [_native.skywave_demodulator(sample_rate_hz, is_iq, search_hz, antennas)]


def modulator(mode: Transmitter, sample_rate_hz: float, is_iq: bool) -> list[Any]:
    gear = mode.gear
    assert gear
    form = is_iq, gear.antennas, gear.streams
    return [_native.skywave_modulator(sample_rate_hz, gear.number, *form)]
