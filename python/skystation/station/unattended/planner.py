# SPDX-License-Identifier: GPL-3.0-or-later
"""The configuration and the latest element sets, turned into a schedule."""

import logging
import math

from ...errors import InputError
from ...orbit import Satellite, find_satellite, load_satellites
from ..config import Config
from ..duties import Downlink
from .schedule import Slot, plan_passes, wspr_slot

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

    def plan(self, now_s: float, span_s: float = HORIZON_S) -> list[Slot]:
        """The passes to come, led by WSPR if it fits before the first."""
        config, slots = self._config, []
        if config.station:
            slots = plan_passes(self.wanted, config.station, now_s, now_s + span_s)
        wspr = config.wspr and wspr_slot(
            config.wspr, now_s, slots[0].start_s if slots else math.inf
        )
        return [wspr, *slots] if wspr else slots
