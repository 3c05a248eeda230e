# SPDX-License-Identifier: GPL-3.0-or-later
"""One AX.25 2.2 link, from its set-up to its end. It has no clock and no socket.

The standard lets a link reset itself and carry on, silently losing or repeating data. Here a
reset ends the connection, so the bytes read from one are always a prefix of those written. The
only reset that we ask for is the one that an old station needs after our XID.
"""

from __future__ import annotations

import enum
import math
from dataclasses import replace

from .address import Address
from .flow import Flow
from .frames import Frame, Kind
from .negotiation import Reject, Terms
from .settings import LinkSettings
from .timers import Pace

_DISCONNECT_TRIES = 4


class State(enum.Enum):
    CONNECTING = "connecting"
    CONNECTED = "connected"
    DISCONNECTING = "disconnecting"
    DISCONNECTED = "disconnected"


class Ending(enum.Enum):
    """Why a link ended. Each value completes a sentence that starts with the other call sign."""

    CLOSED = "was disconnected"
    CLOSED_BY_PEER = "disconnected"
    REFUSED = "refused the connection"
    NO_ANSWER = "did not answer"
    LOST = "stopped answering"
    STALLED = "answers, but takes no data"
    RESET = "restarted or dropped the link"
    PROTOCOL_ERROR = "lost step with the link"


