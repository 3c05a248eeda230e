# SPDX-License-Identifier: GPL-3.0-or-later
"""A TNC's dealings with its clients: whose frames go next, and what is only garbage."""

from __future__ import annotations

import math
from collections import deque
from typing import TypeVar

from . import kiss
from .access import ChannelAccess
from .address import Address
from .frames import air_time_s, parse, ui_frame

_SHORTEST_FRAME_BYTES = 15
_LONGEST_BURST_S = 20.0
_IDENTIFY_EVERY_S = 600.0

_AnyClient = TypeVar("_AnyClient", bound="Client")


class Client:
    """Reads one client's stream. Its settings take effect at once, and its frames wait."""

    def __init__(self, access: ChannelAccess) -> None:
        self.waiting: deque[bytes] = deque()
        self._access = access
        self._decoder = kiss.Decoder()
        self._follows_garbage = False

    def feed(self, chunk: bytes) -> None:
        for packet in self._decoder.feed(chunk):
            is_suspect, self._follows_garbage = self._follows_garbage, not _is_well_formed(packet)
            if self._follows_garbage:
                continue
            # Noise throws up well-formed packets by chance, but seldom two in a row.
            if packet.command == kiss.Command.DATA:
                if not is_suspect or parse(packet.data):
                    self.waiting.append(packet.data)
            elif not is_suspect and packet.command != kiss.Command.SET_HARDWARE:
                self._access.settings = self._access.settings.after(packet.command, packet.data[0])


def _is_well_formed(packet: kiss.Packet) -> bool:
    if packet.port != 0:
        return False
    if packet.command == kiss.Command.DATA:
        return len(packet.data) >= _SHORTEST_FRAME_BYTES
    is_setting = packet.command <= kiss.Command.FULL_DUPLEX and len(packet.data) == 1
    return is_setting or (packet.command == kiss.Command.SET_HARDWARE and packet.data.isascii())


def next_burst(clients: deque[_AnyClient], baud: float) -> list[bytes]:
    """A frame from each client in turn, so that one with many does not hold up the others."""
    burst: list[bytes] = []
    spare_s = _LONGEST_BURST_S
    while spare_s > 0 and any(client.waiting for client in clients):
        if clients[0].waiting:
            burst.append(clients[0].waiting.popleft())
            spare_s -= air_time_s([len(burst[-1])], baud)
        clients.rotate(-1)
    return burst


class Identifier:
    """Adds the station's call sign to a burst, when ten minutes have passed without it."""

    def __init__(self, address: Address) -> None:
        self._address = address
        self._due_s = -math.inf

    def signed(self, burst: list[bytes], now_s: float) -> list[bytes]:
        if not any(map(self._shows_callsign, burst)):
            if now_s < self._due_s:
                return burst
            name = str(self._address)
            burst = [*burst, ui_frame(name, "ID", name.encode())]
        self._due_s = now_s + _IDENTIFY_EVERY_S
        return burst

    def _shows_callsign(self, data: bytes) -> bool:
        frame = parse(data)
        senders = (frame.source, *frame.path[: frame.repeated]) if frame else ()
        return any(sender.callsign == self._address.callsign for sender in senders)
