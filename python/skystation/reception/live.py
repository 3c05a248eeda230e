# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio through the receiver, with a recording if that is wanted."""

import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..base.errors import Failure
from ..blocks.recordings.recording_sink import recording_sink
from ..devices.radio import Radio, open_radio
from ..logs.trace import Span, step_s
from ..recordings import Capture
from ..results.failures import FailedFrame
from ..results.heard import Heard
from ..results.signals import Signal
from .channel import least_rate_hz
from .flowgraph import Reception
from .job import Job
from .spectra import Spectra
from .stream import Stream

_MOST_SIGNALS = 100  # that are looked at, of those found in a tenth of a second
_LEAST_UNKNOWN_SNR_DB = 6  # noise throws up fainter ones in every pass


class LiveReception:
    """Opens the radio at once, unless it is given one; `run()` then does the job."""

    def __init__(self, job: Job, radio: Radio | None = None) -> None:
        self.radio = radio or _open(job)
        assert self.radio.source
        self.source, rate_hz = self.radio.source, self.radio.sample_rate_hz
        self.source.end_at(job.end_s, job.duration_s)
        captures = [Capture(centre_hz=job.centre_hz)]
        stream = Stream(
            [self.source], rate_hz, True, captures, antennas=job.radio.streams, is_live=True
        )
        self._reception = Reception(stream, job.channels, _MOST_SIGNALS)
        self.recorder: Any = None
        self.has_had_signal = False  # decoded or not
        self._job = job

    def record(self, path: Path, sample_format: str | None = None) -> None:
        """Keeps the samples as they came, before any correction. Call it before `run()`."""
        rate_hz, centre_hz = self.radio.sample_rate_hz, self._job.centre_hz
        antennas = self._job.radio.streams
        self.recorder = recording_sink(
            path, rate_hz, True, centre_hz, sample_format=sample_format, antennas=antennas
        )
        for port in range(antennas):
            self._reception.flowgraph.connect((self.source, port), (self.recorder, port))

    def watch(self, spans: Sequence[Span]) -> Spectra:
        """Waterfalls of the samples as they came. Call it before `run()`."""
        job, flowgraph = self._job, self._reception.flowgraph
        row_s = step_s(min(job.end_s - time.time() - job.clock_offset_s, job.duration_s))
        return Spectra(
            flowgraph, self.source, self.radio.sample_rate_hz, job.centre_hz, spans, row_s
        )

    def take_failures(self) -> list[FailedFrame]:
        """The frames that failed since the last call, in channels that have `hears_failures`."""
        failures, self._reception.failures = self._reception.failures, []
        return failures

    def run(self, should_stop: Callable[[], bool]) -> Iterator[list[Heard]]:
        """Gives what is new ten times a second. If the radio is lost, Failure follows the last."""
        loss = None
        self._reception.start()
        try:
            has_ended = False
            while not has_ended:
                if should_stop():
                    self.source.finish()
                has_ended = self._reception.wait()
                try:
                    self.radio.check()
                except Failure as error:
                    loss = error
                heard, signals = self._reception.take(), self._reception.signals
                self.has_had_signal |= any(map(_is_telling, signals))
                signals.clear()
                yield heard
        finally:
            self._reception.stop()
            self._reception.wait(None)
        if loss:
            raise loss


def _is_telling(signal: Signal) -> bool:
    """A bare carrier is most likely the station's own."""
    if signal.modulation:
        return signal.modulation != "carrier"
    return signal.snr_db >= _LEAST_UNKNOWN_SNR_DB


def _open(job: Job) -> Radio:
    modes = [one for channel in job.channels for one in channel.transmitters]
    return open_radio(
        job.radio,
        receive_hz=job.centre_hz,
        transmit_hz=job.uplink.frequency_hz if job.uplink else None,
        modes=[*modes, job.uplink.mode] if job.uplink else modes,
        least_rate_hz=least_rate_hz(job.channels, job.centre_hz),
        clock_offset_s=job.clock_offset_s,
        streams=job.radio.streams,
    )
