# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving flowgraph: a recording or a radio goes in, frames and spots come out."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from threading import Event, Thread
from typing import Any

from gnuradio import gr

from .. import _native
from ..blocks.ax25_receiver import ax25_receiver
from ..blocks.ports import from_pdu
from ..modes import Mode
from ..recordings import Capture
from .heard import Heard, HeardFrame
from .listening import Listening

POLL_S = 0.1
_SAME_TRANSMISSION_S = 0.02


class Reception:
    """One run of the receivers on the last block of `chain`, which it connects in order.

    `captures` gives the centre frequency of each stretch of samples. More blocks, such as a
    recorder, may be connected in `flowgraph` before `start()`.
    """

    def __init__(
        self,
        chain: Sequence[Any],
        sample_rate_hz: float,
        is_iq: bool,
        listening: Listening,
        captures: Sequence[Capture] = (Capture(),),
    ) -> None:
        self.flowgraph = gr.top_block("reception", catch_exceptions=True)
        self.modes: list[Mode] = []  # those that the input can carry
        self.packet_receiver: Any = None  # for its `frames` and `carrier` ports
        self._blocks = list(chain)  # a Python block dies with its last Python reference
        self._sample_rate_hz, self._captures = sample_rate_hz, captures
        self._frames = _native.message_queue()
        self._recent: deque[HeardFrame] = deque(maxlen=16)
        self._has_ended = Event()
        if len(chain) > 1:
            self.flowgraph.connect(*chain)
        packet_modes = [mode for mode in listening.modes if mode.modulation != "wspr"]
        if packet_modes:
            receiver = self.packet_receiver = ax25_receiver(
                packet_modes, sample_rate_hz, is_iq, listening.search_hz or 0, listening.repair
            )
            self._attach(chain[-1], receiver, "frames", self._frames)
            self.modes += receiver.modes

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
        frames = sorted(map(self._frame, _drain(self._frames)), key=lambda frame: frame.offset_s)
        return [frame for frame in frames if self._is_new(frame)]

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

    def _attach(self, source: Any, receiver: Any, port: str, queue: Any) -> None:
        self._blocks.append(receiver)
        self.flowgraph.connect(source, receiver)
        self.flowgraph.msg_connect(receiver, port, queue, "in")

    def _watch(self) -> None:
        self.flowgraph.wait()
        self._has_ended.set()

    def _frame(self, pdu: Any) -> HeardFrame:
        data, about = from_pdu(pdu)
        offset_s = max(about["offset_s"], 0)
        sample = offset_s * self._sample_rate_hz
        later = bisect_right(self._captures, sample, key=lambda capture: capture.first_sample)
        return HeardFrame(
            data,
            about["mode"],
            offset_s,
            about.get("snr_db", 0.0),
            about.get("freq_hz", 0.0),
            about["repaired_bits"],
            about.get("time_s"),
            self._captures[later - 1].centre_hz,
        )

    def _is_new(self, frame: HeardFrame) -> bool:
        """Two modes can hear one transmission, as afsk1200 and fsk1200-plain can."""
        for other in self._recent:
            at_once = abs(other.offset_s - frame.offset_s) < _SAME_TRANSMISSION_S
            if at_once and other.data == frame.data and other.mode != frame.mode:
                return False
        self._recent.append(frame)
        return True


def _drain(queue: Any) -> Iterator[Any]:
    while (message := queue.pop()) is not None:
        yield message
