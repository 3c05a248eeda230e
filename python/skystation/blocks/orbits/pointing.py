# SPDX-License-Identifier: GPL-3.0-or-later
"""Look angles and Doppler as messages."""

import logging
import math

import numpy as np

from ...base.errors import InputError
from ...base.ports import to_pdu
from ...devices.following import rehearsal_clock
from ...orbit import Look, MovingStation, Observer, Station, look
from ...orbit.observers import MAX_SPEED_M_S, station_at
from ...orbit.watch import Watch
from ..forgiving import forgiving
from ..paced_block import PacedBlock
from .orbit_parameters import HIGHEST_HZ, Elements, as_observer, as_target, as_time_s

log = logging.getLogger(__name__)

_MOST_TIME_FACTOR = 10_000


@forgiving(
    frequency_hz=(0, HIGHEST_HZ),
    speed_m_s=(0, MAX_SPEED_M_S),
    time_factor=(0.001, _MOST_TIME_FACTOR),
)
class pointing(PacedBlock):
    """Says where a satellite is, every `interval_s`, in the metadata of PDUs.

    `look` has the present angles. `pass` has the whole of the pass that is under way or next,
    each time it changes. `elements`, `sat` and `station` are as for orbit_doppler. With `start`,
    or a `time_factor`, the block keeps a clock of its own.
    """

    def __init__(
        self,
        elements: Elements,
        station: Observer | str,
        frequency_hz: float = 0,
        *,
        sat: str | int = "",
        speed_m_s: float = 0,
        heading_deg: float = 0,
        min_elevation_deg: float = 0,
        interval_s: float = 1,
        start: str | float | None = None,
        time_factor: float = 1,
    ) -> None:
        super().__init__({}, ["look", "pass"])
        if not (0.01 <= interval_s <= 3600 and 0 < time_factor <= _MOST_TIME_FACTOR):
            raise InputError("the interval must be 0.01 to 3600 s, and the time factor up to 10000")
        if not -90 < min_elevation_deg < 90:
            raise InputError("the elevation mask must lie between -90 and 90 degrees")
        self._interval_s, self._time_factor = interval_s, time_factor
        self._start_s = as_time_s(start)
        self._clock = rehearsal_clock(self._start_s, 0 if self._start_s else 1)  # until start()
        self._motion = speed_m_s, heading_deg
        self._watch = Watch(as_target(elements, sat), self._under_way(station), min_elevation_deg)
        self._sent_pass: Look | None = None
        self._has_failed = False
        self.set_frequency_hz(frequency_hz)
        look(self._watch.target, self._watch.observer, self._clock())  # fail here, not later

    def set_frequency_hz(self, frequency_hz: float) -> None:
        if not 0 <= frequency_hz < math.inf:
            raise InputError("the frequency must be positive, or 0 for none")
        self._frequency_hz = frequency_hz

    def set_satellite(self, elements: Elements, sat: str | int = "") -> None:
        old = self._watch
        self._watch = Watch(as_target(elements, sat), old.observer, old.min_elevation_deg)

    def set_station(self, station: Observer | str) -> None:
        old = self._watch
        self._watch = Watch(old.target, self._under_way(station), old.min_elevation_deg)

    def set_motion(self, speed_m_s: float, heading_deg: float) -> None:
        """Goes on from where the station is now. A track and gpsd have their own motion."""
        if not math.isfinite(heading_deg):
            raise InputError("the heading must be a number of degrees")
        self._motion = speed_m_s, heading_deg
        if isinstance(observer := self._watch.observer, Station | MovingStation):
            self.set_station(station_at(observer, self._clock()))

    def set_time_factor(self, time_factor: float) -> None:
        """The clock goes on from where it is."""
        self._time_factor = time_factor
        if self._thread:
            self._clock = rehearsal_clock(self._clock(), time_factor)

    def start(self) -> bool:
        if not self._thread:  # unlock() starts blocks again, and must not set the clock back
            self._clock = rehearsal_clock(self._start_s, self._time_factor)
        return super().start()

    def _under_way(self, station: Observer | str) -> Observer:
        observer = as_observer(station)
        if isinstance(observer, Station) and self._motion[0]:
            return MovingStation(observer, self._clock(), *self._motion)
        return observer

    def _tick(self) -> float:
        try:
            self._report(self._watch, self._clock())
            self._has_failed = False
        except InputError as error:
            if not self._has_failed:
                log.error("pointing: %s", error)
            self._has_failed = True
        return self._interval_s

    def _report(self, watch: Watch, now_s: float) -> None:
        seen, coming = look(watch.target, watch.observer, now_s), watch.next_pass(now_s)
        if coming is not self._sent_pass:
            self._sent_pass = coming
            path = coming.path if coming else [np.empty(0)] * 3
            arrays = dict(zip(("times_s", "azimuth_deg", "elevation_deg"), path, strict=True))
            self._publish("pass", to_pdu(b"", {"name": watch.target.name, **arrays}))
        values = {key: float(row[0]) for key, row in seen.columns(self._frequency_hz).items()}
        self._publish("look", to_pdu(b"", {"name": watch.target.name, "time_s": now_s, **values}))
