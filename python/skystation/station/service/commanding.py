# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands from clients and from the queue: sent in their pass or not, and logged either way."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ...base.errors import InputError
from ...base.units import format_time
from ...config.file import Config
from ...link.kiss_clients import Outgoing
from ...logs.records import UNSENT
from ...orbit import find_passes, look
from ...results.heard import Frame, Heard
from .archive import Archive
from .command_port import Burst, CommandPort
from .command_queue import CommandQueue, Queued
from .schedule import LEAD_S
from .slots import Slot, Visit
from .worker import Worker

log = logging.getLogger(__name__)

_PATIENCE_S = 30  # after a burst should have ended, for the radio to say that it has
_CLOCKS_APART_S = 1  # the station's and the samples', at most
_REMEMBERED_S = 600  # far longer than the receiver ever lags
_TOO_LATE = "it could not be sent before its expiry"


@dataclass
class _Transmission:
    """Frames of ours, and the sample times between which they may have been on the air."""

    frames: set[bytes]  # without the zeros with which a framing may pad them
    start_s: float
    end_s: float = math.inf


@dataclass
class _Link:
    """The transmitter, while a receiving process has it."""

    port: CommandPort
    visit: Visit
    send: Callable[[list[bytes]], None]
    bursts_sent: int = 0
    sample_time_s: float = math.nan  # of the latest sample that was received
    in_flight: Burst | None = None
    overdue_s: float = math.inf  # on the monotonic clock
    queued: Queued | None = None  # if that is what is in flight
    resumes_s: float = -math.inf  # when the next may go from the queue


