# SPDX-License-Identifier: GPL-3.0-or-later
"""What a rotator and a rig are told, moment by moment. The caller brings the time."""

import logging
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..base.errors import Failure
from ..base.units import LIGHT_KM_S
from ..config.hamlib import RigSettings, RotatorSettings
from ..orbit.rotation import Limits, Plan, Pose, SkyPath, plan_rotation
from .hamlib import Refused, Rig, Rotator
from .lag import NOTABLE_ERROR_DEG, Lag

log = logging.getLogger(__name__)

RETRY_S = 2.0
_SETTLE_S = 20


class _Driver(ABC):
    """Outlives its link: says once that it is lost, and tries again until it is back."""

    def __init__(self, daemon: Rotator | Rig) -> None:
        self.fault: Failure | None = None
        self._daemon = daemon
        self._retry_at_s = -math.inf

    @abstractmethod
    def _forget(self) -> None:
        """What the device was last told may no longer hold."""

    def _attempt(self, action: Callable[[], None], at_once: bool = False) -> None:
        if time.monotonic() < self._retry_at_s and not at_once:
            return
        try:
            action()
        except Failure as fault:
            if not self.fault:
                log.warning("%s%s", fault, "" if at_once else "; will keep trying")
            self.fault, self._retry_at_s = fault, time.monotonic() + RETRY_S
            self._forget()
        else:
            if self.fault:
                log.warning("%s is back", self._daemon)
            self.fault = None


class Steering(_Driver):
    """Moves a rotator into place before a pass, through it, and to its parking place after."""

    def __init__(self, settings: RotatorSettings) -> None:
        self._rotator = Rotator(settings.address)
        super().__init__(self._rotator)
        self.pose: Pose | None = None  # as last read, less the offsets
        self.lag = Lag(settings)
        self.plan: Plan | None = None
        self._settings = settings
        self._limits: Limits | None = None
        self._planned: SkyPath | None = None
        self._ordered: Pose | None = None
        self._is_out = False

    @property
    def problem(self) -> str:
        """Empty while it answers and keeps up."""
        return str(self.fault or self.lag.complaint)

    def check(self) -> Limits:
        """Raises Failure unless the rotator answers."""
        if not self._limits:
            self._limits = self._settings.narrow(self._rotator.limits())
        try:
            self.pose = Pose(*np.subtract(self._rotator.pose(), self._settings.offset).tolist())
        except Refused:  # some cannot say where they are
            self.pose = None
        return self._limits.less(self._settings.offset)

    def follow(self, path: SkyPath | None, now_s: float) -> None:
        """Call it about every second, with the pass that is under way or next."""
        self._attempt(lambda: self._follow(path, now_s))

    def point(self, azimuth_deg: float, elevation_deg: float) -> None:
        """With no pass to plan by: the nearest way to face there."""

        def turn() -> None:
            limits = self.check()
            spot = SkyPath(*np.array([[0], [azimuth_deg], [elevation_deg]], dtype=float))
            plan = plan_rotation(spot, limits, 1, self._present())
            self._turn_to(plan.pose(0), time.monotonic())

        self._attempt(turn)

    def close(self) -> None:
        if self._is_out:
            self._attempt(self._park, at_once=True)
        self._rotator.close()

    def _follow(self, path: SkyPath | None, now_s: float) -> None:
        limits = self.check()
        sweep_deg = max(limits.max_azimuth_deg - limits.min_azimuth_deg, 180)
        lead_s = sweep_deg / self._settings.speed_deg_s + _SETTLE_S
        if path is None or not path.times_s[0] - lead_s <= now_s <= path.times_s[-1]:
            if self._is_out:
                self._park()
            return
        if self.plan is None or path is not self._planned:
            self.plan, self._planned = self._make_plan(path, limits, now_s), path
        self._turn_to(self.plan.pose(now_s), now_s)

    def _make_plan(self, path: SkyPath, limits: Limits, now_s: float) -> Plan:
        """A moving station brings the same pass again and again, a little changed."""
        old = self.plan
        is_same = bool(old and abs(old.times_s[-1] - path.times_s[-1]) < 60)
        present = old.pose(now_s) if old and is_same else self._present()
        plan = plan_rotation(path, limits, self._settings.speed_deg_s, present, now_s, is_same)
        is_off = plan.error_deg > NOTABLE_ERROR_DEG
        if is_off.any() and limits.max_elevation_deg > limits.min_elevation_deg and not is_same:
            log.warning(
                "the rotator, which turns %s, will be up to %.0f° off for %.0f%% of this pass",
                *(limits, plan.error_deg.max(), max(100 * is_off.mean(), 1)),
            )
        return plan

    def _present(self) -> Pose:
        return self._ordered or self.pose or Pose(180, 0)

    def _turn_to(self, pose: Pose, now_s: float) -> None:
        change_deg = np.abs(np.subtract(pose, self._ordered)).max() if self._ordered else math.inf
        if change_deg > self._settings.dead_band_deg:
            self._is_out = True
            self._order(Pose(*np.add(pose, self._settings.offset).tolist()))
            self._ordered = pose
        self.lag.note(self._ordered or pose, self.pose, now_s)

    def _order(self, own_angles: Pose) -> None:
        if not self._limits:
            self.check()
        assert self._limits
        self._rotator.turn_to(own_angles, self._limits)

    def _park(self) -> None:
        park = self._settings.park
        if isinstance(park, Pose):
            self._order(park)
        else:
            try:
                self._rotator.park() if park else self._rotator.stop()
            except Refused as refusal:
                log.warning("%s; give it a place to park, as AZ,EL", refusal)
        self._is_out, self._ordered, self.plan = False, None, None
        self.lag.rest()

    def _forget(self) -> None:
        if self._limits and self.plan:
            self._planned = None  # plan again, since a restarted daemon may have other limits
        self._limits = self._ordered = self.pose = None


class Tuning(_Driver):
    """Keeps a rig on a satellite's frequencies. With both, the uplink goes to the split VFO."""

    def __init__(self, settings: RigSettings) -> None:
        self._rig = Rig(settings.address)
        super().__init__(self._rig)
        self._dead_band_hz = settings.dead_band_hz
        self._down, self._up = settings.correction(False), settings.correction(True)
        self._main_hz = self._split_hz = -math.inf

    def check(self) -> None:
        """Raises Failure unless the rig answers."""
        with suppress(Refused):
            self._rig.frequency_hz()

    def tune(self, range_rate_km_s: float, downlink_hz: float, uplink_hz: float = 0) -> None:
        """The frequencies are those at the satellite; 0 means none."""
        ratio = doppler_ratio(range_rate_km_s)
        down_hz = downlink_hz and self._down.dial_hz(downlink_hz * ratio)
        up_hz = uplink_hz and self._up.dial_hz(uplink_hz / ratio)
        if down_hz or up_hz:
            self._attempt(lambda: self._tune(down_hz or up_hz, down_hz and up_hz))

    def close(self) -> None:
        self._rig.close()

    def _tune(self, main_hz: float, split_hz: float) -> None:
        if abs(main_hz - self._main_hz) > self._dead_band_hz:
            self._rig.tune(main_hz)
            self._main_hz = main_hz
        if split_hz and abs(split_hz - self._split_hz) > self._dead_band_hz:
            if self._split_hz < 0:
                self._rig.split()
            self._rig.tune_split(split_hz)
            self._split_hz = split_hz

    def _forget(self) -> None:
        self._main_hz = self._split_hz = -math.inf


def doppler_ratio(range_rate_km_s: float) -> float:
    """The frequency received over the frequency sent."""
    return 1 - range_rate_km_s / LIGHT_KM_S
