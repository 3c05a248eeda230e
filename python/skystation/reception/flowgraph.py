# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving flowgraph: a recording or a radio goes in, frames and spots come out."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from threading import Event, Thread
from typing import Any

import pmt
from gnuradio import gr

from .. import _native
from ..blocks.ax25_receiver import ax25_receiver
from ..blocks.running import drain
from ..errors import InputError
from ..heard import Heard, HeardFrame
from ..ports import from_pdu
from ..recordings import Capture
from ..transmitters import Mode, parse_mode
from ..wspr.bands import SLOT_S
from ..wspr.spot import Spot
from .channel import Listening
from .wspr import wspr_receivers

POLL_S = 0.1
_WSPR = parse_mode("wspr")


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
        duration_s: float = math.inf,
    ) -> None:
        self.flowgraph = gr.top_block("reception", catch_exceptions=True)
        self.modes: list[Mode] = []  # those that the input can carry
        self.packet_receiver: Any = None  # for its `frames` and `carrier` ports
        self._blocks = list(chain)  # a Python block dies with its last Python reference
        self._sample_rate_hz, self._captures = sample_rate_hz, captures
        self._frames, self._spots = _native.message_queue(), _native.message_queue()
        self._has_ended = Event()
        if len(chain) > 1:
            self.flowgraph.connect(*chain)
        try:
            self._listen_for_frames(chain[-1], is_iq, listening)
        except InputError:  # the rate is too low for packets, which need not stop WSPR
            if not self._listen_for_spots(chain[-1], is_iq, listening, duration_s):
                raise
        else:
            self._listen_for_spots(chain[-1], is_iq, listening, duration_s)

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
        frames = sorted(map(self._frame, drain(self._frames)), key=lambda frame: frame.offset_s)
        return [*frames, *map(self._spot, drain(self._spots))]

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

    def _listen_for_frames(self, source: Any, is_iq: bool, listening: Listening) -> None:
        if modes := [mode for mode in listening.modes if mode != _WSPR]:
            receiver = self.packet_receiver = ax25_receiver(
                modes, self._sample_rate_hz, is_iq, listening.search_hz or 0, listening.repair
            )
            self._attach(source, receiver, "frames", self._frames)
            self.modes += receiver.modes

    def _listen_for_spots(
        self, source: Any, is_iq: bool, listening: Listening, duration_s: float
    ) -> bool:
        if _WSPR not in listening.modes:
            return False
        tuned_hz = self._captures[0].centre_hz
        receivers = wspr_receivers(listening, self._sample_rate_hz, is_iq, tuned_hz, duration_s)
        for receiver in receivers:
            self._attach(source, receiver, "spots", self._spots)
        self.modes += [_WSPR] if receivers else []
        return bool(receivers)

    def _attach(self, source: Any, receiver: Any, port: str, queue: Any) -> None:
        self._blocks.append(receiver)
        self.flowgraph.connect(source, receiver)
        self.flowgraph.msg_connect(receiver, port, queue, "in")

    def _watch(self) -> None:
        self.flowgraph.wait()
        if self.packet_receiver:
            self.packet_receiver._release()
        self._has_ended.set()

    def _frame(self, pdu: Any) -> HeardFrame:
        data, about = from_pdu(pdu)
        offset_s = max(about["offset_s"], 0)
        return HeardFrame(
            data,
            about["mode"],
            offset_s,
            about.get("snr_db", 0.0),
            about.get("freq_hz", 0.0),
            about["repaired_bits"],
            about.get("time_s"),
            self._centre_hz(offset_s),
        )

    def _spot(self, message: Any) -> Spot:
        """The receivers' dials are those of the first capture, so a retune moves the spot."""
        spot = Spot.from_dictionary(pmt.to_python(message))
        first_hz, then_hz = self._centre_hz(0), self._centre_hz(spot.offset_s + SLOT_S / 2)
        if first_hz and then_hz:
            return replace(spot, freq_hz=spot.freq_hz + then_hz - first_hz)
        return spot

    def _centre_hz(self, offset_s: float) -> float | None:
        sample = max(offset_s, 0) * self._sample_rate_hz
        later = bisect_right(self._captures, sample, key=lambda capture: capture.first_sample)
        return self._captures[later - 1].centre_hz
