# SPDX-License-Identifier: GPL-3.0-or-later
"""Which satellite has the radio when, and what is left for WSPR."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..config.station import Downlink, WsprWatch
from ..devices.radio import RadioSettings
from ..orbit import Pass, Satellite, Station, find_passes
from ..reception.channel import Channel
from ..transmitters import WSPR
from ..units import format_time
from ..wspr.bands import SLOT_S

LEAD_S = 10  # to start the radio before a slot
TURNAROUND_S = LEAD_S + 5
SHORTEST_PIECE_S = 60  # of a pass that gave way to another
LEAST_LEFT_S = 2
LOOK_BACK_S = 7200  # so that a pass under way keeps its rank when the plan is made again
WSPR_SIGNAL_S = 116  # of each period, with room for a sender whose clock is late
LONGEST_WSPR_S = 6 * 3600  # then the plan is made again, with fresh elements


@dataclass(frozen=True)
class Slot:
    """A stretch of time on one frequency: all or part of a pass, or WSPR if there is none."""

    start_s: float
    end_s: float
    centre_hz: float
    channels: tuple[Channel, ...]
    radio: RadioSettings  # what differs from the station's own settings
    overpass: Pass | None = None
    record: bool = False

    @property
    def name(self) -> str:
        return self.overpass.satellite.name if self.overpass else "WSPR"

    def as_json(self) -> dict[str, object]:
        peak = self.overpass and {"max_elevation_deg": round(self.overpass.max_elevation_deg, 1)}
        return {
            **self.channels[0].notes,
            "start": format_time(self.start_s),
            "end": format_time(self.end_s),
            "freq_hz": self.centre_hz,
            **(peak or {}),
        }


def plan_passes(
    wanted: Sequence[tuple[Downlink, Satellite]], station: Station, start_s: float, end_s: float
) -> list[Slot]:
    """Slots in order of time. The higher priority, then the higher pass, takes what it needs."""
    candidates = [
        (downlink, one)
        for downlink, satellite in wanted
        for one in find_passes(
            satellite, station, start_s - LOOK_BACK_S, end_s, downlink.min_elevation_deg
        )
    ]
    candidates.sort(key=lambda pair: (-pair[0].priority, -pair[1].max_elevation_deg))
    slots: list[Slot] = []
    for downlink, one in candidates:
        channels = (_channel(downlink, one, station),)
        slots += [
            Slot(*piece, downlink.frequency_hz, channels, downlink.radio, one, downlink.record)
            for piece in _free_pieces(one, slots)
            if piece[1] - piece[0] >= min(SHORTEST_PIECE_S, one.duration_s)
        ]
    ahead = (slot for slot in slots if slot.end_s > start_s + LEAST_LEFT_S)
    return sorted(ahead, key=lambda slot: slot.start_s)


def wspr_slot(watch: WsprWatch, free_s: float, next_start_s: float) -> Slot | None:
    """The whole WSPR periods that fit between now and the next pass."""
    start_s = math.ceil(free_s / SLOT_S) * SLOT_S
    room_s = min(next_start_s - TURNAROUND_S - start_s, LONGEST_WSPR_S)
    if room_s < WSPR_SIGNAL_S:
        return None
    last_s = start_s + (room_s - WSPR_SIGNAL_S) // SLOT_S * SLOT_S
    channel = Channel((replace(WSPR, frequency_hz=watch.dial_hz),))
    return Slot(start_s, last_s + WSPR_SIGNAL_S, watch.dial_hz, (channel,), watch.radio)


def _channel(downlink: Downlink, one: Pass, station: Station) -> Channel:
    path = Satellite([one.satellite.elements_at(one.aos_s)]), station
    notes = {"satellite": one.satellite.name, "number": one.satellite.number}
    return Channel(downlink.mode, downlink.frequency_hz, downlink.search_hz, True, path, notes)


def _free_pieces(one: Pass, taken: Sequence[Slot]) -> Iterator[tuple[float, float]]:
    start_s = one.aos_s
    for slot in sorted(taken, key=lambda slot: slot.start_s):
        if slot.start_s - TURNAROUND_S < one.los_s and slot.end_s + TURNAROUND_S > start_s:
            yield start_s, slot.start_s - TURNAROUND_S
            start_s = slot.end_s + TURNAROUND_S
    yield start_s, one.los_s
