# SPDX-License-Identifier: GPL-3.0-or-later
"""One call sign on a channel, with all its links. Frames and the time go in; frames come out."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace

from ..base.errors import InputError
from .address import Address
from .connection import Connection, Ending, State
from .frames import Frame, Kind, parse
from .negotiation import Terms
from .settings import LinkSettings
from .timers import Pace

_MOST_STRAY_REPLIES = 8


class Endpoint:
    """Give it every frame heard. Call `transmit` after anything happens, and at `deadline_s`.

    Do not call `transmit` while the channel is in use: timers then wait for the channel too.
    Times are seconds on any clock that does not run backwards.
    """

    def __init__(self, address: Address, settings: LinkSettings, most_callers: int = 0) -> None:
        self.address = address
        self.most_callers = most_callers  # calls are refused while this many links are up
        self.gear = settings.mode.gear  # for the burst that `transmit` last gave
        self._settings = settings
        self._links: dict[Address, Connection] = {}
        self._unaccepted: deque[Connection] = deque()
        self._stray_replies: deque[Frame] = deque(maxlen=_MOST_STRAY_REPLIES)

    @property
    def deadline_s(self) -> float:
        return min((link.deadline_s for link in self._links.values()), default=math.inf)

    def connect(self, remote: Address, path: tuple[Address, ...] = ()) -> Connection:
        """Call a station, directly or through repeaters."""
        if remote == self.address:
            raise InputError(f"{remote} cannot call itself: give the two ends different SSIDs")
        if self._live_link(remote):
            raise InputError(f"there is already a link to {remote}")
        self._links[remote] = Connection(self.address, remote, path, self._settings)
        return self._links[remote]

    def accept(self) -> Connection | None:
        """The next link that another station has set up."""
        return self._unaccepted.popleft() if self._unaccepted else None

    def abort(self) -> None:
        """End every link. One more `transmit` tells the other stations."""
        self.most_callers = 0
        for link in self._links.values():
            link.abort()

    def receive(self, data: bytes, now_s: float, snr_db: float | None = None) -> None:
        frame = parse(data)
        if frame is None or frame.destination != self.address or frame.source == self.address:
            return
        if frame.repeated < len(frame.path):
            return  # overheard on its way to a repeater; the repeated copy is the one that counts
        link = self._live_link(frame.source)
        if frame.kind is Kind.TEST and frame.is_command:
            self._reply(frame, Kind.TEST, frame.info)
        elif link is None:
            self._receive_unlinked(frame, now_s)
        else:
            link.receive(parse(data, link.modulo) or frame, now_s)
            if link.ending is Ending.RESET and frame.kind in (Kind.SABM, Kind.SABME):
                self._receive_unlinked(frame, now_s)
        link = self._live_link(frame.source)
        if link and link.pace.gearbox and snr_db is not None:
            link.pace.gearbox.heard(snr_db)

    def transmit(self, now_s: float) -> list[bytes]:
        """The frames to send now, as one burst."""
        frames = list(self._stray_replies)
        self._stray_replies.clear()
        paces = []
        for remote, link in list(self._links.items()):
            if own := link.transmit(now_s):
                frames += own
                paces.append(link.pace)
            if link.state is State.DISCONNECTED:
                del self._links[remote]
        if frames and self.gear:
            lengths = [len(frame.info) for frame in frames]
            gears = [pace.gear_for(lengths) for pace in paces or [Pace(self._settings, 0)]]
            self.gear = min(filter(None, gears))
        return [bytes(frame) for frame in frames]

    def _live_link(self, remote: Address) -> Connection | None:
        link = self._links.get(remote)
        return link if link and link.state is not State.DISCONNECTED else None

    def _receive_unlinked(self, frame: Frame, now_s: float) -> None:
        if frame.is_command is False:
            return
        if frame.kind in (Kind.SABM, Kind.SABME) and self._has_room_for(frame):
            link = Connection(self.address, frame.source, frame.path[::-1], self._settings)
            link.answer(frame, now_s)
            # An old refusal sent ahead of the UA would be taken for the answer to this call.
            for stale in [old for old in self._stray_replies if old.destination == frame.source]:
                self._stray_replies.remove(stale)
            self._links[frame.source] = link
            self._unaccepted.append(link)
        elif frame.kind is Kind.XID:
            modulo = self._settings.modulo
            terms = Terms.offered(self._settings, modulo).agree(frame.info)
            self._reply(frame, Kind.XID, terms.encode(modulo, is_command=False))
        elif frame.kind not in (Kind.UI, Kind.UA, Kind.DM, Kind.FRMR) or (
            frame.is_command and frame.poll
        ):
            self._reply(replace(frame, poll=frame.poll or frame.kind.is_numbered), Kind.DM)

    def _has_room_for(self, call: Frame) -> bool:
        links = sum(link.state is not State.DISCONNECTED for link in self._links.values())
        return links < self.most_callers and (call.kind is Kind.SABM or self._settings.modulo > 8)

    def _reply(self, command: Frame, kind: Kind, info: bytes = b"") -> None:
        path = command.path[::-1]
        reply = Frame(
            command.source, self.address, kind, info, path=path, is_command=False, poll=command.poll
        )
        if reply not in self._stray_replies:
            self._stray_replies.append(reply)
