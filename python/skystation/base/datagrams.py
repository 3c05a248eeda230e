# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples that another program streams over UDP, with no header."""

import contextlib
import select
import socket

from .network import bind_both

_WAIT_S = 0.1  # A silent stream may hold up a stopping flowgraph for so long.
_SOCKET_BUFFER_BYTES = 4 << 20
_LARGEST_DATAGRAM_BYTES = 65536


class Datagrams:
    """Listens at once. `port` is the system's choice if 0 was asked for."""

    def __init__(self, host: str, port: int, sample_bytes: int) -> None:
        self._sockets = bind_both(host, port, socket.SOCK_DGRAM)
        for one in self._sockets:
            one.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _SOCKET_BUFFER_BYTES)
            one.setblocking(False)
        self.port = int(self._sockets[0].getsockname()[1])
        self._sample_bytes, self._unread = sample_bytes, bytearray()

    def read(self, most_samples: int, wait: bool = True) -> bytes:
        """Whole samples; none if nothing comes for a moment."""
        wanted_bytes = most_samples * self._sample_bytes
        wait_s = _WAIT_S if wait and not self._unread else 0
        for ready in select.select(self._sockets, [], [], wait_s)[0]:
            with contextlib.suppress(BlockingIOError):
                while len(self._unread) < wanted_bytes:
                    datagram = ready.recv(_LARGEST_DATAGRAM_BYTES)
                    # A stray byte would garble every later sample.
                    self._unread += datagram[: len(datagram) - len(datagram) % self._sample_bytes]
        data = bytes(self._unread[:wanted_bytes])
        del self._unread[:wanted_bytes]
        return data
