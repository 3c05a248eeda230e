# SPDX-License-Identifier: GPL-3.0-or-later
"""The Doppler rotator, on the closed-form curve of a circular orbit."""

import math

from gnuradio import gr

from ... import _native
from ...base.ports import sample_stream
from ...base.units import parse_time
from ...orbit.circular import CircularPass
from ..forgiving import forgiving


@forgiving()
class circular_doppler(gr.hier_block2):
    """`doppler_rotator` for one pass of a satellite that has no element set.

    `closest` is the time of closest approach, and `start` that of the first sample, as ISO 8601
    text or Unix seconds. Without `start`, time comes from tags or the system clock.
    `remove_spike` is as in `orbit_doppler`.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        frequency_hz: float,
        altitude_km: float,
        inclination_deg: float,
        max_elevation_deg: float,
        closest: str | float,
        *,
        direction: str = "downlink",
        start: str | float | None = None,
        remove_spike: bool = False,
    ) -> None:
        super().__init__("circular_doppler", sample_stream(), sample_stream())
        self._pass = CircularPass(altitude_km, inclination_deg, max_elevation_deg)
        self._frequency_hz = frequency_hz
        start_s = math.nan if start is None or start == "" else _unix_s(start)
        self._rotator = _native.doppler_rotator(sample_rate_hz, direction, start_s, remove_spike)
        self.set_closest(closest)
        self.connect(self, self._rotator, self)

    def set_closest(self, closest: str | float) -> None:
        self._rotator.set_curve(*self._pass.curve(self._frequency_hz, _unix_s(closest)))


def _unix_s(time: str | float) -> float:
    return parse_time(time).timestamp() if isinstance(time, str) else time
