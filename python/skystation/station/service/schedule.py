# SPDX-License-Identifier: GPL-3.0-or-later
"""Which satellites have the radio when, and what is left for a watch."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ...config.radio import RadioSettings
from ...config.station import Downlink, WsprWatch
from ...orbit import Satellite, Station, find_passes, look
from ...orbit.earth import Floats
from ...reception.channel import fit_radio
from ...wspr.bands import SLOT_S
from .slots import Conflict, Plan, Slot, Visit

LEAD_S = 10  # to start the radio before a slot
TURNAROUND_S = LEAD_S + 5
SHORTEST_PIECE_S = 60  # of a pass that gave way to another
LEAST_LEFT_S = 2
LOOK_BACK_S = 7200  # so that a pass under way keeps its rank when the plan is made again
WSPR_SIGNAL_S = 116  # of each period, with room for a sender whose clock is late
LONGEST_WSPR_S = 6 * 3600  # then the plan is made again, with fresh elements
WATCH_S = 3600  # of all satellites; it ends on the hour, and the elements are read again
MOST_VISITS = 16  # in a slot
_BEAM_CHECKS = 60  # in an overlap


@dataclass(frozen=True)
class Site:
    """Where the station is, and how much it can hear at once."""

    station: Station
    radio: RadioSettings
    beamwidth_deg: float = 360

    def can_take(self, visits: Sequence[Visit]) -> bool:
        """Whether they fit the radio's band and the antenna's beam."""
        radio, *others = {self.radio.changed_by(visit.downlink.radio) for visit in visits}
        if others or len(visits) > MOST_VISITS:
            return False
        fits_the_band = fit_radio([one.channel for one in visits], radio.sample_rate_hz)
        return fits_the_band and all(self._share_beam(*pair) for pair in combinations(visits, 2))

    def _share_beam(self, one: Visit, other: Visit) -> bool:
        """The antenna points at one of them, so the other must stay within half of its beam."""
        start_s, end_s = max(one.start_s, other.start_s), min(one.end_s, other.end_s)
        if self.beamwidth_deg == 360 or one.number == other.number:
            return True
        if start_s > end_s + TURNAROUND_S:
            return True  # the rotator has time to turn
        times_s = np.linspace(start_s, end_s, _BEAM_CHECKS)
        first, second = (self._directions(visit, times_s) for visit in (one, other))
        return np.sum(first * second, axis=0).min() >= math.cos(
            math.radians(self.beamwidth_deg / 2)
        )

    def _directions(self, visit: Visit, times_s: Floats) -> Floats:
        seen = look(visit.overpass.satellite, self.station, times_s)
        around, up = np.radians(seen.azimuth_deg), np.radians(seen.elevation_deg)
        return np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])


def plan_passes(
    wanted: Sequence[tuple[Downlink, Satellite]], site: Site, start_s: float, end_s: float
) -> Plan:
    """Each pass, in order of precedence, joins the slots that it can and gives way to the rest."""
    visits = [
        Visit(downlink, one, one.aos_s, one.los_s, site.station)
        for downlink, satellite in wanted
        for one in find_passes(
            satellite, site.station, start_s - LOOK_BACK_S, end_s, downlink.min_elevation_deg
        )
    ]
    slots: list[Slot] = []
    lost: list[Conflict] = []
    for visit in sorted(visits, key=lambda visit: visit.precedence):
        company, blockers = _sort_out(visit, [one for one in slots if _meets(visit, one)], site)
        pieces = list(_free_pieces(visit, blockers))
        for piece in pieces:
            joined = [slot for slot in company if _meets(piece, slot)]
            slots = [slot for slot in slots if not any(slot is one for one in joined)]
            slots.append(Slot.of([*(v for one in joined for v in one.visits), piece]))
        if not pieces:
            lost.append(Conflict(visit, ", ".join({slot.name: 0 for slot in blockers})))
    soonest_s = start_s + LEAST_LEFT_S
    return Plan(
        sorted((one for one in slots if one.end_s > soonest_s), key=lambda one: one.start_s),
        sorted(
            (one for one in lost if one.visit.end_s > soonest_s), key=lambda one: one.visit.start_s
        ),
    )


def wspr_slot(watch: WsprWatch, free_s: float, next_start_s: float) -> Slot | None:
    """The whole WSPR periods that fit between now and the next pass."""
    start_s = math.ceil(free_s / SLOT_S) * SLOT_S
    room_s = min(next_start_s - TURNAROUND_S - start_s, LONGEST_WSPR_S)
    if room_s < WSPR_SIGNAL_S:
        return None
    last_s = start_s + (room_s - WSPR_SIGNAL_S) // SLOT_S * SLOT_S
    return Slot.of_wspr(watch, start_s, last_s + WSPR_SIGNAL_S)


def watch_slot(band: Downlink, free_s: float, next_start_s: float) -> Slot | None:
    """A watch for all satellites, from now until the hour or the next pass."""
    hour_s = math.ceil((free_s + SHORTEST_PIECE_S) / WATCH_S) * WATCH_S
    end_s = min(hour_s, next_start_s - TURNAROUND_S)
    return Slot.of_all(band, free_s, end_s) if end_s - free_s >= SHORTEST_PIECE_S else None


def _meets(visit: Visit, slot: Slot) -> bool:
    return slot.start_s - TURNAROUND_S < visit.end_s and slot.end_s + TURNAROUND_S > visit.start_s


def _sort_out(visit: Visit, met: Sequence[Slot], site: Site) -> tuple[list[Slot], list[Slot]]:
    """The slots that it can join, all at once, and the others."""
    company: list[Slot] = []
    blockers: list[Slot] = []
    for slot in sorted(met, key=lambda slot: slot.start_s):
        together = [visit, *(other for one in (*company, slot) for other in one.visits)]
        (company if site.can_take(together) else blockers).append(slot)
    return company, blockers


def _free_pieces(visit: Visit, blockers: Sequence[Slot]) -> Iterator[Visit]:
    starts_s = visit.start_s, *(slot.end_s + TURNAROUND_S for slot in blockers)
    ends_s = *(slot.start_s - TURNAROUND_S for slot in blockers), visit.end_s
    for start_s, end_s in zip(starts_s, ends_s, strict=True):
        if end_s - start_s >= min(SHORTEST_PIECE_S, visit.overpass.duration_s):
            yield replace(visit, start_s=start_s, end_s=end_s)
