# SPDX-License-Identifier: GPL-3.0-or-later
"""WSPR's receivers."""

import logging
from typing import Any

from .. import _native
from ..errors import InputError
from ..wspr.bands import SHORTEST_USEFUL_S, find_bands
from .channel import Listening

_log = logging.getLogger(__name__)


def wspr_receivers(
    listening: Listening,
    sample_rate_hz: float,
    is_iq: bool,
    tuned_hz: float | None,
    duration_s: float,
) -> list[Any]:
    """A receiver for each band. Beside other modes, WSPR is left out where it has no chance."""
    is_alone = len(listening.modes) == 1
    if duration_s < SHORTEST_USEFUL_S:
        if not is_alone:
            return []
        _log.warning("%.1f s is too short for WSPR, whose transmissions last 110.6 s", duration_s)
    try:
        return [
            _native.wspr_receiver(sample_rate_hz, is_iq, band.centre_hz, band.dial_hz, 0)
            for band in find_bands(sample_rate_hz, is_iq, tuned_hz, listening.dials_hz)
        ]
    except ValueError as error:
        if is_alone or listening.dials_hz:
            raise InputError(f"wspr: {error}") from error
        return []
