# SPDX-License-Identifier: GPL-3.0-or-later
"""SGP4 for one element set, guarded against the nonsense that it gives after re-entry."""

import math

import numpy as np
from sgp4.api import WGS72, Satrec

from .earth import DAY_S, WGS84, Floats
from .elements import ElementSet

_SGP4_EPOCH_S = -631_238_400  # 31 December 1949
_DAY_MIN = 1440
_LOWEST_KM = WGS84.radius_km + 50
_FIRST_PROBE_S = DAY_S / 2
LONGEST_REACH_S = 50 * 365 * DAY_S  # high orbits are integrated, at a cost that grows with time
_NOWHERE = (math.nan,) * 6


class Propagator:
    def __init__(self, elements: ElementSet) -> None:
        self._epoch_s = elements.epoch_s
        self._highest_km = 1.25 * (elements.apogee_km + WGS84.radius_km)
        self._probed_s = {-1: 0.0, 1: 0.0}
        self._lost_after_s = {-1: LONGEST_REACH_S, 1: LONGEST_REACH_S}
        self._model = Satrec()
        self._model.sgp4init(
            WGS72,
            "i",
            0,  # the number plays no part, and sgp4 refuses those above 339999
            (elements.epoch_s - _SGP4_EPOCH_S) / DAY_S,
            elements.bstar,
            0.0,
            0.0,
            elements.eccentricity,
            math.radians(elements.perigee_argument_deg),
            math.radians(elements.inclination_deg),
            math.radians(elements.mean_anomaly_deg),
            elements.mean_motion_rev_day * math.tau / _DAY_MIN,
            math.radians(elements.ascending_node_deg),
        )

    def states(self, times_s: Floats) -> Floats:
        """Rows of position (km) and velocity (km/s) in TEME; NaN where there is no orbit."""
        ages_s = (times_s - self._epoch_s).tolist()
        earliest_s = -self._reach_s(-1, -min(ages_s, default=0))
        latest_s = self._reach_s(1, max(ages_s, default=0))
        rows = [
            self._state(age_s) if earliest_s < age_s < latest_s else _NOWHERE for age_s in ages_s
        ]
        return np.array(rows).reshape(-1, 6)

    def _state(self, age_s: float) -> tuple[float, ...]:
        error, position, velocity = self._model.sgp4_tsince(age_s / 60)
        if error or not _LOWEST_KM < math.hypot(*position) < self._highest_km:
            return _NOWHERE
        return position + velocity

    def _reach_s(self, direction: int, wanted_s: float) -> float:
        """How far from the epoch the orbit is known to be gone.

        Drag shrinks SGP4's orbit to nothing and then, with no error, grows it again. The time
        under ground spans more than a doubling of the age, so probes at each doubling find it.
        """
        while self._lost_after_s[direction] == LONGEST_REACH_S:
            probe_s = max(2 * self._probed_s[direction], _FIRST_PROBE_S)
            if probe_s > min(wanted_s, LONGEST_REACH_S):
                break
            self._probed_s[direction] = probe_s
            if self._state(direction * probe_s) is _NOWHERE:
                self._lost_after_s[direction] = probe_s
        return self._lost_after_s[direction]
