# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiver audio from the network, as GQRX and SDR++ send it."""

import contextlib
import select
import socket
import time
from typing import Any

import numpy as np
from gnuradio import gr

from ...base.network import GQRX_PORT, LOOPBACK, bind_both

_WAIT_S = 0.1
_PAUSE_S = 1.0
_FLUSH_SAMPLES = 96_000
_SOCKET_BUFFER_BYTES = 4 << 20


class udp_audio_source(gr.sync_block):
    """Datagrams of 16-bit little-endian mono samples, of any length, as floats.

    When the stream pauses, silence follows once, so that no frame stays behind in a receiver.
    """

    def __init__(self, port: int = GQRX_PORT, host: str = LOOPBACK) -> None:
        super().__init__("udp_audio_source", None, [np.float32])
        self._sockets = bind_both(host, port, socket.SOCK_DGRAM)
        for one in self._sockets:
            one.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _SOCKET_BUFFER_BYTES)
            one.setblocking(False)
        self._unread = bytearray()
        self._heard_s: float | None = None

    def port(self) -> int:
        """The UDP port, which the system chose if 0 was asked for."""
        return int(self._sockets[0].getsockname()[1])

    def work(self, _: Any, outputs: Any) -> int:
        output = outputs[0]
        if not self._unread:
            self._receive(2 * len(output))
        count = min(len(output), len(self._unread) // 2)
        output[:count] = np.frombuffer(self._unread[: 2 * count], "<i2") / 32768
        del self._unread[: 2 * count]
        return count

    def _receive(self, wanted_bytes: int) -> None:
        if ready := select.select(self._sockets, [], [], _WAIT_S)[0]:
            self._heard_s = time.monotonic()
            with contextlib.suppress(BlockingIOError):
                while len(self._unread) < wanted_bytes:
                    datagram = ready[0].recv(65536)
                    # A stray byte would swap the halves of every later sample.
                    self._unread += datagram[: len(datagram) & ~1]
        elif self._heard_s is not None and time.monotonic() > self._heard_s + _PAUSE_S:
            self._heard_s = None
            self._unread += bytes(2 * _FLUSH_SAMPLES)
