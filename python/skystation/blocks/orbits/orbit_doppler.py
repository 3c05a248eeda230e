# SPDX-License-Identifier: GPL-3.0-or-later
"""Doppler correction from element sets."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from gnuradio import gr

from ... import _native
from ...base.errors import InputError
from ...base.ports import sample_stream
from ...orbit import Observer, Target, look
from ..forgiving import forgiving
from .orbit_parameters import HIGHEST_HZ, Elements, as_observer, as_target, as_time_s

_POINTS_PER_S = 10  # straight lines between them stay within 0.1 Hz of a low pass at 2.4 GHz
_WINDOW_S = 30


@dataclass(frozen=True)
class _Curves:
    """Held by the rotator, so it must not refer back to the block: neither would be freed."""

    target: Target
    observer: Observer
    frequency_hz: float

    def __call__(self, time_s: float, centre_hz: float) -> tuple[list[float], list[float]]:
        frequency_hz = self.frequency_hz or centre_hz
        if not frequency_hz > 0:
            raise InputError("no frequency was given, and the stream has no rx_freq or tx_freq tag")
        # Points on a fixed grid make the curve the same wherever a window starts.
        first = math.floor(time_s - 1) * _POINTS_PER_S
        times_s = (first + np.arange(_WINDOW_S * _POINTS_PER_S)) / _POINTS_PER_S
        shifts_hz = look(self.target, self.observer, times_s).doppler_hz(frequency_hz)
        return times_s.tolist(), shifts_hz.tolist()


@forgiving(frequency_hz=(0, HIGHEST_HZ))
class orbit_doppler(gr.hier_block2):
    """Takes a satellite's Doppler shift out of complex samples, or puts it in.

    `elements` is a satellite, or TLE or OMM (a file or the text) in which `sat` chooses one; empty
    means the cache. `station` is an observer, text as for --station, a GPX or NMEA file, or `gpsd`.
    With `frequency_hz` at 0 the carrier is the stream's rx_freq or tx_freq tag. `direction` is
    downlink, uplink or simulate. `start` is the time of the first sample, in ISO 8601 or Unix
    seconds, for a stream with no rx_time or tx_time tag in UTC; else the system clock is used.
    `remove_spike` takes a radio's spike at 0 Hz out of a downlink, before it is shifted; use it
    behind a radio.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        elements: Elements,
        station: Observer | str,
        frequency_hz: float = 0,
        *,
        sat: str | int = "",
        direction: str = "downlink",
        start: str | float | None = None,
        remove_spike: bool = False,
    ) -> None:
        super().__init__("orbit_doppler", sample_stream(), sample_stream())
        start = as_time_s(start)
        self._curves = _Curves(as_target(elements, sat), as_observer(station), 0)
        if start is not None:
            self._curves.target.state(start)  # a decayed satellite is refused here, not mid-stream
        self._rotator = _native.doppler_rotator(
            sample_rate_hz, direction, math.nan if start is None else start, remove_spike
        )
        self.set_frequency_hz(frequency_hz)
        self.connect(self, self._rotator, self)

    def set_frequency_hz(self, frequency_hz: float) -> None:
        if not 0 <= frequency_hz < math.inf:
            raise InputError("the frequency must be positive, or 0 to follow the stream's tags")
        self._change(frequency_hz=frequency_hz)

    def set_satellite(self, elements: Elements, sat: str | int = "") -> None:
        self._change(target=as_target(elements, sat))

    def set_station(self, station: Observer | str) -> None:
        self._change(observer=as_observer(station))

    def shift_hz(self) -> float:
        """Received minus sent, at the latest sample."""
        return self._rotator.shift_hz()

    def _change(self, **changes: Any) -> None:
        self._curves = replace(self._curves, **changes)
        self._rotator.set_curve_source(self._curves)
