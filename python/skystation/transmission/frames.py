# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames to samples, by way of the transmitter block."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gnuradio import gr

from ..blocks.ax25_transmitter import PREAMBLE_S, ax25_transmitter
from ..blocks.running import run_to_end
from ..recordings.model import Samples
from ..transmitters import Mode

FRAMES_PER_BURST = 32  # a receiver that tunes in late soon gets another preamble


def queue_frames(
    transmitter: ax25_transmitter, frames: Sequence[bytes], start_s: float | None = None
) -> None:
    """Has the transmitter send these frames in long bursts, and then end its stream."""
    for number, frame in enumerate(frames, 1):
        timing = {"tx_time": start_s} if start_s and number == 1 else {}
        transmitter.send(frame, {"more": number % FRAMES_PER_BURST > 0, **timing})
    transmitter.finish()


def modulate(
    frames: Sequence[bytes],
    mode: Mode,
    sample_rate_hz: float,
    is_iq: bool,
    write: Callable[[Samples], object],
    preamble_s: float = PREAMBLE_S,
) -> None:
    """Calls `write` with each chunk of the frames' signal. A chunk is valid only in that call."""
    transmitter = ax25_transmitter(mode, sample_rate_hz, is_iq, preamble_s)
    queue_frames(transmitter, frames)
    render([transmitter], is_iq, write)


def render(chain: Sequence[Any], is_iq: bool, write: Callable[[Samples], object]) -> None:
    """Connects the blocks in order, and calls `write` with each chunk of their stream."""
    sink = _call_sink(write, is_iq)
    flowgraph = gr.top_block("transmission")
    flowgraph.connect(*chain, sink)
    run_to_end(flowgraph)
    if sink.error:
        raise sink.error


class _call_sink(gr.sync_block):
    def __init__(self, write: Callable[[Samples], object], is_iq: bool) -> None:
        super().__init__("call_sink", [np.complex64 if is_iq else np.float32], None)
        self._write = write
        self.error: Exception | None = None

    def work(self, input_items: Any, output_items: Any) -> int:
        try:
            self._write(input_items[0])
        except Exception as error:  # raised here, it would hang the flowgraph
            self.error = error
            return -1
        return len(input_items[0])
