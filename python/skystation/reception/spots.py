# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel's receivers of WSPR, one for each band. Each cuts out its own 375 Hz."""

import logging
from dataclasses import replace
from typing import Any

import pmt

from .. import _native
from ..base.errors import InputError
from ..modes.transmitters import WSPR
from ..wspr.bands import SHORTEST_USEFUL_S, SLOT_S, find_bands
from ..wspr.spot import Spot
from .channel import Channel
from .stream import Listener, Stream

_log = logging.getLogger(__name__)


def listeners(stream: Stream, channel: Channel) -> list[Listener]:
    """Beside other modes, WSPR is left out where it has no chance."""
    wanted = [one for one in channel.transmitters if one.modulation == WSPR.modulation]
    dials_hz = [one.frequency_hz for one in wanted if one.frequency_hz]
    is_alone, is_short = (
        len(wanted) == len(channel.transmitters),
        stream.duration_s < SHORTEST_USEFUL_S,
    )
    if not wanted or (is_short and not is_alone):
        return []
    if is_short:
        _log.warning(
            "%.1f s is too short for WSPR, whose transmissions last 110.6 s", stream.duration_s
        )

    def read(message: Any) -> Spot:
        """The receivers' dials are those of the first capture, so a retune moves the spot."""
        spot = Spot.from_dictionary(pmt.to_python(message))
        first_hz, then_hz = stream.centre_hz(), stream.centre_hz(spot.offset_s + SLOT_S / 2)
        moved_hz = then_hz - first_hz if first_hz and then_hz else 0
        return replace(spot, freq_hz=spot.freq_hz + moved_hz, notes=channel.notes)

    form = stream.sample_rate_hz, stream.is_iq
    try:
        bands = find_bands(*form, stream.centre_hz(), dials_hz)
        receivers = [_native.wspr_receiver(*form, one.centre_hz, one.dial_hz, 0) for one in bands]
    except ValueError as error:
        if is_alone or dials_hz:
            raise InputError(f"wspr: {error}") from error
        return []
    return [Listener([*stream.chain, one], "spots", read, wanted, form[0]) for one in receivers]
