# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving flowgraph: a recording or a radio goes in, frames and spots come out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from threading import Event, Thread

from gnuradio import gr

from .. import _native
from ..blocks.running import drain
from ..errors import InputError
from ..heard import Heard
from . import frames, spots
from .channel import Channel
from .stream import Listener, Stream

POLL_S = 0.1


class Reception:
    """One run of the channels' receivers on a stream, whose chain it connects.

    More blocks, such as a recorder, may be connected in `flowgraph` before `start()`.
    """

    def __init__(self, stream: Stream, channels: Iterable[Channel]) -> None:
        self.flowgraph = gr.top_block("reception", catch_exceptions=True)
        self.listeners = [one for channel in channels for one in _listen(stream, channel)]
        # Those that the input can carry.
        self.transmitters = [*{sender: 0 for one in self.listeners for sender in one.transmitters}]
        self._queues = [_native.message_queue() for _ in self.listeners]
        self._has_ended = Event()
        for link in {link: 0 for one in self.listeners for link in pairwise(one.chain)}:
            self.flowgraph.connect(*link)
        for listener, queue in zip(self.listeners, self._queues, strict=True):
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
        pairs = zip(self.listeners, self._queues, strict=True)
        heard = [listener.read(message) for listener, queue in pairs for message in drain(queue)]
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

    def _watch(self) -> None:
        self.flowgraph.wait()
        for listener in self.listeners:
            getattr(listener.chain[-1], "_release", lambda: None)()
        self._has_ended.set()


def _without_doppler(stream: Stream, channel: Channel) -> Stream:
    if not channel.path:
        return stream
    from ..blocks.orbit_doppler import orbit_doppler

    start, rate_hz = stream.captures[0].start, stream.sample_rate_hz
    start_s, carrier_hz = start.timestamp() if start else None, channel.frequency_hz or 0
    block = orbit_doppler(rate_hz, *channel.path, carrier_hz, start=start_s, remove_spike=True)
    return replace(stream, chain=[*stream.chain, block])


def _listen(stream: Stream, channel: Channel) -> list[Listener]:
    stream = _without_doppler(stream, channel)
    try:
        found = frames.listeners(stream, channel)
    except InputError:  # the rate is too low for packets, which need not stop WSPR
        if found := spots.listeners(stream, channel):
            return found
        raise
    return found + spots.listeners(stream, channel)
