# SPDX-License-Identifier: GPL-3.0-or-later
"""Records a stream."""

import logging
import os
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...base.errors import Failure
from ...base.units import parse_time
from ...recordings import Capture, create_recording
from ...recordings.model import Samples

log = logging.getLogger(__name__)

_EARLIEST_REAL_TIME_S = 946_684_800  # before the year 2000, a radio's clock was never set


class recording_sink(gr.sync_block):
    """Writes its input to `path`, in the format that the name asks for.

    rx_time and rx_freq tags start a new capture, and overrule `start` and `centre_hz`. The file
    grows in place and can be read after a crash. If it cannot be written, the block logs the
    cause, keeps it in `error`, and discards its input, so that the rest of the flowgraph runs on.
    With `antennas` at 2 there is an input for each, and the first one's tags count.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        sample_rate_hz: float,
        is_iq: bool = True,
        centre_hz: float | None = None,
        start: datetime | str | None = None,
        sample_format: str | None = None,
        antennas: int = 1,
    ) -> None:
        super().__init__("recording_sink", [np.complex64 if is_iq else np.float32] * antennas, None)
        if isinstance(start, str):
            start = parse_time(start) if start else None
        centre_hz = centre_hz or None
        self.error: Exception | None = None
        self._is_finished = False
        self._sample_rate_hz = sample_rate_hz
        self._capture = Capture(0, start, centre_hz)
        self._writer = create_recording(
            path,
            sample_rate_hz,
            is_iq,
            centre_hz=centre_hz,
            start=start,
            sample_format=sample_format,
            keep_partial=True,
            antennas=antennas,
        )
        self._unset_clock_offset_s: float | None = None

    @property
    def is_recording(self) -> bool:
        return self.error is None and not self._is_finished

    def finish(self) -> None:
        """Records no more, and lets the rest of the flowgraph run on."""
        self._is_finished = True

    def work(self, input_items: Any, output_items: Any) -> int:
        samples = input_items[0] if len(input_items) == 1 else np.stack(input_items, axis=1)
        if self.is_recording:
            try:
                self._record(samples)
            except Exception as error:  # raised here, it would hang the flowgraph
                self._fail(error)
        return len(samples)

    def stop(self) -> bool:
        try:
            self._writer.close()
        except Failure as error:
            self._fail(error)
        return True

    def _fail(self, error: Exception) -> None:
        if self.error is None:
            self.error = error
            log.warning("%s; the recording ends here", error)
            with suppress(Failure):
                self._writer.close()

    def _record(self, samples: Samples) -> None:
        first, done = self.nitems_read(0), 0
        tags = sorted(self.get_tags_in_window(0, 0, len(samples)), key=lambda tag: tag.offset)
        for offset, together in groupby(tags, key=lambda tag: tag.offset):
            values = {str(tag.key): tag.value for tag in together}
            if "rx_time" in values or "rx_freq" in values:
                if offset > first + done:
                    self._writer.write(samples[done : offset - first])
                    done = offset - first
                self._start_capture(offset, values)
        self._writer.write(samples[done:])

    def _start_capture(self, offset: int, values: dict[str, Any]) -> None:
        start = self._capture.time_after(offset - self._capture.first_sample, self._sample_rate_hz)
        capture = replace(self._capture, first_sample=offset, start=start)
        if "rx_freq" in values:
            capture = replace(capture, centre_hz=float(pmt.to_python(values["rx_freq"])))
        if "rx_time" in values:
            whole_s, fraction_s = pmt.to_python(values["rx_time"])
            capture = replace(capture, start=self._real_time(whole_s + fraction_s, start))
        self._capture = capture
        self._writer.start_capture(capture.start, capture.centre_hz)

    def _real_time(self, radio_s: float, expected: datetime | None) -> datetime:
        """A clock that starts at 0 still measures the gaps; `start`, or now, anchors it."""
        if radio_s < _EARLIEST_REAL_TIME_S:
            if self._unset_clock_offset_s is None:
                self._unset_clock_offset_s = (expected or datetime.now(UTC)).timestamp() - radio_s
            radio_s += self._unset_clock_offset_s
        return datetime.fromtimestamp(radio_s, UTC)
