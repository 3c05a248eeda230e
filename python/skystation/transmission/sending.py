# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts through a radio."""

import time
from collections.abc import Callable, Sequence
from typing import Any

from gnuradio import gr

from ..base.errors import Failure
from ..blocks.running import connect_antennas
from ..devices.radio import Radio

POLL_S = 0.05
WARM_UP_S = 2  # before a timed start, for the flowgraph to get going


def transmit(
    radio: Radio,
    chain: Sequence[Any],
    should_stop: Callable[[], bool],
    start_s: float | None = None,
) -> None:
    """Connects the blocks in order to the radio, and returns only if all their stream has left it.

    Some radios are keyed for as long as their flowgraph runs, so it waits for `start_s` first.
    """
    sink = radio.sink
    assert sink
    while not (is_stopped := should_stop()) and time.time() < (start_s or 0) - WARM_UP_S:
        time.sleep(POLL_S)
    if is_stopped:
        raise Failure("stopped before anything was sent")
    flowgraph = gr.top_block("transmission", catch_exceptions=True)
    connect_antennas(flowgraph, [*chain, sink], sink.streams)
    flowgraph.start()
    is_sent = False
    try:
        while not is_sent:
            if should_stop():
                raise Failure("stopped before everything was sent")
            time.sleep(POLL_S)
            sink.check()
            if sink.damage():
                raise Failure("the signal did not go out whole")
            is_sent = sink.is_drained()
        if not sink.status().samples:
            raise Failure("there was nothing to send")
    finally:
        flowgraph.stop()
        flowgraph.wait()
        if not is_sent:
            sink.discard()
