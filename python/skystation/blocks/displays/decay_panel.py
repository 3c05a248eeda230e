# SPDX-License-Identifier: GPL-3.0-or-later
"""An orbit's decay, and what it costs a station."""

import os
from typing import Any

from ...base.errors import InputError
from ...orbit import Observer, Satellite
from ...orbit.circular import HIGHEST_KM, LOWEST_KM
from ..forgiving import forgiving
from ..message_block import MessageBlock
from ..orbits.orbit_parameters import Elements, as_observer, as_satellites, as_target
from .views.decay import DecayView

_MASKS_DEG = 0, 60


@forgiving(altitude_km=(LOWEST_KM + 1, HIGHEST_KM - 1), min_elevation_deg=_MASKS_DEG)
class decay_panel(MessageBlock):
    """Shows a history of element sets, and the pass time and coverage at each height.

    `elements`, `sat` and `station` are as for orbit_doppler, but with no `sat` the window offers
    all the satellites. `altitude_km` is a height to compare.
    """

    def __init__(
        self,
        elements: Elements,
        station: Observer | str,
        *,
        sat: str | int = "",
        altitude_km: float = 400,
        min_elevation_deg: float = 0,
        title: str = "",
    ) -> None:
        super().__init__({})
        if not sat and isinstance(elements, str | os.PathLike):
            satellites = as_satellites(elements)
        elif isinstance(target := as_target(elements, sat), Satellite):
            satellites = [target]
        else:
            raise InputError("decay needs a satellite's element sets, not a geostationary slot")
        self._view = DecayView(title, satellites)
        self.set_case(station, altitude_km, min_elevation_deg)

    def qwidget(self) -> Any:
        return self._view

    def set_case(
        self, station: Observer | str, altitude_km: float, min_elevation_deg: float
    ) -> None:
        if not LOWEST_KM < altitude_km < HIGHEST_KM:
            raise InputError(f"the height must lie between {LOWEST_KM} and {HIGHEST_KM:,} km")
        self._view.post(as_observer(station), altitude_km, min_elevation_deg)
