# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's two ends as blocks, each with a watch on how it is doing."""

import logging
import math
import time
from collections import Counter
from typing import Any

import pmt
from gnuradio import gr

from ... import _native
from ...config.radio import DEFAULT_LEVEL
from ...errors import Failure
from ...ports import no_stream, sample_stream
from .port import Port

log = logging.getLogger(__name__)

PATIENCE_S = 3
RESERVE_S = 4  # of samples can wait while a decoder is busy
MOST_RESERVE_SAMPLES = 1 << 24
WARNING_INTERVAL_S = 10
TIMED_LEAD_S = 0.5
LATENCY_S = 0.1  # from the sink to the antenna, at most


class RadioSource(gr.hier_block2):
    """Samples around `centre_hz`, tagged `rx_time` in UTC at the start and after each gap."""

    def __init__(self, port: Port, sample_rate_hz: float, centre_hz: float) -> None:
        super().__init__("radio_source", no_stream(), sample_stream())
        self._sample_rate_hz = sample_rate_hz
        mixer = _mixer(port.tune(centre_hz) - centre_hz, sample_rate_hz)
        self._intake = _native._radio_intake(sample_rate_hz, centre_hz, port.has_clock, PATIENCE_S)
        reserve = int(min(max(RESERVE_S * sample_rate_hz, 1 << 16), MOST_RESERVE_SAMPLES))
        port.block.set_min_output_buffer(0, int(max(0.1 * sample_rate_hz, 1 << 15)))
        self._intake.set_min_output_buffer(0, reserve)
        self.connect(port.block, self._intake, *mixer, self)
        self._overflows_told, self._next_warning_s, self._has_clipped = 0, 0.0, False

    def status(self) -> Any:
        """`time_s`, `samples`, `overflows`, `missed_s` and `level_dbfs`, as of now."""
        return self._intake.report()

    def end_at(self, time_s: float = math.inf, duration_s: float = math.inf) -> None:
        """Ends the stream at a Unix time, or that long after its first sample."""
        self._intake.end_at(time_s, duration_s)

    def finish(self) -> None:
        """Ends the stream now, so that later blocks give up what they hold."""
        self.end_at(0)

    def check(self) -> None:
        status = self.status()
        if status.overflows > self._overflows_told and time.monotonic() >= self._next_warning_s:
            self._overflows_told = status.overflows
            self._next_warning_s = time.monotonic() + WARNING_INTERVAL_S
            losses = describe_overflows(status.overflows, status.missed_s)
            log.warning("%s so far; lower the rate, or listen for fewer modes", losses)
        if not self._has_clipped and status.clipped_samples > self._sample_rate_hz / 100:
            self._has_clipped = True
            log.warning("the receiver is clipping; lower its gain")
        if status.is_lost:
            raise Failure("the radio has stopped giving samples; check its power and cable")


class RadioSink(gr.hier_block2):
    """Takes bursts around `centre_hz`, tagged `tx_sob` and `tx_eob`, and `tx_time` in UTC."""

    def __init__(self, port: Port, sample_rate_hz: float, centre_hz: float) -> None:
        super().__init__("radio_sink", sample_stream(), no_stream())
        mixer = _mixer(centre_hz - port.tune(centre_hz), sample_rate_hz)
        lead_s = TIMED_LEAD_S if port.has_clock else 0
        level = port.settings.tx_level or DEFAULT_LEVEL
        self._outlet = _native._radio_outlet(sample_rate_hz, level, port.padding_s, lead_s)
        self.connect(self, *mixer, self._outlet, port.block)
        self._reports = _native.message_queue()
        if port.has_clock:
            self.msg_connect(port.block, "async_msgs", self._reports, "in")
        self.events: Counter[str] = Counter()  # as gr-uhd names them: underflow, time_error ...
        self._taken, self._taken_at_s = 0, time.monotonic()

    def status(self) -> Any:
        """`samples` so far, and `busy_until_s`, the time by which they leave."""
        return self._outlet.report()

    def drain(self) -> None:
        """Waits until what the sink has taken has left the antenna."""
        time.sleep(min(max(self.status().busy_until_s + LATENCY_S - time.time(), 0), PATIENCE_S))

    def check(self) -> None:
        while (report := self._reports.pop()) is not None:
            codes = pmt.dict_ref(pmt.cdr(report), pmt.intern("event_code"), pmt.PMT_NIL)
            for index in range(pmt.length(codes)):
                self._note(str(pmt.nth(index, codes)))
        status = self.status()
        taken = status.samples - status.waiting
        if taken != self._taken or not status.waiting:
            self._taken, self._taken_at_s = taken, time.monotonic()
        elif time.monotonic() - self._taken_at_s > PATIENCE_S + TIMED_LEAD_S:
            raise Failure("the radio has stopped taking samples; check its power and cable")

    def _note(self, event: str) -> None:
        self.events[event] += 1
        if self.events[event] > 1:
            return
        if event.startswith("underflow"):
            log.warning("the transmitter ran out of samples within a burst; lower the rate")
        elif event == "time_error":
            log.warning("a timed burst reached the radio too late, and was not sent")
        elif event.startswith("seq_error"):
            log.warning("samples were lost on their way to the radio; check its cable")


def describe_overflows(count: int, missed_s: float) -> str:
    if not count:
        return "no overflows"
    return f"{count} overflow{'s' * (count != 1)} ({missed_s:.2f} s of samples lost)"


def _mixer(shift_hz: float, sample_rate_hz: float) -> list[Any]:
    if not shift_hz:
        return []
    rotator = _native.doppler_rotator(sample_rate_hz, "simulate")
    rotator.set_curve([0], [shift_hz])
    return [rotator]
