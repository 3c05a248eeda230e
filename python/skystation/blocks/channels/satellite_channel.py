# SPDX-License-Identifier: GPL-3.0-or-later
"""What lies between a satellite and a station."""

import math
import time
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr

from ...base.errors import InputError
from ...base.ports import sample_stream
from ...orbit import WGS84, Observer, Target, look
from ..forgiving import forgiving
from ..orbits.orbit_doppler import orbit_doppler
from ..orbits.orbit_parameters import Elements, as_observer, as_target, as_time_s

_CN0_DB_HZ = 0, 200
_WINDOW_S, _POINTS = 30, 301


class _path_gain(gr.sync_block):
    """Scales by height over range, which is 1 overhead, and by 0 below the mask."""

    def __init__(
        self, rate_hz: float, target: Target, observer: Observer, start_s: float, mask_deg: float
    ) -> None:
        super().__init__("path_gain", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)  # the path keeps its own time
        self._rate_hz, self._start_s, self._mask_deg = rate_hz, start_s, mask_deg
        self._ends = target, observer
        self._places, self._gains = np.zeros(1), np.zeros(1)

    def work(self, input_items: Any, output_items: Any) -> int:
        first = self.nitems_read(0)
        if first >= self._places[-1]:
            self._look_ahead(first)
        count = min(len(output_items[0]), math.ceil(self._places[-1] - first))
        gains = np.interp(np.arange(first, first + count), self._places, self._gains)
        output_items[0][:count] = input_items[0][:count] * gains
        return count

    def _look_ahead(self, first: int) -> None:
        self._places = first + np.linspace(0, _WINDOW_S * self._rate_hz, _POINTS)
        try:
            seen = look(*self._ends, self._start_s + self._places / self._rate_hz)
        except InputError:  # it has decayed, as the Doppler rotator will say
            self._gains = np.zeros(_POINTS)
            return
        heights_km = WGS84.coordinates(seen.satellite_km)[2]
        self._gains = heights_km / seen.range_km * (seen.elevation_deg >= self._mask_deg)


@forgiving(cn0_db_hz=_CN0_DB_HZ)
class satellite_channel(gr.hier_block2):
    """A downlink with a horizon, free-space loss, Doppler shift and white noise.

    `cn0_db_hz` is what an input of power 1 would have with the satellite overhead. Nothing is
    heard below `min_elevation_deg`. The other parameters are as for `orbit_doppler`.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        elements: Elements,
        station: Observer | str,
        frequency_hz: float,
        cn0_db_hz: float,
        *,
        sat: str | int = "",
        start: str | float | None = None,
        min_elevation_deg: float = 0,
        seed: int = 0,
    ) -> None:
        super().__init__("satellite_channel", sample_stream(), sample_stream())
        if not (frequency_hz > 0 and -90 <= min_elevation_deg < 90):
            raise InputError("the frequency must be above 0, and the mask from -90 to 90 degrees")
        ends = as_target(elements, sat), as_observer(station)
        start_s = as_time_s(start) or time.time()
        self._rate_hz = sample_rate_hz
        self._doppler = orbit_doppler(
            sample_rate_hz, *ends, frequency_hz, direction="simulate", start=start_s
        )
        self._gain = _path_gain(sample_rate_hz, *ends, start_s, min_elevation_deg)
        self._noise, adder = analog.noise_source_c(analog.GR_GAUSSIAN, 0, seed + 1), blocks.add_cc()
        self.set_cn0_db_hz(cn0_db_hz)
        self.connect(self, self._gain, self._doppler, adder, self)
        self.connect(self._noise, (adder, 1))

    def set_cn0_db_hz(self, cn0_db_hz: float) -> None:
        if not _CN0_DB_HZ[0] <= cn0_db_hz <= _CN0_DB_HZ[1]:
            raise InputError("C/N0 must be from {} to {} dB-Hz".format(*_CN0_DB_HZ))
        self._noise.set_amplitude(math.sqrt(self._rate_hz / 10 ** (cn0_db_hz / 10)))
