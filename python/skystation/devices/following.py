# SPDX-License-Identifier: GPL-3.0-or-later
"""A rotator and a rig that follow passes in the background."""

import time
from collections.abc import Callable
from threading import Event, Thread
from typing import NamedTuple, Self

import numpy as np

from ..config.hamlib import RigSettings, RotatorSettings
from ..orbit import Look
from ..orbit.rotation import SkyPath
from .steering import Steering, Tuning

Clock = Callable[[], float]

_TUNE_AHEAD_S = 60


class _Job(NamedTuple):
    seen: Look
    path: SkyPath
    downlink_hz: float
    uplink_hz: float


class Follower:
    """A context manager. Either device may be None.

    Each device has a thread, so one that hangs holds up neither the other nor the caller. A lost
    link is logged and tried again. Leaving the context parks the rotator.
    """

    def __init__(
        self,
        rotator: RotatorSettings | None,
        rig: RigSettings | None,
        clock: Clock = time.time,
        interval_s: float = 0.5,
    ) -> None:
        self.steering = Steering(rotator) if rotator else None
        self.tuning = Tuning(rig) if rig else None
        self._clock, self._interval_s = clock, interval_s
        self._job: _Job | None = None
        self._is_closing = Event()
        self._threads = [
            Thread(target=self._run, args=(device, step), daemon=True)
            for device, step in ((self.steering, self._steer), (self.tuning, self._tune))
            if device
        ]

    def check(self) -> None:
        """Raises Failure unless the devices answer. Call it before entering, if at all."""
        for device in self.steering, self.tuning:
            if device:
                device.check()

    def follow(self, seen: Look | None, downlink_hz: float = 0, uplink_hz: float = 0) -> None:
        """Takes this pass, from `orbit.watch.look_through`, in place of any other.

        Give it as early as it is known: the rotator sets off when it has to, and parks afterwards.
        """
        self._job = _Job(seen, seen.path, downlink_hz, uplink_hz) if seen else None

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closing.set()
        for thread in self._threads:
            thread.join()

    def _run(self, device: Steering | Tuning, step: Callable[[_Job | None, float], None]) -> None:
        try:
            while not self._is_closing.wait(self._interval_s):
                step(self._job, self._clock())
        finally:
            device.close()

    def _steer(self, job: _Job | None, now_s: float) -> None:
        assert self.steering
        self.steering.follow(job.path if job else None, now_s)

    def _tune(self, job: _Job | None, now_s: float) -> None:
        assert self.tuning
        if job and job.seen.times_s[0] - _TUNE_AHEAD_S <= now_s <= job.seen.times_s[-1]:
            rate_km_s = float(np.interp(now_s, job.seen.times_s, job.seen.range_rate_km_s))
            self.tuning.tune(rate_km_s, job.downlink_hz, job.uplink_hz)


def rehearsal_clock(start_s: float | None, time_factor: float = 1) -> Clock:
    """Reads `start_s` now, and runs that many times as fast. With neither, the system clock."""
    if start_s is None and time_factor == 1:
        return time.time
    first_s, began_s = time.time() if start_s is None else start_s, time.monotonic()
    return lambda: first_s + time_factor * (time.monotonic() - began_s)
