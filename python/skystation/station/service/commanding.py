# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands from KISS clients: sent in their satellite's pass or refused, and logged either way."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from ...base.errors import InputError
from ...base.units import format_time
from ...blocks.link.kiss_hub import KissHub
from ...config.file import Config
from ...config.uplink import Uplink
from ...link.access import AccessSettings, ChannelAccess
from ...link.kiss_clients import Outgoing
from ...orbit import look
from ...results.heard import Frame, Heard
from .slots import Slot, Visit
from .worker import Worker

log = logging.getLogger(__name__)

_LATENCY_S = 1  # from here to the antenna, at most
_PATIENCE_S = 30  # after a burst should have ended, for the radio to say that it has
_ECHO_S = 2  # after a burst, in which the receiver may still give what it overheard of it

Burst = list[Outgoing]


class CommandPort:
    """One satellite's KISS port. It is also an output, which gives clients its frames."""

    def __init__(self, satellite: str, uplink: Uplink) -> None:
        self.satellite, self.uplink = satellite, uplink
        self.number: int | None = None  # of the satellite, once it has had a pass
        self.waiting: deque[Burst] = deque()
        mode, at_once = uplink.mode, AccessSettings(full_duplex=True)
        self._access = ChannelAccess(at_once, mode.baud, gear=mode.gear, framing=mode.framing)
        self._hub = KissHub(*uplink.listen, self._access, self._take, is_ax25=False)
        self.name = f"KISS on {uplink.listen[0]}:{self._hub.port}"
        self._hub.start()
        log.info("commands for %s come from %s", satellite, self.name)

    def write(self, heard: Heard) -> None:
        is_ours = self.number is not None and heard.notes.get("number") == self.number
        if is_ours and isinstance(heard, Frame) and heard.is_passed_on(False):
            self._hub.broadcast(heard.data)

    def close(self) -> None:
        self._hub.stop()

    def can_carry(self, one: Outgoing) -> bool:
        return len(one.frame) <= self.uplink.mode.framing.most_bytes

    def duration_s(self, burst: Burst) -> float:
        """From being handed over until it has gone."""
        air_s = self._access.air_time_s(one.frame for one in burst)
        return _LATENCY_S + self.uplink.preamble_s + air_s

    def acknowledge(self, burst: Burst) -> None:
        for one in burst:
            if one.acknowledge:
                self._hub.call(one.acknowledge)

    def _take(self, burst: Burst) -> None:
        # Clients are read no faster than their frames could be sent.
        if all(map(self.can_carry, burst)):
            self._access.occupy([one.frame for one in burst], time.monotonic())
        self.waiting.append(burst)


@dataclass
class _Link:
    """The transmitter, while a receiving process has it."""

    port: CommandPort
    visit: Visit
    send: Callable[[list[bytes]], None]
    bursts_sent: int = 0
    in_flight: Burst | None = None
    overdue_s: float = math.inf  # on the monotonic clock


