# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's two ends as blocks, each with a watch on how it is doing."""

from __future__ import annotations

import logging
import math
import time
from collections import Counter
from typing import Any

import pmt
from gnuradio import gr

from ... import _native
from ...base.errors import Failure
from ...base.ports import no_stream
from ...config.radio import DEFAULT_LEVEL
from .port import Port

log = logging.getLogger(__name__)

PATIENCE_S = 3
RESERVE_S = 4  # of samples can wait while a decoder is busy
MOST_RESERVE_SAMPLES = 1 << 24
WARNING_INTERVAL_S = 10
WATCH_INTERVAL_S = 1
KEPT_BAND = 0.8  # of the flowgraph's rate, where it is resampled from the radio's
STOP_BAND_DB = 60  # beyond the 8 bits of the radios that need it

_UNDERFLOW = "the transmitter ran out of samples within a burst; lower the rate"
_LOSS = "samples were lost on their way to the radio; check its cable"
_DAMAGE = {
    **dict.fromkeys(("underflow", "underflow_in_packet"), _UNDERFLOW),
    **dict.fromkeys(("seq_error", "seq_error_in_burst"), _LOSS),
    "time_error": "a timed burst reached the radio late, and its late part was left out",
    "unconfirmed": "the radio did not confirm a burst; check its power and cable",
}


class RadioSource(gr.hier_block2):
    """Samples around `centre_hz`, tagged `rx_time` in UTC at the start and after each gap.

    It has an output for each of the port's streams.
    """

    def __init__(self, port: Port, sample_rate_hz: float, centre_hz: float) -> None:
        super().__init__("radio_source", no_stream(), _signature(port))
        self.streams = port.streams
        self._port, self._sample_rate_hz = port, sample_rate_hz
        off_centre_hz = _tune(port, centre_hz)
        traits = _traits(port, sample_rate_hz, centre_hz)
        self._intake = _native._radio_intake(traits, centre_hz)
        reserve = int(min(max(RESERVE_S * sample_rate_hz, 1 << 16), MOST_RESERVE_SAMPLES))
        moment = int(max(0.1 * sample_rate_hz * port.oversampling, 1 << 15))
        for stream in range(port.streams):
            narrowed = [(self._intake, stream)]
            port.block.set_min_output_buffer(stream, moment)
            if port.oversampling > 1:
                self._intake.set_min_output_buffer(stream, moment)
                narrowed.append((_resampler(port), 0))
            narrowed[-1][0].set_min_output_buffer(narrowed[-1][1], reserve)
            mixer = _mixer(off_centre_hz, sample_rate_hz)
            self.connect((port.block, stream), *narrowed, *mixer, (self, stream))
        self._overflows_told, self._next_warning_s, self._has_clipped = 0, 0.0, False
        self._steps_told_s, self._watch = 0.0, _Watch(port)

    def status(self) -> Any:
        """`time_s`, `samples`, `overflows`, `missed_s` and `level_dbfs`, as of now."""
        return self._intake.report()

    def share_with(self, sink: RadioSink) -> None:
        """Of the same radio. If that is half duplex, its silences are then no loss."""
        if self._port.is_half_duplex:
            self._intake.yield_to(sink.outlet)

    def end_at(self, time_s: float = math.inf, duration_s: float = math.inf) -> None:
        """Ends the stream at a Unix time, or that long after its first sample."""
        self._intake.end_at(time_s, duration_s)

    def finish(self) -> None:
        """Ends the stream now, so that later blocks give up what they hold."""
        self.end_at(0)

    def check(self) -> None:
        status = self.status()
        self._watch.look()
        if step_s := status.clock_steps_s - self._steps_told_s:
            self._steps_told_s = status.clock_steps_s
            result = "keeps its own time" if self._port.clock == "independent" else "follows it"
            log.warning("the computer's clock stepped by %+.2f s; the radio %s", step_s, result)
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
        super().__init__("radio_sink", _signature(port), no_stream())
        self.streams = port.streams
        self._port, self._watch = port, _Watch(port)
        off_centre_hz = _tune(port, centre_hz)
        level = port.settings.tx_level or DEFAULT_LEVEL
        self.outlet = _native._radio_outlet(_traits(port, sample_rate_hz, centre_hz), level)
        for stream in range(port.streams):
            mixer = _mixer(-off_centre_hz, sample_rate_hz)
            resampler = [_resampler(port)] if port.oversampling > 1 else []
            ends = (self, stream), (self.outlet, stream), (port.block, stream)
            self.connect(ends[0], *mixer, ends[1], *resampler, ends[2])
        self._reports = _native.message_queue()
        if port.clock != "none":
            self.msg_connect(port.block, "async_msgs", self._reports, "in")
            _native._keep_listener(port.block.to_basic_block(), self._reports.to_basic_block())
        self._forgotten: Counter[str] = Counter()
        self.events: Counter[str] = Counter()  # as gr-uhd names them: underflow, time_error ...
        self._progress, self._progress_s = (0, 0), time.monotonic()

    def status(self) -> Any:
        """`samples` so far."""
        return self.outlet.report()

    def bursts_sent(self) -> int:
        """How many have left the antenna, as of the last `check`. A USRP says so itself."""
        if self._port.confirms_bursts:
            return self.events["burst_ack"] // self._port.streams
        return int(self.status().bursts_over)

    def is_drained(self) -> bool:
        """Whether its stream has ended, and all of it has left the antenna."""
        status = self.status()
        return bool(status.is_drained) and self.bursts_sent() >= status.bursts_over

    def damage(self) -> str | None:
        """What has gone wrong with any burst so far."""
        return next(
            (_DAMAGE[event] for event in self.events - self._forgotten if event in _DAMAGE), None
        )

    def forget_damage(self) -> None:
        """Has `damage` speak of the bursts from here on."""
        self._forgotten = self.events.copy()

    def discard(self) -> None:
        """After its flowgraph has been stopped: silences the radio at once."""
        self._port.discard()

    def check(self) -> None:
        self._watch.look()
        while (report := self._reports.pop()) is not None:
            codes = pmt.dict_ref(pmt.cdr(report), pmt.intern("event_code"), pmt.PMT_NIL)
            for index in range(pmt.length(codes)):
                self._note(str(pmt.nth(index, codes)))
        status, sent = self.status(), self.bursts_sent()
        if self._port.clock == "none" and status.bursts_starved > self.events["underflow"]:
            self._note("underflow")
        is_owing = status.waiting or sent + self.events["unconfirmed"] < status.bursts_over
        if (status.taken, sent) != self._progress or not is_owing:
            self._progress, self._progress_s = (status.taken, sent), time.monotonic()
        elif time.monotonic() - self._progress_s > PATIENCE_S:
            if status.waiting:
                raise Failure("the radio has stopped taking samples; check its power and cable")
            self._note("unconfirmed")  # one lost packet does that

    def _note(self, event: str) -> None:
        self.events[event] += 1
        if self.events[event] == 1 and event in _DAMAGE:
            log.warning("%s", _DAMAGE[event])


