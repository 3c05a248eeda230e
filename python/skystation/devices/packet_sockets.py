# SPDX-License-Identifier: GPL-3.0-or-later
"""Sockets as mission software uses them: one packet in a datagram, or space packets on a stream."""

import logging
import select
import socket
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread

from ..base.network import bind_both
from ..products.packets.space_packets import split_packets

log = logging.getLogger(__name__)

MOST_CLIENTS = 64
_STALLED_S = 3  # A client that reads nothing for this long is dropped.
_POLL_S = 0.1
_BETWEEN_READS_S = 0.001  # A flood can then neither starve the receiver nor fill the memory.
_MOST_DATAGRAM_BYTES = 65_536
# Any web page can send this start of a TLS greeting to loopback, and it reads as a packet.
_TLS_GREETING = b"\x16\x03\x01"

Take = Callable[[bytes], None]


class _Listener(ABC):
    """Takes its port at once, and serves its sockets on a thread of its own."""

    def __init__(self, host: str, port: int, kind: socket.SocketKind, take: Take | None) -> None:
        self._listeners, self._take = bind_both(host, port, kind), take
        self.port = int(self._listeners[0].getsockname()[1])
        self.name = f"{'TCP' if kind == socket.SOCK_STREAM else 'UDP'} on {host}:{self.port}"
        self._clients: dict[socket.socket, bytes] = {}  # with the start of each one's next packet
        self._must_stop = Event()
        self._thread = Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._must_stop.set()
        self._thread.join()
        for one in *self._listeners, *self._clients:
            one.close()

    def _serve(self) -> None:
        while not self._must_stop.is_set():
            for ready in select.select([*self._listeners, *self._clients], [], [], _POLL_S)[0]:
                with suppress(OSError):
                    self._attend(ready)
                time.sleep(_BETWEEN_READS_S)

    @abstractmethod
    def _attend(self, ready: socket.socket) -> None: ...


class DatagramListener(_Listener):
    def __init__(self, host: str, port: int, take: Take) -> None:
        super().__init__(host, port, socket.SOCK_DGRAM, take)

    def _attend(self, ready: socket.socket) -> None:
        if (datagram := ready.recv(_MOST_DATAGRAM_BYTES)) and self._take:
            self._take(datagram)


class PacketServer(_Listener):
    """The packets' own length fields divide the stream. With no `take`, clients only listen."""

    def __init__(self, host: str, port: int, take: Take | None = None) -> None:
        super().__init__(host, port, socket.SOCK_STREAM, take)

    def broadcast(self, packet: bytes) -> None:
        for client in list(self._clients):
            try:
                client.sendall(packet)
            except OSError as error:
                if isinstance(error, TimeoutError):
                    log.warning("%s: dropped a client that had stopped reading", self.name)
                with suppress(OSError):  # After half a packet it could not find the next.
                    client.shutdown(socket.SHUT_RDWR)

    def _attend(self, ready: socket.socket) -> None:
        if ready in self._listeners:
            self._admit(ready.accept()[0])
        elif not self._read(ready):
            del self._clients[ready]
            ready.close()

    def _admit(self, client: socket.socket) -> None:
        if len(self._clients) < MOST_CLIENTS:
            client.settimeout(_STALLED_S)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            self._clients[client] = b""
        else:
            log.warning("%s: refused a client, since %d are connected", self.name, MOST_CLIENTS)
            client.close()

    def _read(self, client: socket.socket) -> bool:
        """Whether the client stays."""
        chunk = b""
        with suppress(OSError):
            chunk = client.recv(1024)
        if not self._take:
            return bool(chunk)
        unread = self._clients[client] + chunk
        is_greeting = unread.startswith(_TLS_GREETING)
        packets, rest = ([], unread) if is_greeting else split_packets(unread)
        for packet in packets:
            self._take(packet)
        self._clients[client] = rest
        if rest and (is_greeting or not chunk or rest[0] >> 5):
            log.warning("%s: dropped a client whose bytes are no whole space packet", self.name)
            return False
        return bool(chunk)
