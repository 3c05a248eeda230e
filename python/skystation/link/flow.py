# SPDX-License-Identifier: GPL-3.0-or-later
"""The I and S frames of a link that is up: sequence, acknowledgement, recovery and busy.

The channel is taken to be half duplex. The last frame of each burst polls, which hands the
channel over at once; a station that does not poll is answered when it falls silent.
"""

from __future__ import annotations

import math
from dataclasses import replace

from ..modes.gears import Gear
from .frames import PID_SEGMENT, PID_TEXT, Frame, Kind
from .negotiation import Reject, Terms
from .settings import LinkSettings
from .timers import AnswerTimer, Pace
from .windows import ReceiveWindow, SendWindow, decode_reject_list, encode_reject_list

_LONGEST_BUSY_S = 600.0
_UNANSWERED_SHARE = 0.4  # of a burst, taken to have arrived; under a half lowers the gear


class Flow:
    """Both directions of data, under terms that may change when XID frames are exchanged."""

    def __init__(self, blank: Frame, settings: LinkSettings, terms: Terms) -> None:
        self.terms = terms
        self.outgoing = SendWindow(blank.modulo)
        self.incoming = ReceiveWindow(blank.modulo)
        self.pace = Pace(settings, len(blank.path))
        self.timer = AnswerTimer(self.pace.answer_s(settings.frame_bytes))
        self.peer_has_heard_us = False
        self._blank = blank
        self._settings = settings
        self._heard_s = math.inf
        self._owes_final = False
        self._acknowledge_s = math.inf
        self._said_busy = False
        self._peer_busy_since_s: float | None = None
        self._fruitless_answers = 0
        self._unjudged: tuple[Gear, list[int]] | None = None  # a burst's gear and frame numbers

    @property
    def deadline_s(self) -> float:
        if self._acknowledge_s < math.inf:
            return self._acknowledge_s
        return self.timer.due_s if self.timer.is_running else self._check_s

    @property
    def is_settled(self) -> bool:
        """Whether all that either end has sent has been acknowledged."""
        return not self.outgoing.pending_bytes and self._acknowledge_s == math.inf

    def is_stalled(self, now_s: float) -> bool:
        """Whether the other end answers, but has long taken nothing."""
        if self._peer_busy_since_s is None:
            return self._fruitless_answers > 2 * self._settings.retries
        return self.outgoing.pending_bytes > 0 and now_s > self._peer_busy_since_s + _LONGEST_BUSY_S

    def heard(self, now_s: float) -> None:
        """Restart T3."""
        self._heard_s = now_s

    def is_possible(self, frame: Frame) -> bool:
        """Whether a station that agrees with us on the state of the link could have sent it."""
        has_stray_info = frame.info and frame.kind not in (Kind.I, Kind.SREJ)
        return not has_stray_info and self.outgoing.is_valid(frame.receive_number)

    def receive(self, frame: Frame, now_s: float) -> None:
        self.heard(now_s)
        is_final = frame.poll and frame.is_command is False and frame.kind is not Kind.I
        self._owes_final |= frame.poll and not is_final
        acknowledges = frame.kind is not Kind.SREJ or frame.poll
        if acknowledges and self.outgoing.acknowledge(frame.receive_number):
            self._note_progress()
        if frame.kind is Kind.I:
            self._receive_information(frame, now_s)
        else:
            self._receive_supervisory(frame, is_final, now_s)
        if self.timer.is_running and not self.outgoing.frames_in_flight:
            self.timer.stop(late_answers=self.timer.tries)
            self._judge_gear([])

    def transmit(self, now_s: float) -> list[Frame]:
        if now_s < self._acknowledge_s < math.inf and not self._owes_final:
            return []  # the other end is in the middle of a burst
        return self._responses() + self._commands(now_s)

    @property
    def _is_busy(self) -> bool:
        return len(self.incoming.unread) >= self._settings.buffer_bytes

    @property
    def _check_s(self) -> float:
        """When to ask a silent station whether it is still there, or still busy."""
        is_held_up = self._peer_busy_since_s is not None and self.outgoing.pending_bytes
        return self._heard_s + (3 * self.timer.wait_s if is_held_up else self._settings.idle_s)

    def _note_progress(self) -> None:
        self.peer_has_heard_us = True
        self.timer.tries = min(self.timer.tries, 2)
        self._fruitless_answers = 0
        self._peer_busy_since_s = None

    def _receive_information(self, frame: Frame, now_s: float) -> None:
        if self._is_busy:
            self._said_busy = True
        else:
            keep_early = self.terms.reject is not Reject.GO_BACK
            self.incoming.accept(frame.send_number, _stream_bytes(frame), keep_early)
        self._acknowledge_s = now_s + self.pace.pause_s(len(frame.info))

    def _receive_supervisory(self, frame: Frame, is_final: bool, now_s: float) -> None:
        if frame.kind is not Kind.RNR:
            self._peer_busy_since_s = None
        elif self._peer_busy_since_s is None:
            self._peer_busy_since_s = now_s
        self.peer_has_heard_us |= is_final
        if is_final and self.timer.take_late_answer(now_s):
            return
        is_answer = is_final and self.timer.is_running
        lost = [
            (frame.receive_number + n) % frame.modulo for n in range(self.outgoing.frames_in_flight)
        ]
        if frame.kind is Kind.SREJ:
            lost = [frame.receive_number, *decode_reject_list(frame.info, frame.modulo)]
            for number in lost:
                self.outgoing.mark_lost(number)
        elif is_answer or frame.kind is not Kind.RR:
            self.outgoing.go_back()
        if is_answer:
            self.timer.answered(now_s)
            self._judge_gear([] if frame.kind is Kind.RNR else lost)
            was_wasted = self.outgoing.frames_in_flight and frame.kind is not Kind.RNR
            self._fruitless_answers += bool(was_wasted)
        else:
            self.timer.hasten(now_s, self.pace.pause_s())

    def _responses(self) -> list[Frame]:
        is_owed = self._owes_final or self._acknowledge_s < math.inf
        if not is_owed and self._said_busy == self._is_busy:
            return []
        final, self._owes_final, self._acknowledge_s = self._owes_final, False, math.inf
        was_busy, self._said_busy = self._said_busy, self._is_busy
        if self._is_busy:
            return [self._supervisory(Kind.RNR, final)]
        if missing := self.incoming.missing():
            return self._selective_rejects(missing, final)
        rejects = self.incoming.has_gap or was_busy
        self.incoming.has_gap = False
        return [self._supervisory(Kind.REJ if rejects else Kind.RR, final)]

    def _selective_rejects(self, missing: list[int], final: bool) -> list[Frame]:
        oldest = self._supervisory(Kind.SREJ, final)
        if self.terms.reject is Reject.SELECTIVE_LIST:
            return [replace(oldest, info=encode_reject_list(missing[1:], oldest.modulo))]
        others = [replace(oldest, receive_number=number, poll=False) for number in missing[1:]]
        return [*others, oldest] if final else [oldest, *others]

    def _commands(self, now_s: float) -> list[Frame]:
        is_overdue = now_s >= self.timer.due_s
        if self.timer.is_running and not is_overdue:
            return []
        if is_overdue and self.outgoing.frames_in_flight == 1 and self.timer.tries == 1:
            self.outgoing.go_back()  # quicker than asking first
        may_send = self.outgoing.has_lost_frames or not is_overdue
        if may_send and self._peer_busy_since_s is None and (burst := self._burst()):
            return burst
        if is_overdue or now_s >= self._check_s:
            ready = Kind.RNR if self._is_busy else Kind.RR
            return [replace(self._supervisory(ready, poll=True), is_command=True)]
        return []

    def _burst(self) -> list[Frame]:
        numbered = replace(
            self._blank, kind=Kind.I, pid=PID_TEXT, receive_number=self.incoming.receive_number
        )
        self._judge_gear(None)
        frames, lengths = [], []
        for number, payload in self.outgoing.take(self.terms.window, self.terms.frame_bytes):
            frames.append(replace(numbered, send_number=number, info=payload))
            lengths.append(len(payload))
            if self.pace.air_s([*lengths, self.terms.frame_bytes]) > self._settings.burst_s:
                break
        if frames and (gear := self.pace.gear_for(lengths)):
            self._unjudged = gear, [frame.send_number for frame in frames]
        return [*frames[:-1], replace(frames[-1], poll=True)] if frames else []

    def _judge_gear(self, lost: list[int] | None) -> None:
        """With no answer to say what was `lost`, it was the burst more likely than the answer."""
        if self._unjudged and self.pace.gearbox:
            gear, sent = self._unjudged
            share = _UNANSWERED_SHARE if lost is None else len(set(sent) - set(lost)) / len(sent)
            self.pace.gearbox.delivered(gear, share)
        self._unjudged = None

    def _supervisory(self, kind: Kind, poll: bool) -> Frame:
        number = self.incoming.receive_number
        return replace(self._blank, kind=kind, is_command=False, poll=poll, receive_number=number)


def _stream_bytes(frame: Frame) -> bytes:
    """A frame's part of the byte stream. Frames of other protocols, such as IP, have none."""
    if frame.pid == PID_SEGMENT and frame.info:
        is_first = frame.info[0] & 0x80  # the first segment also holds the PID of the whole
        return frame.info[2 if is_first else 1 :]
    return frame.info if frame.pid == PID_TEXT else b""
