# SPDX-License-Identifier: GPL-3.0-or-later
"""Two antennas, made into streams of one."""

from dataclasses import replace

from .. import _native
from .stream import Stream

_MOST_AVERAGED_SAMPLES = 2e7  # which take 640 MB
_BEAM_COUNT = 6
_LEVELLING_S = 1


def fixed_beams(stream: Stream) -> list[Stream]:
    """For signals too weak to steer on. Most are heard in several beams."""
    if stream.antennas == 1:
        return [stream]
    averaging_s = min(_LEVELLING_S, _MOST_AVERAGED_SAMPLES / stream.sample_rate_hz)
    combiner = _native.antenna_combiner(stream.sample_rate_hz, averaging_s, True)
    inputs = [((stream.chain[-1], antenna), (combiner, antenna)) for antenna in range(2)]
    links = [*stream.links, *inputs]
    return [
        replace(stream, chain=[(combiner, beam)], antennas=1, earlier_links=links)
        for beam in range(_BEAM_COUNT)
    ]


def apart(stream: Stream) -> list[Stream]:
    """Each antenna by itself."""
    if stream.antennas == 1:
        return [stream]
    return [
        replace(stream, chain=[(stream.chain[-1], port)], antennas=1, earlier_links=stream.links)
        for port in range(stream.antennas)
    ]
