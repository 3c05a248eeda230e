# SPDX-License-Identifier: GPL-3.0-or-later
"""The configuration and the latest element sets, turned into a schedule."""

import logging

from ..config.file import Config
from ..config.station import Downlink
from ..errors import InputError
from ..orbit import Satellite, find_satellite, load_satellites
from .schedule import LEAD_S, Slot, plan_passes, wspr_slot

log = logging.getLogger(__name__)

HORIZON_S = 86_400


class Planner:
    """Refuses a configuration that cannot work. Later it makes do with the last good elements."""

    def __init__(self, config: Config) -> None:
        if not config.satellites and not config.wspr:
            raise InputError(
                "the station has nothing to do; give the configuration `satellites` or `wspr`"
            )
        if config.satellites and not config.station:
            raise InputError("where is the station? Set `station` in the configuration")
        if config.update_elements and config.elements:
            raise InputError(
                "`update_elements` fills the cache, which `elements` overrules; keep one"
            )
        self._config = config
        self.wanted: list[tuple[Downlink, Satellite]] = []
        if config.satellites:
            known = load_satellites(*config.elements)
            self.wanted = [(one, find_satellite(known, one.name)) for one in config.satellites]

    def reload(self) -> None:
        if not self.wanted:
            return
        try:
            known = load_satellites(*self._config.elements)
        except InputError as error:
            log.warning("%s; keeping the earlier elements", error)
            return
        for index, (downlink, earlier) in enumerate(self.wanted):
            try:
                self.wanted[index] = downlink, find_satellite(known, earlier.number)
            except InputError:
                log.warning("%s has left the elements; keeping its earlier set", earlier)

    def plan(self, now_s: float) -> list[Slot]:
        """The next day's passes, with WSPR between them if it is wanted."""
        station, watch, end_s = self._config.station, self._config.wspr, now_s + HORIZON_S
        passes = plan_passes(self.wanted, station, now_s, end_s) if station else []
        slots, free_s = list(passes), now_s
        for start_s, stop_s in [*((one.start_s, one.end_s) for one in passes), (end_s, end_s)]:
            while watch and (wspr := wspr_slot(watch, free_s, start_s)):
                slots.append(wspr)
                free_s = wspr.end_s
            free_s = stop_s + LEAD_S
        return sorted(slots, key=lambda slot: slot.start_s)
