# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiver audio from the network, as GQRX and SDR++ send it."""

import time
from typing import Any

import numpy as np
from gnuradio import gr

from ...base.datagrams import Datagrams
from ...base.network import GQRX_PORT, LOOPBACK

_PAUSE_S = 1.0
_FLUSH_SAMPLES = 96_000


class udp_audio_source(gr.sync_block):
    """Datagrams of 16-bit little-endian mono samples, of any length, as floats.

    When the stream pauses, silence follows once, so that no frame stays behind in a receiver.
    """

    def __init__(self, port: int = GQRX_PORT, host: str = LOOPBACK) -> None:
        super().__init__("udp_audio_source", None, [np.float32])
        self._datagrams = Datagrams(host, port, sample_bytes=2)
        self._zeros_due = 0
        self._heard_s: float | None = None

    def port(self) -> int:
        """The UDP port, which the system chose if 0 was asked for."""
        return self._datagrams.port

    def work(self, _: Any, outputs: Any) -> int:
        output = outputs[0]
        if count := min(self._zeros_due, len(output)):
            output[:count] = 0
            self._zeros_due -= count
            return count
        samples = np.frombuffer(self._datagrams.read(len(output)), "<i2")
        output[: len(samples)] = samples / 32768
        if len(samples):
            self._heard_s = time.monotonic()
        elif self._heard_s is not None and time.monotonic() > self._heard_s + _PAUSE_S:
            self._heard_s, self._zeros_due = None, _FLUSH_SAMPLES
        return len(samples)
