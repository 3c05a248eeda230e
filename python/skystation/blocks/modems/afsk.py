# SPDX-License-Identifier: GPL-3.0-or-later
"""Audio tones over FM or, at the low rates used on HF, over SSB."""

from typing import Any

from ... import _native
from ...modes.transmitters import Transmitter

LEAST_FM_BAUD = 600
USUAL_FM_DEVIATION_HZ = 3000


def _tones(mode: Transmitter) -> dict[str, Any]:
    """Mark is the tone for 1. Unless the transmitter names them, they are GomSpace's MSK tones,
    HF packet's 200 Hz shift, or the Bell 202 tones, raised in step with a rate above 1200."""
    if mode.af_carrier_hz and mode.deviation_hz:
        centre_hz, deviation_hz = mode.af_carrier_hz, mode.deviation_hz
        return {"mark_hz": centre_hz + deviation_hz, "space_hz": centre_hz - deviation_hz}
    if mode.framing.name == "u482c":
        return {"mark_hz": mode.baud / 2, "space_hz": mode.baud}
    if mode.baud < LEAST_FM_BAUD:
        return {"mark_hz": 1600, "space_hz": 1800, "is_ssb": True}
    scale = max(1, mode.baud / 1200)
    return {"mark_hz": 1200 * scale, "space_hz": 2200 * scale}


def _signal(mode: Transmitter) -> dict[str, Any]:
    return {**_tones(mode), "deviation_hz": abs(mode.fm_deviation_hz or USUAL_FM_DEVIATION_HZ)}


def demodulator(
    mode: Transmitter, sample_rate_hz: float, is_iq: bool, search_hz: float
) -> list[Any]:
    signal = {**_signal(mode), "weakest_snr_db": mode.framing.weakest_snr_db}
    return [_native.afsk_demodulator(sample_rate_hz, mode.baud, is_iq, search_hz, **signal)]


def modulator(mode: Transmitter, sample_rate_hz: float, is_iq: bool) -> list[Any]:
    return [_native.afsk_modulator(sample_rate_hz, mode.baud, is_iq, **_signal(mode))]
