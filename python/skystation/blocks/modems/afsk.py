# SPDX-License-Identifier: GPL-3.0-or-later
"""Audio tones over FM or, at the low rates used on HF, over SSB."""

from typing import Any

from ... import _native
from ...transmitters import Transmitter

LEAST_FM_BAUD = 600


def _tones(baud: float) -> dict[str, Any]:
    """HF packet's 200 Hz shift, or the Bell 202 tones, raised in step with a rate above 1200."""
    if baud < LEAST_FM_BAUD:
        return {"mark_hz": 1600, "space_hz": 1800, "is_ssb": True}
    scale = max(1, baud / 1200)
    return {"mark_hz": 1200 * scale, "space_hz": 2200 * scale}


def demodulator(
    mode: Transmitter, sample_rate_hz: float, is_iq: bool, search_hz: float
) -> list[Any]:
    tones = _tones(mode.baud)
    return [_native.afsk_demodulator(sample_rate_hz, mode.baud, is_iq, search_hz, **tones)]


def modulator(mode: Transmitter, sample_rate_hz: float, is_iq: bool) -> list[Any]:
    return [_native.afsk_modulator(sample_rate_hz, mode.baud, is_iq, **_tones(mode.baud))]
