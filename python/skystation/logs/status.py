# SPDX-License-Identifier: GPL-3.0-or-later
"""What a station is doing now, as far as its status can be believed."""

import math
import os
import socket
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from .records import PassRecord, Record

BUSY_SILENCE_S, IDLE_SILENCE_S = 15, 45  # a status older than this is of a station that has died
NO_SAMPLES_S = 5


def process_space() -> str:
    """The same for two processes only if a process id means the same to both."""
    with suppress(OSError):
        return f"{socket.gethostname()} {Path('/proc/self/ns/pid').readlink()}"
    return socket.gethostname()


class Status(Record):
    @cached_property
    def _age_s(self) -> float:
        return time.time() - self.time("written")

    @cached_property
    def is_running(self) -> bool:
        longest_s = BUSY_SILENCE_S if self.items("active") else IDLE_SILENCE_S
        is_fresh = self.keys.get("running") is True and abs(self._age_s) < longest_s
        return is_fresh and not self._has_lost_its_process()

    @property
    def has_died(self) -> bool:
        """It ended without saying so."""
        return self.keys.get("running") is True and not self.is_running

    @cached_property
    def now_s(self) -> float:
        """By the station's clock, if it runs."""
        now_s = self.time("time") + self._age_s if self.is_running else math.nan
        return time.time() if math.isnan(now_s) else now_s

    @cached_property
    def active(self) -> list[PassRecord]:
        return self.passes("active") if self.is_running else []

    @property
    def radio_fault(self) -> str:
        radio = self.part("radio")
        silent_s = radio.number("silent_s") or 0
        is_hung = "level_dbfs" in radio.keys and silent_s > NO_SAMPLES_S
        return radio.text("fault") or f"no samples for {silent_s:.0f} s" * is_hung

    @property
    def faults(self) -> set[str]:
        """Those that last. Any other problem of the pass under way is over."""
        return {self.radio_fault, self.part("rotator").text("fault")} - {""}

    @property
    def state(self) -> str:
        if not self.is_running:
            return "Not running"
        if self.radio_fault:
            return "Radio lost"
        if not self.active:
            return "Waiting"
        return "Receiving" if "level_dbfs" in self.part("radio").keys else "Starting"

    def _has_lost_its_process(self) -> bool:
        """This tells of a kill at once, where the station is on this computer."""
        process_id = self.keys.get("process_id")
        if self.text("process_space") == process_space() and isinstance(process_id, int):
            try:
                os.kill(process_id, 0)  # signal 0 only asks
            except (PermissionError, OverflowError):
                return False
            except ProcessLookupError:
                return True
        return False
