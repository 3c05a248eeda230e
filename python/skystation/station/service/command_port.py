# SPDX-License-Identifier: GPL-3.0-or-later
"""Where one satellite's commands come in: KISS, which also gives its frames, UDP and TCP."""

import logging
import math
import time
from collections import deque

from ...blocks.link.kiss_hub import KissHub
from ...config.uplink import Uplink
from ...devices.packet_sockets import DatagramListener, PacketServer
from ...link.access import AccessSettings, ChannelAccess
from ...link.kiss_clients import Outgoing
from ...results.heard import Frame, Heard
from .feeds import may_be_from

log = logging.getLogger(__name__)

_LATENCY_S = 1  # from here to the antenna, at most
_QUIET_LOOKS = 8  # a hundredth of a second apart, after which the clients' queues count as empty
_MOST_WAITING = 1000

Burst = list[Outgoing]


class CommandPort:
    """It is also an output. Bursts gather in `waiting`, or in `dropped` behind a refused one."""

    def __init__(self, satellite: str, uplink: Uplink, callsign: str) -> None:
        self.satellite, self.uplink, self._callsign = satellite, uplink, callsign
        uplink.frame_for(b"", callsign)  # A call sign that AX.25 cannot carry must show now.
        self.number: int | None = None  # of the satellite, once it has had a pass
        self.waiting: deque[Burst] = deque()
        self.dropped: deque[Burst] = deque()
        self._looks_left = 0  # while the queue is being dropped
        self._access = ChannelAccess(AccessSettings(full_duplex=True), uplink.mode)
        self._hub = KissHub(*uplink.listen, self._access, self._take, is_ax25=False)
        self.name = f"KISS on {uplink.listen[0]}:{self._hub.port}"
        self._hub.start()
        log.info("commands for %s come from %s", satellite, self.name)
        kinds = (DatagramListener, uplink.listen_udp), (PacketServer, uplink.listen_tcp)
        self.inlets = [kind(*address, self._take_bare) for kind, address in kinds if address]
        for inlet in self.inlets:
            log.info("commands for %s come from %s", satellite, inlet.name)

    def write(self, heard: Heard) -> None:
        if (
            may_be_from(self.number, heard)
            and isinstance(heard, Frame)
            and heard.is_passed_on(False)
        ):
            self._hub.broadcast(heard.data)

    def close(self) -> None:
        self._hub.stop()
        for inlet in self.inlets:
            inlet.close()

    def objection(self, burst: Burst) -> str | None:
        """Why it cannot go, wherever the satellite is."""
        if len(self.waiting) > _MOST_WAITING:
            return f"more than {_MOST_WAITING} commands were waiting"
        return next(filter(None, (self.uplink.objection(one.frame) for one in burst)), None)

    def duration_s(self, burst: Burst) -> float:
        """From being handed over until it has gone."""
        air_s = self._access.air_time_s(one.frame for one in burst)
        return _LATENCY_S + self.uplink.preamble_s + air_s

    def acknowledge(self, burst: Burst) -> None:
        for one in burst:
            if one.acknowledge:
                self._hub.call(one.acknowledge)

    def drop_queue(self) -> None:
        """All that the clients have written so far goes to `dropped`, or is about to."""
        self._looks_left = _QUIET_LOOKS
        self._hub.call(lambda: self._hub.every_moment(self._drop_more))

    @property
    def is_dropping(self) -> bool:
        return self._looks_left > 0

    def _drop_more(self) -> bool:
        self._access.sending_until_s = -math.inf
        if burst := self._hub.take_waiting():
            self.waiting.append(burst)
        has_more = bool(self.waiting)
        while self.waiting:
            self.dropped.append(self.waiting.popleft())
        self._looks_left = _QUIET_LOOKS if has_more else max(self._looks_left - 1, 0)
        return not self.is_dropping

    def _take(self, burst: Burst) -> None:
        # Clients are read no faster than their frames could be sent.
        if not self.objection(burst):
            self._access.occupy([one.frame for one in burst], time.monotonic())
        self.waiting.append(burst)

    def _take_bare(self, command: bytes) -> None:
        self.waiting.append([Outgoing(self.uplink.frame_for(command, self._callsign))])