class Commander:
    """Hands over one burst at a time, so that each is judged at the moment when it would go.

    Its `ports` are outputs, and close with the others.
    """

    def __init__(self, config: Config, now_s: Callable[[], float], archive: Archive) -> None:
        uplinks = [(one.name, one.uplink) for one in config.satellites if one.uplink]
        if uplinks and not config.callsign:
            raise InputError(
                "an `uplink` needs your call sign; set `callsign` in the configuration"
            )
        taken = [uplink.listen for _, uplink in uplinks if uplink.listen[1]]
        if len(set(taken)) < len(taken):
            raise InputError("give each `uplink` a port of its own, with `listen`")
        self.ports = [CommandPort(*pair, config.callsign or "") for pair in uplinks]
        self._queue = CommandQueue(archive.folder)
        self._config, self._now_s, self._archive = config, now_s, archive
        self._link: _Link | None = None
        self._turns: list[tuple[Visit, float, float]] = []  # when each is high enough
        self._sent: deque[_Transmission] = deque()
        self._unsettled: list[tuple[list[Queued], str, str]] = []  # until the disk takes them
        if cut_off := self._queue.in_state("sending"):
            self._unsettled.append((cut_off, "unconfirmed", "the station stopped as it went"))

    def attend(self, slot: Slot) -> None:
        """Lets each port know its satellite's frames, and finds when each can be commanded."""
        self._turns = []
        for visit in slot.visits:
            if (port := self._port_of(visit)) and (station := self._config.station):
                port.number, span_s = visit.number, (visit.start_s, visit.end_s)
                mask_deg = port.uplink.min_elevation_deg
                self._turns += [
                    (visit, max(one.aos_s, visit.start_s), min(one.los_s, visit.end_s))
                    for one in find_passes(visit.overpass.satellite, station, *span_s, mask_deg)
                ] or [(visit, -math.inf, -math.inf)]

    def due_visit(self, holder: Visit | None = None) -> Visit | None:
        """Who is to have the one transmitter: of those that are high enough the one with
        precedence, or else the next to be. With none left it stays with its `holder`."""
        now_s = self._now_s()
        ahead = [(visit, start_s) for visit, start_s, end_s in self._turns if end_s > now_s]
        if holder and (not ahead or (self._link and self._link.in_flight)):
            return holder
        ahead = ahead or [(visit, start_s) for visit, start_s, _ in self._turns]
        return min(ahead, key=lambda turn: max(turn[1] - LEAD_S, now_s), default=(None,))[0]

    def follow(
        self, visit: Visit, worker: Worker, time_s: float, bursts_sent: int, damage: str | None
    ) -> list[Frame]:
        """Takes the state of the transmitter at a sample time, and gives the frames now sent."""
        if not self._link and (port := self._port_of(visit)):
            self._link = _Link(port, visit, worker.send)
        if not (link := self._link):
            return []
        link.sample_time_s, before, link.bursts_sent = time_s, link.bursts_sent, bursts_sent
        if bursts_sent == before or not link.in_flight:  # or it was given up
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
        if not isinstance(heard, Frame) or heard.time_s is None:
            return False
        data, time_s = heard.data.rstrip(b"\0"), heard.time_s
        return any(data in one.frames and one.start_s < time_s < one.end_s for one in self._sent)

    def step(self) -> None:
        if self._link and self._link.in_flight and time.monotonic() > self._link.overdue_s:
            self._conclude(self._link, "unconfirmed", "the radio never said so")
        for port in self.ports:
            link = self._link if self._link and self._link.port is port else None
            while port.dropped:
                self._log(port, port.dropped.popleft(), "refused", "one before it was refused")
            while port.waiting and not port.is_dropping and not (link and link.in_flight):
                burst = port.waiting.popleft()
                if reason := self._refusal(link, burst) or (link and self._send(link, burst)):
                    # The end of a sequence may do harm without its beginning.
                    port.drop_queue()
                    self._log(port, burst, "refused", reason)
        with suppress(OSError):  # Nothing goes from a queue that the disk cannot keep up to date.
            self._step_queue()

    def _step_queue(self) -> None:
        while self._unsettled:
            self._settle(*self._unsettled[0])
            del self._unsettled[0]
        now_s = self._now_s()
        if late := [one for one in self._queue.in_state("waiting") if one.expires_s <= now_s]:
            self._settle(late, "expired", _TOO_LATE)
        link = self._link
        if not link or link.in_flight or now_s < link.resumes_s:
            return
        due = (one for one in self._queue.in_state("waiting") if one.is_due_in(link.visit.overpass))
        if not (first := next(due, None)):
            return
        burst = [Outgoing(first.frame)]
        if reason := link.port.uplink.objection(first.frame):  # The uplink has been changed since.
            self._settle([first], "refused", reason)
        elif now_s + link.port.duration_s(burst) > first.expires_s:
            self._settle([first], "expired", _TOO_LATE)
        elif not self._refusal(link, burst) and self._queue.take(first):
            link.queued = first
            if reason := self._send(link, burst):
                link.queued = None
                self._unsettled.append(([first], "refused", reason))

    def _settle(self, commands: Sequence[Queued], state: str, reason: str) -> None:
        """Ends them in the queue, and logs those that never reached the radio."""
        for one in self._queue.conclude(commands, state, reason):
            if one.state in UNSENT:
                about = {"time": format_time(self._now_s()), "satellite": one.satellite}
                ending = {"outcome": one.state, "reason": one.reason, "queue_id": one.id}
                self._archive.log_command({**about, **ending, "hex": one.frame.hex()})
            if one.state != "sent":
                log.warning("queued command %d %s: %s", one.id, one.state, one.reason)

    def _port_of(self, visit: Visit) -> CommandPort | None:
        return next((one for one in self.ports if one.uplink is visit.downlink.uplink), None)

    def _refusal(self, link: _Link | None, burst: Burst) -> str | None:
        if not link or not self._config.station:
            if self._link:
                return f"the transmitter is in use for {self._link.visit.name}"
            return "the station is not in a pass of this satellite, with its transmitter ready"
        uplink, now_s = link.port.uplink, self._now_s()
        if reason := link.port.objection(burst):
            return reason
        end_s = now_s + link.port.duration_s(burst)
        seen = look(link.visit.overpass.satellite, self._config.station, [now_s, end_s])
        if (lowest_deg := seen.elevation_deg.min()) < uplink.min_elevation_deg:
            return f"it would go at {lowest_deg:.1f}°, below {uplink.min_elevation_deg:g}°"
        if not (link.visit.start_s <= now_s and end_s <= link.visit.end_s):
            return "it would go outside the station's time for this satellite"
        return None

    def _send(self, link: _Link, burst: Burst) -> str | None:
        """Gives the reason if it does not."""
        if not self._archive.log_command_now(self._records(link.port, burst, "sending")):
            return "the disk does not take its record"
        link.in_flight = burst
        link.overdue_s = time.monotonic() + link.port.duration_s(burst) + _PATIENCE_S
        start_s = min(self._now_s(), link.sample_time_s) - _CLOCKS_APART_S
        while self._sent and self._sent[0].end_s < start_s - _REMEMBERED_S:
            self._sent.popleft()
        self._sent.append(_Transmission({one.frame.rstrip(b"\0") for one in burst}, start_s))
        link.send([one.frame for one in burst])
        return None

    def _conclude(self, link: _Link, outcome: str, reason: str | None) -> None:
        burst, link.in_flight = link.in_flight or [], None
        self._sent[-1].end_s = max(self._now_s(), link.sample_time_s) + _CLOCKS_APART_S
        self._log(link.port, burst, outcome, reason)
        if link.queued:
            self._unsettled.append(([link.queued], outcome, reason or ""))
            link.resumes_s, link.queued = self._now_s() + link.queued.pause_s, None

    def _log(self, port: CommandPort, burst: Burst, outcome: str, reason: str | None) -> None:
        for record in self._records(port, burst, outcome, reason):
            self._archive.log_command(record)
        if reason:
            frames = f"{len(burst)} frame{'s' * (len(burst) > 1)}"
            log.warning("%s for %s %s: %s", frames, port.satellite, outcome, reason)

    def _records(
        self, port: CommandPort, burst: Burst, outcome: str, reason: str | None = None
    ) -> list[dict[str, object]]:
        queued = self._link.queued if self._link and outcome != "refused" else None
        about = {
            "time": format_time(self._now_s()),
            "satellite": port.satellite,
            "mode": port.uplink.mode.name,
            "outcome": outcome,
            "callsign": self._config.callsign,
            "freq_hz": port.uplink.frequency_hz,
            **({"reason": reason} if reason else {}),
            **({"queue_id": queued.id} if queued else {}),
        }
        return [{**about, "hex": one.frame.hex()} for one in burst]
