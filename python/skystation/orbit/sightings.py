# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a satellite was as each frame came, for links that bring thousands of frames a second."""

from .observers import Observer
from .pointing import look
from .targets import Target

KEYS = "doppler_hz", "azimuth_deg", "elevation_deg"

_STEP_S = 0.05  # A line between two looks so close is right to 0.1 Hz, even in X band.


class Sightings:
    """The orbit is propagated once for all the frames of a step."""

    def __init__(self, target: Target, observer: Observer) -> None:
        self._path = target, observer
        self._step: int | None = None
        self._ends: list[list[float]] = []

    def at(self, time_s: float, frequency_hz: float) -> dict[str, float]:
        """The keys that a frame gets."""
        step = int(time_s // _STEP_S)
        if step != self._step:
            seen = look(*self._path, [step * _STEP_S, (step + 1) * _STEP_S])
            columns = seen.doppler_hz(1), seen.azimuth_deg, seen.elevation_deg
            self._step, self._ends = step, [one.tolist() for one in columns]
        share = (time_s - step * _STEP_S) / _STEP_S
        shifts, azimuths_deg, elevations_deg = self._ends
        turn_deg = (azimuths_deg[1] - azimuths_deg[0] + 180) % 360 - 180
        return {
            "doppler_hz": round(frequency_hz * _between(shifts, share), 1),
            "azimuth_deg": round((azimuths_deg[0] + share * turn_deg) % 360, 1),
            "elevation_deg": round(_between(elevations_deg, share), 1),
        }


def _between(ends: list[float], share: float) -> float:
    return ends[0] + share * (ends[1] - ends[0])