class _Watch:
    def __init__(self, port: Port) -> None:
        self._port, self._due_s = port, 0.0

    def look(self) -> None:
        if time.monotonic() > self._due_s:
            self._port.watch()
            self._due_s = time.monotonic() + WATCH_INTERVAL_S


def describe_overflows(count: int, missed_s: float) -> str:
    if not count:
        return "no overflows"
    return f"{count} overflow{'s' * (count != 1)} ({missed_s:.2f} s of samples lost)"


def _tune(port: Port, centre_hz: float) -> float:
    """Gives how far above `centre_hz` the frequency is that the samples hold at 0 Hz."""
    dial_hz = port.correction.dial_hz(centre_hz)
    is_inverted = port.correction.is_mirrored(centre_hz) != port.correction.swap_iq
    return (port.tune(dial_hz) - dial_hz) * (-1 if is_inverted else 1)


def _signature(port: Port) -> Any:
    return gr.io_signature(port.streams, port.streams, gr.sizeof_gr_complex)


def _traits(port: Port, sample_rate_hz: float, centre_hz: float) -> Any:
    traits = _native._radio_traits()
    traits.sample_rate_hz, traits.patience_s = sample_rate_hz, PATIENCE_S
    traits.clock = getattr(_native._clock_kind, port.clock)
    traits.is_mirrored = port.correction.is_mirrored(centre_hz)
    traits.streams, traits.oversampling = port.streams, port.oversampling
    traits.clock_ahead_s, traits.full_scale = port.clock_ahead_s, port.full_scale
    traits.padding_s, traits.flush_s = port.padding_s, port.flush_s
    traits.latency_s, traits.most_ahead_s = port.latency_s, port.most_ahead_s
    return traits


def _resampler(port: Port) -> Any:
    from gnuradio import filter

    factor = port.oversampling
    gain = factor if port.transmits else 1
    kaiser = filter.window.WIN_KAISER, 0.1102 * (STOP_BAND_DB - 8.7)
    taps = filter.firdes.low_pass(gain, factor, 0.5, 1 - KEPT_BAND, *kaiser)
    if not port.transmits:
        return filter.fir_filter_ccf(factor, taps)
    interpolator = filter.interp_fir_filter_ccf(factor, taps)
    interpolator.set_min_output_buffer(0, 1 << 16)
    return interpolator


def _mixer(shift_hz: float, sample_rate_hz: float) -> list[Any]:
    if not shift_hz:
        return []
    rotator = _native.doppler_rotator(sample_rate_hz, "simulate")
    rotator.set_curve([0], [shift_hz])
    return [rotator]
