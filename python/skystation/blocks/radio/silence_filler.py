# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts to an unbroken stream."""

import time
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...base.errors import InputError

_STEP_S = 0.02
_HEAD_START_S = 0.1  # fills a sound card's buffer, so that it does not run dry
_KEY_HANG_S = 0.2  # the end of a burst has to get through the buffers after this block
_MOST_CATCH_UP_S = 1.0


class silence_filler(gr.basic_block):
    """Passes bursts tagged `tx_sob` and `tx_eob`, with zeros between, at most in real time.

    `keyed` gives true as a burst starts, and false a little after the last has ended. The streams
    of two `antennas` stay in step. The first sample is due at the Unix time `start_s`, or as the
    flowgraph starts.
    """

    def __init__(
        self, sample_rate_hz: float, is_iq: bool = True, antennas: int = 1, start_s: float = 0
    ) -> None:
        sample = np.complex64 if is_iq else np.float32
        super().__init__("silence_filler", [sample] * antennas, [sample] * antennas)
        if not 100 <= sample_rate_hz <= 1e9:
            raise InputError(f"the sample rate must be at least 100 Hz, not {sample_rate_hz}")
        self._rate_hz, self._start_s = sample_rate_hz, start_s
        self._is_in_burst = False
        self._hang_samples = 0
        self._ends: deque[int] = deque()  # the sample counts at which bursts will have gone
        self._given = self._bursts_sent = 0
        self._due_s = 0.0  # when the samples given so far will have been used up
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_out(pmt.intern("keyed"))

    def start(self) -> bool:
        self._due_s = time.monotonic() + (self._start_s - time.time() if self._start_s else 0)
        return True

    def bursts_sent(self) -> int:
        """How many have passed, and had time to get through the buffers after this block."""
        return self._bursts_sent

    def forecast(self, room: int, inputs: int) -> list[int]:
        return [int(self._is_in_burst)] * inputs  # a burst that is late must not get a hole

    def general_work(self, inputs: Any, outputs: Any) -> int:
        count = min(len(outputs[0]), round(_STEP_S * self._rate_hz))
        if waiting := min(map(len, inputs)):
            count = self._pass_burst(inputs, outputs, min(count, waiting))
        else:
            self._fill(outputs, count)
        self._given += count
        while self._ends and self._ends[0] <= self._given:
            self._ends.popleft()
            self._bursts_sent += 1
        now_s = time.monotonic()
        self._due_s = max(self._due_s, now_s - _MOST_CATCH_UP_S) + count / self._rate_hz
        time.sleep(max(0, self._due_s - _HEAD_START_S - now_s))
        return count

    def _pass_burst(self, inputs: Any, outputs: Any, count: int) -> int:
        if self._hang_samples <= 0:
            self.message_port_pub(pmt.intern("keyed"), pmt.PMT_T)
        self._hang_samples = round(_KEY_HANG_S * self._rate_hz)
        for samples, output in zip(inputs, outputs, strict=True):
            output[:count] = samples[:count]
        for tag in sorted(self.get_tags_in_window(0, 0, count), key=lambda tag: tag.offset):
            if str(tag.key) in ("tx_sob", "tx_eob"):
                self._is_in_burst = str(tag.key) == "tx_sob"
            if str(tag.key) == "tx_eob":
                self._ends.append(self._given + count + self._hang_samples)
        self.consume_each(count)
        return count

    def _fill(self, outputs: Any, count: int) -> None:
        for output in outputs:
            output[:count] = 0
        if 0 < self._hang_samples <= count:
            self.message_port_pub(pmt.intern("keyed"), pmt.PMT_F)
        self._hang_samples = max(0, self._hang_samples - count)
