# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving flowgraph: a recording or a radio goes in, frames and spots come out."""

import logging
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from threading import Event, Thread
from typing import Any

from gnuradio import gr

from .. import _native
from ..base.errors import InputError
from ..blocks.running import drain
from ..modes.transmitters import ANY, parse_modes
from ..results.failures import FailedFrame
from ..results.heard import Frame, Heard
from ..results.signals import Signal
from . import antennas, frames, media, spots
from .channel import Channel
from .duplicates import BestOfEach
from .stream import Listener, Stream

log = logging.getLogger(__name__)

POLL_S = 0.1


class Reception:
    """One run of the channels' receivers on a stream, whose chain it connects.

    More blocks, such as a recorder, may be connected in `flowgraph` before `start()`. `signals`
    keeps the last `most_signals` that were found, decoded or not.
    """

    def __init__(self, stream: Stream, channels: Sequence[Channel], most_signals: int = 0) -> None:
        self.signals: deque[Signal] = deque(maxlen=most_signals)
        self.failures: list[FailedFrame] = []  # Whoever asked a channel for them empties it.
        self.flowgraph = gr.top_block("reception", catch_exceptions=True)
        inputs = antennas.apart(stream), antennas.fixed_beams(stream)
        self.listeners = [one for channel in channels for one in _listen(channel, *inputs)]
        hearers = sum(
            one.port == "frames" or (one.port == "spots" and stream.antennas > 1)
            for one in self.listeners
        )
        may_repeat = _overlap(channels) or hearers > len(channels)
        self._best = BestOfEach(math.isinf(stream.duration_s)) if may_repeat else None
        # Those that the input can carry.
        self.transmitters = [*{sender: 0 for one in self.listeners for sender in one.transmitters}]
        self.queues = [_native.message_queue() for _ in self.listeners]
        self._dropped = 0
        self._has_ended = Event()
        links = ((*one.earlier_links, *pairwise(one.chain)) for one in self.listeners)
        for link in dict.fromkeys(chain.from_iterable(links)):
            self.flowgraph.connect(*link)
        for listener, queue in zip(self.listeners, self.queues, strict=True):
            self.flowgraph.msg_connect(listener.chain[-1], listener.port, queue, "in")

    def start(self) -> None:
        self.flowgraph.start()
        Thread(target=self._watch, daemon=True).start()

    def stop(self) -> None:
        """Stops at once. To hear what the receivers still hold, end the source instead."""
        self.flowgraph.stop()

    def wait(self, timeout_s: float | None = POLL_S) -> bool:
        """Whether the flowgraph has ended. If so, the next `take()` gives all that is left."""
        return self._has_ended.wait(timeout_s)

    def take(self) -> list[Heard]:
        """What has been heard since the last call."""
        is_last = self.wait(0)
        now_s = (
            min(one.time_s for one in self.listeners) if self._best and not is_last else math.inf
        )
        pairs = zip(self.listeners, self.queues, strict=True)
        given = (listener.read(message) for listener, queue in pairs for message in drain(queue))
        read = [one for some in given for one in (some if isinstance(some, list) else [some])]
        self._warn_of_drops()
        self.failures += [one for one in read if isinstance(one, FailedFrame)]
        news = [one for one in read if not isinstance(one, FailedFrame)]
        self.signals += [one for one in news if isinstance(one, Signal)]
        heard = [
            frame for one in news if (frame := one.as_frame() if isinstance(one, Signal) else one)
        ]
        if self._best:
            heard = self._best.take(heard, now_s)
        return sorted(heard, key=lambda one: one.offset_s)

    def run(self) -> Iterator[Heard]:
        """Starts, and gives everything that is heard until the source ends."""
        self.start()
        try:
            while not self.wait():
                yield from self.take()
            yield from self.take()
        finally:
            self.stop()
            self.wait(None)

    def _warn_of_drops(self) -> None:
        before, self._dropped = self._dropped, sum(queue.dropped() for queue in self.queues)
        if lost := self._dropped - before:
            log.warning("%s results were lost, as this computer fell behind them", f"{lost:,}")

    def _watch(self) -> None:
        self.flowgraph.wait()
        self._has_ended.set()


def _without_doppler(stream: Stream, channel: Channel) -> Stream:
    if not channel.path:
        return stream
    from ..blocks.orbits.orbit_doppler import orbit_doppler

    start, rate_hz = stream.captures[0].start, stream.sample_rate_hz
    start_s, carrier_hz = start.timestamp() if start else None, channel.frequency_hz or 0
    block = orbit_doppler(rate_hz, *channel.path, carrier_hz, start=start_s, remove_spike=True)
    return replace(stream, chain=[*stream.chain, block])


def _listen(channel: Channel, apart: Sequence[Stream], beams: Sequence[Stream]) -> list[Listener]:
    if len(apart) > 1 and ANY in channel.transmitters:  # No one beam separates two streams.
        jointly = parse_modes("hf,skywave1")
        channel = replace(channel, transmitters=(*channel.transmitters, *jointly))
    found, refusal = [], None
    try:
        found += frames.listeners([_without_doppler(one, channel) for one in apart], channel)
    except InputError as error:  # A rate too low for the other modes need not stop WSPR.
        refusal = error
    for beam in beams:
        corrected = _without_doppler(beam, channel)
        links = corrected.earlier_links
        found += [one._replace(earlier_links=links) for one in spots.listeners(corrected, channel)]
    found += media.listeners(partial(_without_doppler, apart[0], channel), channel, found)
    if refusal and not found:
        raise refusal
    return [one._replace(read=_with_sightings(channel, one.read)) for one in found]


def _with_sightings(channel: Channel, read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """A frame also says where its satellite was, and the shift that was taken out."""
    if not channel.path:
        return read
    from ..orbit.sightings import Sightings

    sightings = Sightings(*channel.path)

    def read_and_sight(message: Any) -> Any:
        heard = read(message)
        if not (isinstance(heard, Frame) and heard.time_s and heard.centre_hz):
            return heard
        return heard.noting(sightings.at(heard.time_s, heard.centre_hz))

    return read_and_sight


def _overlap(channels: Sequence[Channel]) -> bool:
    edges_hz = sorted(channel.edges_hz for channel in channels)
    return any(lower[1] >= upper[0] for lower, upper in pairwise(edges_hz))
