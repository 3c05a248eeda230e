# SPDX-License-Identifier: GPL-3.0-or-later
"""Look angles and Doppler as messages."""

import logging
import math
from threading import Event, Thread

import numpy as np

from ..devices.following import rehearsal_clock
from ..errors import InputError
from ..orbit import Look, MovingStation, Observer, Station, look
from ..orbit.observers import station_at
from ..orbit.watch import Watch
from ..ports import to_pdu
from .message_block import MessageBlock
from .orbit_parameters import Elements, as_observer, as_target, as_time_s

log = logging.getLogger(__name__)


class pointing(MessageBlock):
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
        if not (0.01 <= interval_s <= 3600 and 0 < time_factor <= 10_000):
            raise InputError("the interval must be 0.01 to 3600 s, and the time factor up to 10000")
        if not -90 < min_elevation_deg < 90:
            raise InputError("the elevation mask must lie between -90 and 90 degrees")
        self._interval_s, self._time_factor = interval_s, time_factor
        self._start_s = as_time_s(start)
        self._clock = rehearsal_clock(self._start_s, 0 if self._start_s else 1)  # until start()
        self._motion = speed_m_s, heading_deg
        self._watch = Watch(as_target(elements, sat), self._under_way(station), min_elevation_deg)
        self._sent_pass: Look | None = None
        self._is_stopping = Event()
        self._thread: Thread | None = None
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
        self._motion = speed_m_s, heading_deg
        if isinstance(observer := self._watch.observer, Station | MovingStation):
            self.set_station(station_at(observer, self._clock()))

    def start(self) -> bool:
        if not self._thread:  # unlock() starts blocks again, and must not set the clock back
            self._clock = rehearsal_clock(self._start_s, self._time_factor)
        self._is_stopping.clear()
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()
        return True

    def stop(self) -> bool:
        self._is_stopping.set()
        if self._thread:
            self._thread.join()
        return True

    def _under_way(self, station: Observer | str) -> Observer:
        observer = as_observer(station)
        if isinstance(observer, Station) and self._motion[0]:
            return MovingStation(observer, self._clock(), *self._motion)
        return observer

    def _run(self) -> None:
        has_failed = False
        while not self._is_stopping.is_set():
            try:
                self._report(self._watch, self._clock())
                has_failed = False
            except InputError as error:
                if not has_failed:
                    log.error("pointing: %s", error)
                has_failed = True
            self._is_stopping.wait(self._interval_s)

    def _report(self, watch: Watch, now_s: float) -> None:
        seen, coming = look(watch.target, watch.observer, now_s), watch.next_pass(now_s)
        if coming is not self._sent_pass:
            self._sent_pass = coming
            path = coming.path if coming else [np.empty(0)] * 3
            arrays = dict(zip(("times_s", "azimuth_deg", "elevation_deg"), path, strict=True))
            self._publish("pass", to_pdu(b"", {"name": watch.target.name, **arrays}))
        values = {key: float(row[0]) for key, row in seen.columns(self._frequency_hz).items()}
        self._publish("look", to_pdu(b"", {"name": watch.target.name, "time_s": now_s, **values}))
