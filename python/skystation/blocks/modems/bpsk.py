# SPDX-License-Identifier: GPL-3.0-or-later
"""BPSK, as IQ or as the audio of an SSB radio."""

from typing import Any

from ... import _native
from ...modes.transmitters import Transmitter

ROLLOFF = 0.35
SSB_CENTRE_HZ = 1500.0


def demodulator(
    mode: Transmitter, sample_rate_hz: float, is_iq: bool, search_hz: float
) -> list[Any]:
    weakest_db = mode.framing.weakest_snr_db
    return [_native.bpsk_demodulator(sample_rate_hz, mode.baud, is_iq, search_hz, weakest_db)]


def modulator(mode: Transmitter, sample_rate_hz: float, is_iq: bool) -> list[Any]:
    fits_a_voice_channel = mode.baud * (1 + ROLLOFF) <= 2 * SSB_CENTRE_HZ
    audio_carrier_hz = SSB_CENTRE_HZ if fits_a_voice_channel else sample_rate_hz / 4
    carrier_hz = 0 if is_iq else audio_carrier_hz
    return [_native.bpsk_modulator(sample_rate_hz, mode.baud, ROLLOFF, is_iq, carrier_hz)]