class Connection:
    """A reliable byte stream to one station. An `Endpoint` makes it and carries its frames."""

    def __init__(
        self, local: Address, remote: Address, path: tuple[Address, ...], settings: LinkSettings
    ) -> None:
        self.remote = remote
        self.state = State.CONNECTING
        self.ending: Ending | None = None
        self._settings = settings
        self._blank = Frame(remote, local, path=path, modulo=settings.modulo)
        self._flow = self._new_flow()
        self._replies: dict[Kind, Frame] = {}
        self._wants_close = False
        self._has_traffic = False
        self._offers_left = 0
        self._unanswered_sabmes = 0
        self._has_offered = self._was_rejected = self._predates_xid = False

    @property
    def modulo(self) -> int:
        return self._blank.modulo

    @property
    def pace(self) -> Pace:
        return self._flow.pace

    @property
    def pending_bytes(self) -> int:
        """Bytes written that the other end has not acknowledged."""
        return self._flow.outgoing.pending_bytes

    @property
    def epitaph(self) -> str:
        """How the link ended, as a sentence; empty until it has."""
        if self.ending is None:
            return ""
        unconfirmed = f"; {self.pending_bytes} bytes unacknowledged" if self.pending_bytes else ""
        return f"{self.remote} {self.ending.value}{unconfirmed}"

    @property
    def patience_s(self) -> float:
        """About how long the link keeps trying before it gives a silent station up."""
        return 4 * self._settings.retries * self._flow.timer.wait_s

    @property
    def deadline_s(self) -> float:
        """When `transmit` next has work, if nothing is heard, written or read before."""
        if self._is_ready_to_close:
            return -math.inf
        if self.state is State.CONNECTED:
            return self._flow.deadline_s
        return math.inf if self.state is State.DISCONNECTED else self._flow.timer.due_s

    def write(self, data: bytes) -> None:
        """Queue bytes, also while the link is still being set up."""
        self._flow.outgoing.write(data)

    def read(self) -> bytes:
        """Take the bytes that have arrived. Left unread, they make this end busy."""
        data = bytes(self._flow.incoming.unread)
        self._flow.incoming.unread.clear()
        return data

    def close(self) -> None:
        """Disconnect once all that was written has been acknowledged."""
        self._wants_close = True

    def abort(self) -> None:
        """Disconnect now, telling the other end once."""
        if self.state is not State.DISCONNECTED:
            self._replies[Kind.DISC] = replace(self._blank, kind=Kind.DISC, poll=True)
            self._end(Ending.CLOSED)

    def answer(self, call: Frame, now_s: float) -> None:
        """Take up the SABM or SABME with which the other end has called."""
        self._set_modulo(_modulo_asked(call))
        self._reply(Kind.UA, call.poll)
        self._come_up(now_s)

    def receive(self, frame: Frame, now_s: float) -> None:
        if self.state is State.CONNECTING:
            self._receive_connecting(frame, now_s)
        elif self.state is State.CONNECTED:
            self._receive_connected(frame, now_s)
        elif self.state is State.DISCONNECTING:
            self._receive_disconnecting(frame)

    def transmit(self, now_s: float) -> list[Frame]:
        """The frames to send now, as one burst."""
        self._give_up_if_due(now_s)
        if self._is_ready_to_close:
            self.state = State.DISCONNECTING
            self._flow.timer.stop()
        own = self._connected_frames(now_s) if self.state is State.CONNECTED else self._ask(now_s)
        frames = [*self._replies.values(), *own]
        self._replies.clear()
        if own and own[-1].is_command and own[-1].kind is not Kind.XID:
            burst_s = self._flow.pace.burst_s([len(frame.info) for frame in frames])
            self._flow.timer.start(now_s + burst_s)
        return frames

    @property
    def _is_ready_to_close(self) -> bool:
        return self.state is State.CONNECTED and self._wants_close and self._flow.is_settled

    @property
    def _offer(self) -> Terms:
        return Terms.offered(self._settings, self.modulo)

    def _new_flow(self) -> Flow:
        return Flow(self._blank, self._settings, self._offer.before_negotiation())

    def _set_modulo(self, modulo: int) -> None:
        written = self._flow.outgoing
        written.modulo = modulo
        self._blank = replace(self._blank, modulo=modulo)
        self._flow = self._new_flow()
        self._flow.outgoing = written

    def _come_up(self, now_s: float) -> None:
        self.state = State.CONNECTED
        self._flow.heard(now_s)

    def _end(self, ending: Ending) -> None:
        self.state, self.ending = State.DISCONNECTED, ending

    def _fail(self, ending: Ending) -> None:
        self._reply(Kind.DM, final=False)
        self._end(ending)

    def _reply(self, kind: Kind, final: bool, info: bytes = b"") -> None:
        reply = replace(self._blank, kind=kind, is_command=False, poll=final, info=info)
        self._replies[kind] = reply

    def _receive_connecting(self, frame: Frame, now_s: float) -> None:
        has_called = self._flow.timer.is_running
        if frame.kind in (Kind.SABM, Kind.SABME):  # both ends called at once
            self._reply(Kind.UA if _modulo_asked(frame) == self.modulo else Kind.DM, frame.poll)
        elif frame.kind is Kind.DISC:
            self._reply(Kind.DM, frame.poll)
        elif frame.kind is Kind.UA and frame.poll and has_called:
            self._flow.timer.answered(now_s)
            self._come_up(now_s)
            # Stations older than version 2.2 take an XID for an error.
            wants_selective = self._offer.reject is not Reject.GO_BACK
            may_offer = self.modulo == 128 or (self._settings.modulo == 8 and wants_selective)
            if may_offer and not self._predates_xid:
                self._offers_left = self._settings.retries
        elif has_called and (frame.kind is Kind.FRMR or (frame.kind is Kind.DM and frame.poll)):
            if self._unanswered_sabmes:  # on a slow path, each gets its own refusal
                self._unanswered_sabmes -= 1
                if self.modulo == 128:
                    self._set_modulo(8)
            elif not (self._predates_xid and frame.kind is Kind.FRMR):
                self._end(Ending.REFUSED)

    def _receive_connected(self, frame: Frame, now_s: float) -> None:
        if frame.kind.is_numbered and self._flow.is_possible(frame):
            self._has_traffic, self._was_rejected = True, False
            self._flow.receive(frame, now_s)
        elif frame.kind is Kind.FRMR and self._has_offered and _rejects_xid(frame):
            self._receive_rejection(frame)
        elif frame.kind.is_numbered or frame.kind is Kind.FRMR:
            self._fail(Ending.PROTOCOL_ERROR)
        elif frame.kind in (Kind.SABM, Kind.SABME):
            self._receive_second_call(frame)
        elif frame.kind is Kind.XID:
            self._negotiate(frame)
        elif frame.kind is Kind.DISC:
            self._reply(Kind.UA, frame.poll)
            self._end(Ending.CLOSED_BY_PEER)
        elif frame.kind is Kind.DM:
            self._end(Ending.RESET)
        elif frame.kind is Kind.UA and self._flow.peer_has_heard_us:
            self._fail(Ending.RESET)  # too late to be a repeat: the other end has started afresh

    def _receive_rejection(self, frmr: Frame) -> None:
        """The link goes on with the default terms.

        A station that keeps to version 2.0 then takes nothing, and repeats its FRMR, until it is
        called again. That frame says what it had taken, so nothing is sent twice.
        """
        self._offers_left, self._predates_xid = 0, True
        if not self._was_rejected:
            self._was_rejected = True
            return
        old = self._flow
        if len(frmr.info) == 3 and old.outgoing.is_valid(frmr.info[1] >> 5):
            old.outgoing.acknowledge(frmr.info[1] >> 5)
        self._flow = self._new_flow()
        self._flow.outgoing.write(old.outgoing.pending())
        self._flow.incoming.unread = old.incoming.unread
        self.state, self._has_offered = State.CONNECTING, False

    def _receive_second_call(self, call: Frame) -> None:
        if self._has_traffic or _modulo_asked(call) != self.modulo:
            self._end(Ending.RESET)
            return
        # Our UA was lost, and the caller has ignored whatever followed it.
        self._reply(Kind.UA, call.poll)
        self._flow.outgoing.go_back()
        self._flow.timer.stop()

    def _receive_disconnecting(self, frame: Frame) -> None:
        if frame.kind is Kind.DISC:
            self._reply(Kind.UA, frame.poll)
        elif frame.kind not in (Kind.UA, Kind.DM):
            if not (frame.is_command and frame.poll):
                return
            self._reply(Kind.DM, final=True)
        self._end(Ending.CLOSED)

    def _negotiate(self, xid: Frame) -> None:
        self._has_traffic = True
        self._offers_left = 0
        self._flow.terms = self._offer.agree(xid.info)
        if xid.is_command:
            self._reply(Kind.XID, xid.poll, self._flow.terms.encode(self.modulo, is_command=False))

    def _give_up_if_due(self, now_s: float) -> None:
        timer, retries = self._flow.timer, self._settings.retries
        failed_tries = timer.tries if now_s >= timer.due_s else 0
        if self.state is State.CONNECTING:
            if failed_tries > retries and self.modulo == 128:
                self._set_modulo(8)  # some old stations ignore SABME
                self._unanswered_sabmes = 0
                self._flow.timer.tries = max(0, retries - 2)
            elif failed_tries > retries:
                self._end(Ending.NO_ANSWER)
        elif self.state is State.CONNECTED:
            if failed_tries > retries:
                self._fail(Ending.LOST)
            elif self._flow.is_stalled(now_s):
                self._fail(Ending.STALLED)
        elif self.state is State.DISCONNECTING and failed_tries >= _DISCONNECT_TRIES:
            self._end(Ending.CLOSED)

    def _connected_frames(self, now_s: float) -> list[Frame]:
        frames = self._flow.transmit(now_s)
        is_first_offer = self._offers_left == self._settings.retries
        if self._offers_left and (frames or is_first_offer):
            self._offers_left -= 1
            self._has_offered = True
            offer = self._offer.encode(self.modulo, is_command=True)
            frames.insert(0, replace(self._blank, kind=Kind.XID, poll=True, info=offer))
        return frames

    def _ask(self, now_s: float) -> list[Frame]:
        """The command that sets the link up or takes it down, when it is due."""
        timer = self._flow.timer
        if self.state is State.DISCONNECTED or (timer.is_running and now_s < timer.due_s):
            return []
        call = Kind.SABME if self.modulo == 128 else Kind.SABM
        kind = call if self.state is State.CONNECTING else Kind.DISC
        self._unanswered_sabmes += kind is Kind.SABME
        return [replace(self._blank, kind=kind, poll=True)]


def _rejects_xid(frmr: Frame) -> bool:
    """Its first byte is the control field of what it rejects. Some stations leave that out."""
    return frmr.info[:1] in (b"", b"\xaf", b"\xbf")


def _modulo_asked(call: Frame) -> int:
    return 128 if call.kind is Kind.SABME else 8
