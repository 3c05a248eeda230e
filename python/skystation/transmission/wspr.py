# SPDX-License-Identifier: GPL-3.0-or-later
"""WSPR messages to samples."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _native
from ..blocks.wspr_encoder import wspr_encoder
from ..errors import InputError
from ..recordings.model import CHUNK_SAMPLES, Samples
from ..wspr.bands import SLOT_S, START_IN_SLOT_S
from .frames import render


def wspr_beacon(
    messages: Sequence[str], sample_rate_hz: float, tone_hz: float, start_s: float
) -> list[Any]:
    """The blocks that send each message once, in one slot after another."""
    encoder = wspr_encoder(",".join(messages), 1, len(messages), start_s)
    return [encoder, _modulator(sample_rate_hz, True, tone_hz)]


def render_slots(
    messages: Sequence[str],
    sample_rate_hz: float,
    is_iq: bool,
    tone_hz: float,
    write: Callable[[Samples], object],
) -> None:
    """Calls `write` with each chunk of two minutes for each message."""
    written = 0

    def count_and_write(samples: Samples) -> None:
        nonlocal written
        written += len(samples)
        write(samples)

    def be_silent_until(time_s: float) -> None:
        while left := round(time_s * sample_rate_hz) - written:
            count_and_write(np.zeros(min(left, CHUNK_SAMPLES), "c8" if is_iq else "f4"))

    for slot, message in enumerate(messages):
        chain = [wspr_encoder(message, 0, 1), _modulator(sample_rate_hz, is_iq, tone_hz)]
        be_silent_until(slot * SLOT_S + START_IN_SLOT_S)
        render(chain, is_iq, count_and_write)
    be_silent_until(len(messages) * SLOT_S)


def _modulator(sample_rate_hz: float, is_iq: bool, tone_hz: float) -> Any:
    try:
        return _native.wspr_modulator(sample_rate_hz, is_iq, tone_hz)
    except ValueError as error:
        raise InputError(f"wspr: {error}") from error
