# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's 64-bit count of 100 MHz ticks. Pulses come on the system clock's whole seconds."""

import time

TICKS_PER_S = 100_000_000


def true_ticks():
    return time.time_ns() // 10


class Clock:
    def __init__(self, options, master):
        self.follows_master = False
        self._options, self._master = options, master
        self._ahead = -true_ticks()  # of true time
        self._on_next_pulse = None
        self._second, self._at_last_pulse = true_ticks() // TICKS_PER_S, 0

    @property
    def ahead(self):
        self._count_pulses()
        if self.follows_master and self._options.mimo:
            return self._master.ahead if self._master else self._other_programs_ahead()
        return self._ahead

    def now(self):
        return true_ticks() + self.ahead

    def at_last_pulse(self):
        self._count_pulses()
        return self._at_last_pulse

    def set(self, ticks, at_once):
        self._count_pulses()
        self._on_next_pulse = None if at_once else ticks
        if at_once:
            self._ahead = ticks - true_ticks()
            self._options.note(time_error_s=self._ahead / TICKS_PER_S)

    def _other_programs_ahead(self):
        return 0 if self._options.mimo == "utc" else -1_000_000_000 * TICKS_PER_S

    def _count_pulses(self):
        second = true_ticks() // TICKS_PER_S
        if self._options.pps and second > self._second:
            self._at_last_pulse = second * TICKS_PER_S + self._ahead
            if self._on_next_pulse is not None:
                self._ahead = self._on_next_pulse - (self._second + 1) * TICKS_PER_S
                self._on_next_pulse = None
                self._options.note(pps_error_s=self._ahead / TICKS_PER_S)
        self._second = second
