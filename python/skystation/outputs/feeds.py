# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames and packets for mission software, such as Yamcs."""

import socket
import time
from collections.abc import Callable, Iterator

from ..base.network import resolve
from ..base.terminal import note
from ..config.feeds import FeedSettings
from ..devices.packet_sockets import PacketServer
from ..products.packets.space_packets import is_space_packet, packets_in, split_packets
from ..products.payloads import payload_of
from ..results.heard import Frame, Heard
from .dispatch import Output

_BETWEEN_DATAGRAMS_S = 0.0002  # A recording would otherwise overflow the listener's buffer.
_BURST_S = 0.002  # The pauses are taken together, since each costs more than its datagram.


def open_feeds(settings: FeedSettings, keeps_repaired: bool) -> Iterator[Output]:
    if settings.udp_frames:
        yield _UdpFeed("frames", *settings.udp_frames, lambda one: [one.data], keeps_repaired)
    if settings.udp_packets:
        yield _UdpFeed("packets", *settings.udp_packets, packets_of, keeps_repaired)
    if settings.tcp_packets:
        yield _TcpFeed(*settings.tcp_packets, keeps_repaired)


def packets_of(frame: Frame) -> list[bytes]:
    """Those that it completes; or else the space packets that fill it, after any AX.25 header."""
    if frame.notes.keys() & {"packets", "virtual_channel"}:
        return packets_in(frame.notes)
    packets, rest = split_packets(payload_of(frame.data).data)
    # Zeros may pad the frame, and they read as packets too.
    return [] if any(rest) else [one for one in packets if any(one)]


class _UdpFeed:
    def __init__(
        self,
        what: str,
        host: str,
        port: int,
        parts: Callable[[Frame], list[bytes]],
        keeps_repaired: bool,
    ) -> None:
        family, self._address = resolve(host, port, socket.SOCK_DGRAM)
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self.name, self._parts, self._keeps_repaired = f"UDP {host}:{port}", parts, keeps_repaired
        self._owed_s = 0.0
        note(f"{what} go to {self.name}")

    def write(self, heard: Heard) -> None:
        if isinstance(heard, Frame) and heard.is_passed_on(self._keeps_repaired):
            parts = self._parts(heard)
            for part in parts:
                self._socket.sendto(part, self._address)
                # The feed must stay well ahead of the link, however small its packets are.
                self._pause(min(_BETWEEN_DATAGRAMS_S, (heard.duration_s or 1) / 2 / len(parts)))

    def close(self) -> None:
        self._socket.close()

    def _pause(self, duration_s: float) -> None:
        self._owed_s += duration_s
        if self._owed_s >= _BURST_S:
            time.sleep(self._owed_s)
            self._owed_s = 0


class _TcpFeed:
    """It gives only space packets, since a client could not find the end of any other."""

    def __init__(self, host: str, port: int, keeps_repaired: bool) -> None:
        self._server, self._keeps_repaired = PacketServer(host, port), keeps_repaired
        self.name = self._server.name
        note(f"packets go to {self.name}")

    def write(self, heard: Heard) -> None:
        if isinstance(heard, Frame) and heard.is_passed_on(self._keeps_repaired):
            for packet in filter(is_space_packet, packets_of(heard)):
                self._server.broadcast(packet)

    def close(self) -> None:
        self._server.close()
