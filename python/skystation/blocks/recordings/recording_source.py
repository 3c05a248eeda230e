# SPDX-License-Identifier: GPL-3.0-or-later
"""Plays a recording into a flowgraph."""

import logging
import os
import time
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...base.errors import InputError
from ...base.units import parse_time
from ...recordings import Capture, Hints, Recording, open_recording
from ...recordings.model import CHUNK_SAMPLES, Samples

log = logging.getLogger(__name__)

_WORK_DONE = -1
_MOST_UNREAD_MESSAGES = 5000
_PAUSE_S = 0.01


class recording_source(gr.sync_block):
    """Streams a recording as fast as it is taken: complex samples for IQ, floats for audio.

    `recording` is a `Recording`, or a path; then the keyword arguments are its `Hints`, with
    `start` in ISO 8601. The first sample of each capture is tagged rx_rate, and rx_time and rx_freq
    where known, as gr-uhd's source tags it. A read error ends the stream and is kept in `error`.
    With `antennas` at 2 there is an output for each, tagged alike.
    """

    def __init__(
        self,
        recording: Recording | str | os.PathLike[str],
        repeat: bool = False,
        *,
        is_iq: bool | None = None,
        sample_rate_hz: float | None = None,
        centre_hz: float | None = None,
        start: str = "",
        sample_format: str = "",
        swap_iq: bool = False,
        audio_channel: int = 0,
        antennas: int = 1,
    ) -> None:
        is_watched = isinstance(recording, Recording)  # whoever opened it looks at `error`
        if not isinstance(recording, Recording):
            start_time = parse_time(start) if start else None
            known = sample_rate_hz or None, centre_hz or None, start_time, is_iq, sample_format
            recording = open_recording(recording, Hints(*known, swap_iq, audio_channel or None))
        if not 1 <= antennas <= recording.antennas:
            raise InputError(f"{recording.name}: has {recording.antennas} antenna, not {antennas}")
        sample_type = np.complex64 if recording.is_iq else np.float32
        super().__init__("recording_source", None, [sample_type] * antennas)
        # Each call into Python costs as much as some 30,000 samples, so make the calls few.
        for port in range(antennas):
            self.set_min_output_buffer(port, 4 * CHUNK_SAMPLES)
        self.recording = recording
        self.samples_read = 0
        self.error: Exception | None = None
        self._is_watched = is_watched
        self._repeat = repeat
        self._antennas = antennas
        self._is_finishing = False
        self._queues: Sequence[Any] = ()
        self._tags: deque[tuple[int, Capture]] = deque()
        self._chunks = self._play()
        self._pending: Samples = np.empty(0, sample_type)

    def finish(self) -> None:
        """Ends the stream here, as if the file did, so that later blocks give up what they hold."""
        self._is_finishing = True

    def wait_for_readers_of(self, queues: Sequence[Any]) -> None:
        """Pauses while many messages wait in a `message_queue`, so that it never drops one."""
        self._queues = queues

    def work(self, input_items: Any, output_items: Any) -> int:
        is_ahead = any(queue.waiting() > _MOST_UNREAD_MESSAGES for queue in self._queues)
        if is_ahead and not self._is_finishing:
            time.sleep(_PAUSE_S)
            return 0
        if not len(self._pending):
            try:
                chunk = None if self._is_finishing else next(self._chunks, None)
            except Exception as error:  # raised here, it would hang the flowgraph
                self.error, chunk = error, None
                if not self._is_watched:
                    log.error("%s", error)
            if chunk is None:
                return _WORK_DONE
            self._pending = chunk.reshape(-1, self._antennas)
        count = min(len(output_items[0]), len(self._pending))
        for output, samples in zip(output_items, self._pending.T, strict=True):
            output[:count] = samples[:count]
        self._pending = self._pending[count:]
        self.samples_read += count
        while self._tags and self._tags[0][0] < self.samples_read:
            self._tag(*self._tags.popleft())
        return count

    def _play(self) -> Iterator[Samples]:
        both = self.recording.antenna_chunks if self._antennas > 1 else None
        while True:
            first = self.samples_read
            self._tags = deque((first + one.first_sample, one) for one in self.recording.captures)
            yield from (both or self.recording.chunks)()
            if not self._repeat or self.samples_read == first:
                return

    def _tag(self, offset: int, capture: Capture) -> None:
        tags = {"rx_rate": pmt.from_double(self.recording.sample_rate_hz)}
        if capture.centre_hz is not None:
            tags["rx_freq"] = pmt.from_double(capture.centre_hz)
        if capture.start is not None and (seconds := capture.start.timestamp()) >= 0:
            fraction = pmt.from_double(capture.start.microsecond / 1e6)
            tags["rx_time"] = pmt.make_tuple(pmt.from_uint64(int(seconds)), fraction)
        for port, (key, value) in product(range(self._antennas), tags.items()):
            self.add_item_tag(port, offset, pmt.intern(key), value)
