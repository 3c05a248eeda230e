# SPDX-License-Identifier: GPL-3.0-or-later
"""The sockets behind `kiss_server`, served by a thread of their own."""

import asyncio
import contextlib
import logging
import socket
import threading
import time
from collections import deque
from collections.abc import Callable

from ...base.network import bind_both
from ...link import kiss
from ...link.access import ChannelAccess
from ...link.kiss_clients import Client, Outgoing, next_burst

MOST_CLIENTS = 64
MOST_UNREAD_BYTES = 256_000  # past this, a client that does not read misses frames

_MOST_WAITING_FRAMES = 128  # past this, a client is not read, and TCP makes it wait
_MOST_BYTES_PER_S = 1e6  # from one client, so that a flood cannot starve the receiver
_POLL_S = 0.01
_GOODBYE_S = 1.0
_WEB_REQUESTS = (b"GET ", b"POST ", b"PUT ", b"OPTIONS ")  # any web page can send these to loopback

_log = logging.getLogger(__name__)


class _TcpClient(Client):
    def __init__(
        self,
        access: ChannelAccess,
        is_ax25: bool,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
    ) -> None:
        super().__init__(access, self.deliver, is_ax25)
        self.reader, self.writer = reader, writer
        self._has_stalled = False

    def deliver(self, packet: bytes) -> None:
        if self.writer.is_closing():
            return
        if self.writer.transport.get_write_buffer_size() < MOST_UNREAD_BYTES:
            self.writer.write(packet)
        elif not self._has_stalled:
            self._has_stalled = True
            _log.warning("a KISS client has stopped reading, and will miss frames until it resumes")


class KissHub:
    """Passes heard frames to every client, and their frames to `transmit` when the channel allows.

    The port is taken at once, so that a clash shows before anything runs.
    """

    def __init__(
        self,
        host: str,
        port: int,
        access: ChannelAccess,
        transmit: Callable[[list[Outgoing]], None],
        is_ax25: bool = True,  # otherwise a client's frames may be of any length
    ) -> None:
        self._is_ax25 = is_ax25
        self._listeners = bind_both(host, port, socket.SOCK_STREAM)
        self.host, self.port = host, self._listeners[0].getsockname()[1]
        self._access, self._transmit = access, transmit
        self._clients: deque[_TcpClient] = deque()

    def start(self) -> None:
        if self._listeners[0].fileno() < 0:  # a flowgraph may be started again
            self._listeners = bind_both(self.host, self.port, socket.SOCK_STREAM)
        self._runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
        self._loop = self._runner.get_loop()
        self._has_frames, self._must_stop = asyncio.Event(), asyncio.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._loop.call_soon_threadsafe(self._must_stop.set)
        self._thread.join()

    def broadcast(self, frame: bytes, time_s: float | None = None) -> None:
        self.call(lambda: self._deliver(kiss.stamped(frame, time_s)))

    def call(self, action: Callable[[], None]) -> None:
        """Has the hub's thread do it."""
        self._loop.call_soon_threadsafe(action)

    def take_waiting(self) -> list[Outgoing]:
        """From the hub's thread: takes away all the frames that wait for the channel."""
        taken = [one for client in self._clients for one in client.waiting]
        for client in self._clients:
            client.waiting.clear()
        return taken

    def every_moment(self, is_finished: Callable[[], bool]) -> None:
        """From the hub's thread, as in `transmit`: keeps calling this there, until it is true."""
        if not is_finished():
            self._loop.call_later(_POLL_S, self.every_moment, is_finished)

    def _run(self) -> None:
        with self._runner:
            self._runner.run(self._serve())

    async def _serve(self) -> None:
        servers = [await asyncio.start_server(self._attend, sock=one) for one in self._listeners]
        sender = asyncio.create_task(self._send_bursts())
        await self._must_stop.wait()
        sender.cancel()
        for server in servers:
            server.close()
        for client in self._clients:
            client.waiting.clear()
            client.writer.close()  # after what has been written
        give_up_s = time.monotonic() + _GOODBYE_S
        while self._clients and time.monotonic() < give_up_s:
            await asyncio.sleep(_POLL_S)

    def _deliver(self, packet: bytes) -> None:
        for client in self._clients:
            client.deliver(packet)

    async def _attend(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if not self._make_room():
            _log.warning("refused a KISS client: %d are connected already", MOST_CLIENTS)
            writer.close()
            return
        client = _TcpClient(self._access, self._is_ax25, reader, writer)
        self._clients.append(client)
        with contextlib.suppress(OSError, asyncio.CancelledError):
            await self._read(client)
            await writer.wait_closed()  # a client that has finished sending may still listen
        writer.transport.abort()
        with contextlib.suppress(asyncio.CancelledError):
            while client.waiting:
                await asyncio.sleep(_POLL_S)
        self._clients.remove(client)

    def _make_room(self) -> bool:
        if len(self._clients) < MOST_CLIENTS:
            return True
        finished = [one for one in self._clients if one.reader.at_eof() and not one.waiting]
        for client in finished:
            client.writer.close()
        return bool(finished)

    async def _read(self, client: _TcpClient) -> None:
        chunk = await client.reader.read(4096)
        if chunk.startswith(_WEB_REQUESTS):
            raise ConnectionAbortedError
        while chunk:
            client.feed(chunk)
            if client.waiting:
                self._has_frames.set()
            await asyncio.sleep(len(chunk) / _MOST_BYTES_PER_S)
            while len(client.waiting) >= _MOST_WAITING_FRAMES:
                await asyncio.sleep(_POLL_S)
            chunk = await client.reader.read(4096)

    async def _send_bursts(self) -> None:
        while await self._has_frames.wait():
            await asyncio.sleep(_POLL_S)  # also lets frames written together share a burst
            while not self._access.request(time.monotonic()):
                await asyncio.sleep(min(_POLL_S, self._access.deadline_s - time.monotonic()))
            if burst := next_burst(self._clients, self._access):
                self._transmit(burst)
            if not any(client.waiting for client in self._clients):
                self._has_frames.clear()