class Commander:
    """Hands over one burst at a time, so that each is judged at the moment when it would go.

    Its `ports` are outputs, and close with the others. `record` takes the log's lines.
    """

    def __init__(
        self,
        config: Config,
        now_s: Callable[[], float],
        record: Callable[[Mapping[str, object]], None],
    ) -> None:
        uplinks = [(one.name, one.uplink) for one in config.satellites if one.uplink]
        if uplinks and not config.callsign:
            raise InputError(
                "an `uplink` needs your call sign; set `callsign` in the configuration"
            )
        taken = [uplink.listen for _, uplink in uplinks if uplink.listen[1]]
        if len(set(taken)) < len(taken):
            raise InputError("give each `uplink` a port of its own, with `listen`")
        self.ports = [CommandPort(*pair) for pair in uplinks]
        self._config, self._now_s, self._record = config, now_s, record
        self._link: _Link | None = None
        self._echoes: tuple[set[bytes], float] = set(), 0

    def attend(self, slot: Slot) -> None:
        """Lets each port know its satellite's frames."""
        for visit in slot.visits:
            if port := self._port_of(visit):
                port.number = visit.number

    def follow(
        self, visit: Visit, worker: Worker, bursts_sent: int, damage: str | None
    ) -> list[Frame]:
        """Takes the state of the transmitter, and gives the frames that have now left it."""
        if not self._link and (port := self._port_of(visit)):
            self._link = _Link(port, visit, worker.send)
        link = self._link
        if not link or bursts_sent == link.bursts_sent:
            return []
        link.bursts_sent = bursts_sent
        if not link.in_flight:  # it was given up
            return []
        burst, mode = link.in_flight, link.port.uplink.mode
        self._conclude(link, "unconfirmed" if damage else "sent", damage)
        if damage:
            return []
        link.port.acknowledge(burst)
        sent = Frame(b"", mode.name, contents=mode.contents, time_s=self._now_s(), is_sent=True)
        return [replace(sent, data=one.frame) for one in burst]

    def close(self) -> None:
        """The transmitter has gone. What was waiting for it is refused."""
        if self._link and self._link.in_flight:
            self._conclude(self._link, "unconfirmed", "the radio stopped before it said so")
        self._link = None
        self.step()

    def is_echo(self, heard: Heard) -> bool:
        """Whether the receiver merely overheard our own transmitter."""
        frames, until_s = self._echoes
        return isinstance(heard, Frame) and heard.data in frames and time.monotonic() < until_s

    def step(self) -> None:
        if self._link and self._link.in_flight and time.monotonic() > self._link.overdue_s:
            self._conclude(self._link, "unconfirmed", "the radio never said so")
        for port in self.ports:
            link = self._link if self._link and self._link.port is port else None
            while port.waiting and not (link and link.in_flight):
                burst = port.waiting.popleft()
                if reason := self._refusal(link, burst):
                    self._log(port, burst, "refused", reason)
                elif link:
                    self._log(port, burst, "sending")
                    link.in_flight = burst
                    link.overdue_s = time.monotonic() + port.duration_s(burst) + _PATIENCE_S
                    self._echoes = {one.frame for one in burst}, math.inf
                    link.send([one.frame for one in burst])

    def _port_of(self, visit: Visit) -> CommandPort | None:
        return next((one for one in self.ports if one.uplink is visit.downlink.uplink), None)

    def _refusal(self, link: _Link | None, burst: Burst) -> str | None:
        if not link or not self._config.station:
            if self._link:
                return f"the transmitter is in use for {self._link.visit.name}"
            return "the station is not in a pass of this satellite, with its transmitter ready"
        uplink, now_s = link.port.uplink, self._now_s()
        if not all(map(link.port.can_carry, burst)):
            return (
                f"{uplink.mode.name} carries at most {uplink.mode.framing.most_bytes} bytes a frame"
            )
        end_s = now_s + link.port.duration_s(burst)
        seen = look(link.visit.overpass.satellite, self._config.station, [now_s, end_s])
        if (lowest_deg := seen.elevation_deg.min()) < uplink.min_elevation_deg:
            return f"it would go at {lowest_deg:.1f}°, below {uplink.min_elevation_deg:g}°"
        if not (link.visit.start_s <= now_s and end_s <= link.visit.end_s):
            return "it would go outside the station's time for this satellite"
        return None

    def _conclude(self, link: _Link, outcome: str, reason: str | None) -> None:
        burst, link.in_flight = link.in_flight or [], None
        self._echoes = self._echoes[0], time.monotonic() + _ECHO_S
        self._log(link.port, burst, outcome, reason)

    def _log(
        self, port: CommandPort, burst: Burst, outcome: str, reason: str | None = None
    ) -> None:
        about = {"time": format_time(self._now_s()), "satellite": port.satellite}
        about |= {"mode": port.uplink.mode.name, "outcome": outcome}
        for one in burst:
            why = {"reason": reason} if reason else {}
            self._record(
                {
                    **about,
                    "callsign": self._config.callsign,
                    "freq_hz": port.uplink.frequency_hz,
                    **why,
                    "hex": one.frame.hex(),
                }
            )
        if reason:
            frames = f"{len(burst)} frame{'s' * (len(burst) > 1)}"
            log.warning("%s for %s %s: %s", frames, port.satellite, outcome, reason)
