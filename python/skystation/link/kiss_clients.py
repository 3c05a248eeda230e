# SPDX-License-Identifier: GPL-3.0-or-later
"""A TNC's dealings with its clients: whose frames go next, and what is only garbage."""

from __future__ import annotations

import logging
import math
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from . import kiss
from .access import ChannelAccess
from .address import Address
from .frames import parse, ui_frame

log = logging.getLogger(__name__)

_SHORTEST_FRAME_BYTES = 15
_ACK_BYTES = 2
_WARNING_INTERVAL_S = 60  # for each cause, since noise would bring thousands
_LEAVE_KISS = kiss.Packet(15, 15, b"")  # which programs send as they close
_LONGEST_BURST_S = 20.0
_IDENTIFY_EVERY_S = 600.0

_AnyClient = TypeVar("_AnyClient", bound="Client")


class Outgoing(NamedTuple):
    frame: bytes
    acknowledge: Callable[[], None] | None = None  # for when it has gone


class Client:
    """Reads one client's stream. Its settings take effect at once, and its frames wait."""

    def __init__(
        self, access: ChannelAccess, deliver: Callable[[bytes], None], is_ax25: bool = True
    ) -> None:
        self._is_ax25 = is_ax25
        self.waiting: deque[Outgoing] = deque()
        self._access, self._deliver = access, deliver
        self._decoder = kiss.Decoder()
        self._follows_garbage = False
        self._next_warning_s: dict[str, float] = {}

    def feed(self, chunk: bytes) -> None:
        malformed = self._decoder.malformed
        for packet in self._decoder.feed(chunk):
            fault = _fault(packet, _SHORTEST_FRAME_BYTES if self._is_ax25 else 1)
            is_suspect, self._follows_garbage = self._follows_garbage, bool(fault)
            # Noise throws up well-formed packets by chance, but seldom two in a row.
            if not fault and is_suspect and not parse(_frame(packet) or b""):
                fault = "it came after garbage"
            if not fault:
                self._take(packet)
            elif packet != _LEAVE_KISS:
                self._warn(fault)
        if self._decoder.malformed > malformed:
            self._warn(f"it is wrongly escaped, or longer than {kiss.MAX_PACKET_BYTES} bytes")

    def _take(self, packet: kiss.Packet) -> None:
        if packet.command == kiss.Command.DATA:
            self.waiting.append(Outgoing(packet.data))
        elif packet.command == kiss.Command.ACK_MODE:
            answer = kiss.encode(packet.data[:_ACK_BYTES], packet.command)
            self.waiting.append(Outgoing(packet.data[_ACK_BYTES:], partial(self._deliver, answer)))
        elif packet.command == kiss.Command.SET_HARDWARE:
            self._warn("there is no hardware to set")
        else:
            self._access.settings = self._access.settings.after(packet.command, packet.data[0])

    def _warn(self, cause: str) -> None:
        if time.monotonic() >= self._next_warning_s.get(cause, -math.inf):
            self._next_warning_s[cause] = time.monotonic() + _WARNING_INTERVAL_S
            log.warning("dropped a packet from a KISS client: %s", cause)


def _frame(packet: kiss.Packet) -> bytes | None:
    if packet.command == kiss.Command.ACK_MODE:
        return packet.data[_ACK_BYTES:]
    return packet.data if packet.command == kiss.Command.DATA else None


def _fault(packet: kiss.Packet, shortest_bytes: int) -> str | None:
    if packet.port != 0:
        return "it is for another port than 0, the only one"
    if (frame := _frame(packet)) is not None:
        return "it is too short for a frame" if len(frame) < shortest_bytes else None
    is_setting = packet.command <= kiss.Command.FULL_DUPLEX and len(packet.data) == 1
    if is_setting or (packet.command == kiss.Command.SET_HARDWARE and packet.data.isascii()):
        return None
    return "its command is not known"


def next_burst(clients: deque[_AnyClient], access: ChannelAccess) -> list[Outgoing]:
    """A frame from each client in turn, so that one with many does not hold up the others."""
    burst: list[Outgoing] = []
    spare_s: float = _LONGEST_BURST_S
    while spare_s > 0 and any(client.waiting for client in clients):
        if clients[0].waiting:
            burst.append(clients[0].waiting.popleft())
            spare_s = _LONGEST_BURST_S - access.air_time_s(one.frame for one in burst)
        clients.rotate(-1)
    return burst


class Identifier:
    """Adds the station's call sign to a burst, when ten minutes have passed without it.

    It goes in a frame to ID, or bare where a frame of `most_bytes` has no room for AX.25's header.
    """

    def __init__(self, address: Address, most_bytes: float = math.inf) -> None:
        self._address, name = address, str(address)
        addressed = ui_frame(name, "ID", name.encode())
        self._signature = addressed if len(addressed) <= most_bytes else name.encode()
        self._due_s = -math.inf

    def signed(self, burst: list[bytes], now_s: float) -> list[bytes]:
        if not any(map(self._shows_callsign, burst)):
            if now_s < self._due_s:
                return burst
            burst = [*burst, self._signature]
        self._due_s = now_s + _IDENTIFY_EVERY_S
        return burst

    def _shows_callsign(self, data: bytes) -> bool:
        frame = parse(data)
        senders = (frame.source, *frame.path[: frame.repeated]) if frame else ()
        return any(sender.callsign == self._address.callsign for sender in senders)
