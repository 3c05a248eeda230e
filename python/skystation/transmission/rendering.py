# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter's samples, for a file or an array."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from gnuradio import gr

from ..blocks.running import connect_antennas, run_to_end
from ..modes.transmitters import Transmitter
from ..recordings.model import CHUNK_SAMPLES, Samples

LEVEL = 0.8  # of full scale
AUDIO_RATE_HZ = 48_000
_RATES_HZ = {"hf": 200_000, "wspr": 12_000}  # wsprd reads no other


def usual_rate_hz(mode: Transmitter) -> float:
    return _RATES_HZ.get(mode.name, AUDIO_RATE_HZ * math.ceil(5 * mode.sizing_baud / AUDIO_RATE_HZ))


@dataclass
class Recorder:
    """Calls `write` with each chunk of samples."""

    write: Callable[[Samples], object]
    sample_rate_hz: float
    is_iq: bool
    start: datetime | None = None
    antennas: int = 1  # two have a column each
    sample_count: int = 0

    @property
    def time_s(self) -> float:
        return self.sample_count / self.sample_rate_hz

    def be_silent_until(self, time_s: float) -> None:
        while left := round(time_s * self.sample_rate_hz) - self.sample_count:
            shape = (min(left, CHUNK_SAMPLES), self.antennas)[: self.antennas]
            self._add(np.zeros(shape, "c8" if self.is_iq else "f4"))

    def play(self, chain: Sequence[Any]) -> None:
        """Connects the blocks in order, and takes their stream to its end."""
        sink = _call_sink(self._add, self.is_iq, self.antennas)
        flowgraph = gr.top_block("transmission")
        connect_antennas(flowgraph, [*chain, sink], self.antennas)
        run_to_end(flowgraph)
        if sink.error:
            raise sink.error

    def _add(self, samples: Samples) -> None:
        self.sample_count += len(samples)
        self.write(LEVEL * samples)


class _call_sink(gr.sync_block):
    def __init__(self, write: Callable[[Samples], object], is_iq: bool, antennas: int) -> None:
        super().__init__("call_sink", [np.complex64 if is_iq else np.float32] * antennas, None)
        self._write = write
        self.error: Exception | None = None

    def work(self, input_items: Any, output_items: Any) -> int:
        try:
            self._write(np.column_stack(input_items) if input_items[1:] else input_items[0])
        except Exception as error:  # raised here, it would hang the flowgraph
            self.error = error
            return -1
        return len(input_items[0])
