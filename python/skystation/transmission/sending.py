# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts through a radio."""

from collections.abc import Callable, Sequence
from threading import Thread
from typing import Any

from gnuradio import gr

from ..devices.radio import Radio
from ..devices.radio.ends import RadioSink
from ..errors import Failure

POLL_S = 0.1


def transmit(radio: Radio, chain: Sequence[Any], should_stop: Callable[[], bool]) -> None:
    """Connects the blocks in order to the radio, and returns when their stream has left it."""
    sink = radio.sink
    assert sink
    if should_stop():
        raise Failure("stopped before anything was sent")
    flowgraph = gr.top_block("transmission", catch_exceptions=True)
    flowgraph.connect(*chain, sink)
    flowgraph.start()
    waiter = Thread(target=flowgraph.wait, daemon=True)
    waiter.start()
    try:
        while waiter.is_alive():
            if should_stop():
                raise Failure("stopped before everything was sent")
            waiter.join(POLL_S)
            _check(sink)
        sink.drain()
        _check(sink)
    finally:
        flowgraph.stop()
        waiter.join()


def _check(sink: RadioSink) -> None:
    sink.check()
    if sink.events["time_error"]:
        raise Failure("the start time had passed when the burst reached the radio")
