# SPDX-License-Identifier: GPL-3.0-or-later
"""The configuration and the latest element sets, turned into a schedule."""

import logging

from ...base.errors import InputError
from ...config.file import Config
from ...config.station import Downlink
from ...orbit import Satellite, find_satellite, load_satellites
from .archive import storage_folder
from .own_elements import with_own_elements
from .schedule import LEAD_S, Site, plan_passes, wspr_slot
from .slots import Plan

log = logging.getLogger(__name__)

HORIZON_S = 86_400
ROTATED_BEAMWIDTH_DEG = 30  # a long Yagi's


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
        self._found: dict[int, Satellite] = {}  # by place in the configuration
        self._missing: set[str] = set()
        if config.satellites:
            refusals = self._find(load_satellites(*config.elements))
            if not self._found and not config.wspr:
                raise refusals[0]
            self._warn(refusals)

    @property
    def wanted(self) -> list[tuple[Downlink, Satellite]]:
        downlinks = self._config.satellites
        folder, found = storage_folder(self._config.storage), sorted(self._found.items())
        fitted = {one.number for index, one in found if downlinks[index].fit_elements}
        return [
            (downlinks[index], with_own_elements(folder, one) if one.number in fitted else one)
            for index, one in found
        ]

    def reload(self) -> None:
        try:
            if self._config.satellites:
                self._warn(self._find(load_satellites(*self._config.elements)))
        except InputError as error:
            log.warning("%s; keeping the earlier elements", error)

    def plan(self, now_s: float, span_s: float = HORIZON_S) -> Plan:
        """The coming passes, with WSPR between them if it is wanted."""
        config, end_s = self._config, now_s + span_s
        passes = Plan([], [])
        if config.station:
            usual_deg = ROTATED_BEAMWIDTH_DEG if config.rotator else 360
            beamwidth_deg = usual_deg if config.beamwidth_deg is None else config.beamwidth_deg
            site = Site(config.station, config.radio, beamwidth_deg)
            passes = plan_passes(self.wanted, site, now_s, end_s)
        slots, free_s = list(passes.slots), now_s
        for start_s, stop_s in [*((one.start_s, one.end_s) for one in slots), (end_s, end_s)]:
            while config.wspr and (wspr := wspr_slot(config.wspr, free_s, start_s)):
                slots.append(wspr)
                free_s = wspr.end_s
            free_s = stop_s + LEAD_S
        return Plan(sorted(slots, key=lambda slot: slot.start_s), passes.lost)

    def _find(self, known: list[Satellite]) -> list[InputError]:
        """Gives the reason for each satellite that has never been found."""
        refusals = []
        for index, downlink in enumerate(self._config.satellites):
            earlier = self._found.get(index)
            try:
                self._found[index] = find_satellite(
                    known, earlier.number if earlier else downlink.name
                )
            except InputError as error:
                if earlier:
                    log.warning("%s has left the elements; keeping its earlier set", earlier)
                else:
                    refusals.append(error)
        return refusals

    def _warn(self, refusals: list[InputError]) -> None:
        for refusal in {str(one) for one in refusals} - self._missing:
            self._missing.add(refusal)
            log.warning("%s; going on without it until the elements have it", refusal)
