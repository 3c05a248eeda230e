# SPDX-License-Identifier: GPL-3.0-or-later
"""One of a radio's UDP ports."""

import socket
from contextlib import suppress
from pathlib import Path

PACKET_COST_BYTES = 2400  # what Linux charges a socket's buffer for one full packet
# A real radio's network never waits. This one keeps within the buffers, so no test fails by chance.
MOST_BUFFERED_PACKETS = (
    min(int(Path("/proc/sys/net/core/rmem_max").read_text()), 1 << 20) // PACKET_COST_BYTES
)


class Port:
    """`handle` takes each datagram. `send` goes to whoever sent the last."""

    def __init__(self, address, number, options, handle):
        self._options, self._handle = options, handle
        self._host = None
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self.socket.bind((address, number))

    def serve(self):
        is_connected = not self._options.is_unplugged
        with suppress(BlockingIOError):
            while True:
                datagram, self._host = self.socket.recvfrom(2000, socket.MSG_DONTWAIT)
                if is_connected:
                    self._handle(datagram)

    def send(self, datagram):
        if self._host:
            self.socket.sendto(datagram, self._host)

    def room(self):
        """How many more packets the host's socket can hold; None if it has been closed."""
        wanted = f":{self._host[1]:04X}"
        for line in Path("/proc/net/udp").read_text().splitlines():
            _, local, _, _, queues, *_ = line.split()
            if local.endswith(wanted):
                return MOST_BUFFERED_PACKETS - int(queues[9:], 16) // PACKET_COST_BYTES
        return None
