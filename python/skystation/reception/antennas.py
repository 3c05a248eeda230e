# SPDX-License-Identifier: GPL-3.0-or-later
"""Two antennas, made into streams of one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .. import _native
from ..modes.transmitters import ANY, Transmitter
from .stream import Stream

_LEAST_AVERAGING_S = 0.2  # follows a polarisation that turns once in 2 s
_AVERAGED_SYMBOLS = 120  # the weights then cost under 0.1 dB where frames decode
_MOST_AVERAGED_SAMPLES = 2e7  # which take 640 MB
_SLOWEST_USUAL_BAUD = 300
_BEAM_COUNT = 6
_LEVELLING_S = 1


def steered(stream: Stream, transmitters: Sequence[Transmitter]) -> Stream:
    """Their maximal-ratio sum, for each signal in the band."""
    if stream.antennas == 1:
        return stream
    bauds = (
        _SLOWEST_USUAL_BAUD if one == ANY else one.baud for one in transmitters if one.sends_frames
    )
    slowest = min(bauds, default=math.inf)
    combiner = _combiner(stream, max(_AVERAGED_SYMBOLS / slowest, _LEAST_AVERAGING_S), False)
    return _behind(stream, combiner, 0)


def fixed_beams(stream: Stream) -> list[Stream]:
    """For signals too weak to steer on. Most are heard in several beams."""
    if stream.antennas == 1:
        return [stream]
    combiner = _combiner(stream, _LEVELLING_S, True)
    return [_behind(stream, combiner, beam) for beam in range(_BEAM_COUNT)]


def apart(stream: Stream) -> list[Stream]:
    """Each antenna by itself, for the modes that equalise them jointly."""
    return [
        replace(stream, chain=[(stream.chain[-1], port)], antennas=1, earlier_links=stream.links)
        for port in range(stream.antennas)
    ]


def _combiner(stream: Stream, averaging_s: float, has_fixed_beams: bool) -> Any:
    averaging_s = min(averaging_s, _MOST_AVERAGED_SAMPLES / stream.sample_rate_hz)
    return _native.antenna_combiner(stream.sample_rate_hz, averaging_s, has_fixed_beams)


def _behind(stream: Stream, combiner: Any, port: int) -> Stream:
    inputs = [((stream.chain[-1], antenna), (combiner, antenna)) for antenna in range(2)]
    links = [*stream.links, *inputs]
    return replace(stream, chain=[(combiner, port)], antennas=1, earlier_links=links)
