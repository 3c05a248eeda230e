# SPDX-License-Identifier: GPL-3.0-or-later
"""How long a half-duplex station waits, worked out from the time that frames take on the air."""

from __future__ import annotations

import math

from ..modes.gears import Gear, longest_block_s
from .address import ADDRESS_BYTES
from .gearbox import Gearbox
from .settings import LinkSettings

_BACK_OFF, _MOST_BACK_OFF = 1.3, 6.0
_SLOWEST_ANSWER_S = 30.0
_ANSWER_INFO_BYTES = 20  # an XID, or a list of lost frames


class Pace:
    """The delays of one path. Each repeater sends every burst once more."""

    def __init__(self, settings: LinkSettings, repeaters: int) -> None:
        self._settings = settings
        self._sendings = 1 + repeaters
        self._header_bytes = (2 + repeaters) * ADDRESS_BYTES + 3
        gear = settings.mode.gear
        self.gearbox = Gearbox(gear) if gear and settings.changes_gear else None

    def gear_for(self, info_lengths: list[int]) -> Gear | None:
        """In which a burst of such frames would go now, if the mode has gears."""
        lengths = [self._header_bytes + length for length in info_lengths]
        return self.gearbox.gear_for(lengths) if self.gearbox else self._settings.mode.gear

    def air_s(self, info_lengths: list[int]) -> float:
        lengths = [self._header_bytes + length for length in info_lengths]
        return self._settings.mode.air_time_s(lengths, self.gear_for(info_lengths))

    def burst_s(self, info_lengths: list[int]) -> float:
        """From handing frames over until the last has reached the other end."""
        return self._sendings * (self._settings.turnaround_s + self.air_s(info_lengths))

    def pause_s(self, info_bytes: int = _ANSWER_INFO_BYTES) -> float:
        """T2: a silence which shows that no further frame of this size is on its way."""
        next_s = longest_block_s() if self._settings.mode.gear else self.air_s([info_bytes])
        return 1.1 * next_s + self._settings.turnaround_s / 2

    def answer_s(self, frame_bytes: int) -> float:
        """The least T1: the other end may sit out its T2, and then has to get the channel."""
        return self.pause_s(frame_bytes) + 1.5 * self.burst_s([_ANSWER_INFO_BYTES])


class AnswerTimer:
    """T1, which runs from the end of a burst that asks for an answer, and the retry count."""

    def __init__(self, least_s: float) -> None:
        self.due_s = math.inf
        self.tries = 0
        self._least_s = least_s
        self._usual_s = 0.0
        self._burst_end_s = -math.inf
        self._late_answers = 0

    @property
    def is_running(self) -> bool:
        return self.due_s < math.inf

    @property
    def wait_s(self) -> float:
        return max(self._least_s, 2 * self._usual_s)

    def start(self, burst_end_s: float) -> None:
        back_off = min(_BACK_OFF ** min(self.tries, 20), _MOST_BACK_OFF)
        self._burst_end_s = burst_end_s
        self.due_s = burst_end_s + self.wait_s * back_off
        if self.tries:
            self._late_answers = 0  # a whole T1 has passed, so they are lost
        self.tries += 1

    def hasten(self, now_s: float, pause_s: float) -> None:
        """The other end has spoken without answering, so it may have missed the question."""
        if self.is_running:
            self.due_s = min(self.due_s, max(now_s, self._burst_end_s) + pause_s)

    def answered(self, now_s: float) -> None:
        if self.tries == 1:  # after a retry, nobody knows which question was answered
            delay_s = min(max(now_s - self._burst_end_s, 0), _SLOWEST_ANSWER_S)
            self._usual_s += (delay_s - self._usual_s) / 4
        self.stop(late_answers=self.tries - 1)

    def stop(self, late_answers: int = 0) -> None:
        self.due_s, self.tries, self._late_answers = math.inf, 0, late_answers

    def take_late_answer(self, now_s: float) -> bool:
        """Whether an answer belongs to an earlier question: the latest is still being sent."""
        if self._late_answers <= 0 or now_s >= self._burst_end_s:
            return False
        self._late_answers -= 1
        self._usual_s = min(0.6 * self.wait_s, _SLOWEST_ANSWER_S)
        return True
