# SPDX-License-Identifier: GPL-3.0-or-later
"""The configuration and the latest element sets, turned into a schedule."""

import logging
from collections.abc import Iterator

from ...base.errors import InputError
from ...config.file import Config
from ...config.station import Downlink
from ...orbit import Satellite, find_satellite, load_satellites
from ...orbit.attribution import Sky
from ...satellites.directory import Directory
from .archive import storage_folder
from .own_elements import with_own_elements
from .schedule import LEAD_S, LOOK_BACK_S, Site, plan_passes, watch_slot, wspr_slot
from .slots import Plan, Slot, Visit

log = logging.getLogger(__name__)

HORIZON_S = 86_400
SEARCHED_DAYS = 7  # for a pass that a user asks for
ROTATED_BEAMWIDTH_DEG = 30  # a long Yagi's
_TRIAL_RATE_HZ = 250e3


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
        bands = [one for one in config.satellites if one.is_all]
        self._band = bands[0] if bands else None
        if len(bands) + bool(config.wspr) > 1:
            raise InputError("the time between passes can go to `wspr` or to one `all`; keep one")
        for downlink in config.satellites:
            _check_uplink(downlink)
        self._config = config
        self._catalogue: list[Satellite] = []
        self._listed_hz = Directory(config.transmitters).downlinks_hz() if self._band else {}
        self._found: dict[int, Satellite] = {}  # by place in the configuration
        self._missing: set[str] = set()
        if config.satellites:
            refusals = self._find(load_satellites(*config.elements))
            if not self._found and not config.wspr and not self._band:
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

    def chosen(self, name: str, needs_uplink: bool = False) -> tuple[Downlink, Satellite]:
        """The satellite of that name or number, or the only one; with its uplink if it has one."""
        pairs = sorted(self.wanted, key=lambda pair: not pair[0].uplink)
        pairs = [pair for pair in pairs if pair[0].uplink or not needs_uplink]
        kind = "satellite with an `uplink`" if needs_uplink else "satellite"
        if not pairs:
            raise InputError(f"the configuration has no {kind} that is in the elements")
        fitting = [
            (downlink, one)
            for downlink, one in pairs
            if name.strip().lower()
            in ("", downlink.name.lower(), one.name.lower(), str(one.number))
        ]
        if len({one.number for _, one in fitting}) != 1:
            names = " or ".join({downlink.name: 0 for downlink, _ in pairs})
            raise InputError(f"which {kind}? Give --sat {names}")
        return fitting[0]

    def visits(self, downlink: Downlink, start_s: float) -> Iterator[Visit]:
        """Those in the schedule that end after the start, in order of time."""
        for day in range(SEARCHED_DAYS):
            # Each plan reaches beyond its day, so that the end of a day cuts no pass short.
            from_s = start_s + day * HORIZON_S
            slots = self.plan(from_s, HORIZON_S + LOOK_BACK_S).slots
            own = (one for slot in slots for one in slot.visits if one.downlink is downlink)
            for one in sorted(own, key=lambda one: one.start_s):
                is_new = one.start_s >= from_s if day else one.end_s > from_s
                if is_new and one.start_s < from_s + HORIZON_S:
                    yield one

    def sky(self, slot: Slot | None = None) -> Sky | None:
        """Every object that is known, with the elements that the station follows. None for WSPR."""
        if not self._config.station or (slot and not slot.visits and not slot.watches_all):
            return None
        followed = (one for _, one in self.wanted)
        by_number = {one.number: one for one in (*self._catalogue, *followed)}
        return (
            Sky([*by_number.values()], self._config.station, self._listed_hz) if by_number else None
        )

    def reload(self) -> None:
        try:
            if self._config.satellites:
                self._warn(self._find(load_satellites(*self._config.elements)))
        except InputError as error:
            log.warning("%s; keeping the earlier elements", error)

    def plan(self, now_s: float, span_s: float = HORIZON_S) -> Plan:
        """The coming passes, with a watch between them if one is wanted."""
        config, end_s = self._config, now_s + span_s
        passes = Plan([], [])
        if config.station:
            usual_deg = ROTATED_BEAMWIDTH_DEG if config.rotator else 360
            beamwidth_deg = usual_deg if config.beamwidth_deg is None else config.beamwidth_deg
            site = Site(config.station, config.radio, beamwidth_deg)
            passes = plan_passes(self.wanted, site, now_s, end_s)
        slots, free_s = list(passes.slots), now_s
        for start_s, stop_s in [*((one.start_s, one.end_s) for one in slots), (end_s, end_s)]:
            while watch := self._watch(free_s, start_s):
                slots.append(watch)
                free_s = watch.end_s
            free_s = stop_s + LEAD_S
        return Plan(sorted(slots, key=lambda slot: slot.start_s), passes.lost)

    def _watch(self, free_s: float, next_start_s: float) -> Slot | None:
        if self._band:
            return watch_slot(self._band, free_s, next_start_s)
        return wspr_slot(self._config.wspr, free_s, next_start_s) if self._config.wspr else None

    def _find(self, known: list[Satellite]) -> list[InputError]:
        """Gives the reason for each satellite that has never been found."""
        self._catalogue, refusals = known, []
        for index, downlink in enumerate(self._config.satellites):
            if downlink.is_all:
                continue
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


def _check_uplink(downlink: Downlink) -> None:
    """A mode that can only be received must show now, not in a pass."""
    if not (uplink := downlink.uplink):
        return
    from ...blocks.packet.ax25_transmitter import sending_chain

    try:
        if uplink.mode.antennas > 1:
            raise InputError(f"{uplink.mode.name} needs two antennas")
        sending_chain(uplink.mode, max(_TRIAL_RATE_HZ, 8 * uplink.mode.baud), True)
    except InputError as error:
        raise InputError(f"satellites: {downlink.name}: uplink: {error}") from None
