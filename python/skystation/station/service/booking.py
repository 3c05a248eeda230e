# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the pass that a user names for commands, and checks that they can go in it."""

import time
from collections.abc import Sequence

from ...base.errors import InputError
from ...base.units import format_time
from ...config.file import Config
from .command_queue import Queued
from .planner import Planner
from .slots import Visit

LEEWAY_S = 60  # by which a time may miss its pass, as one that is rounded to the minute does
FURTHEST_S = 30 * 86_400  # Beyond it, today's elements may mean another pass.


def book(
    config: Config,
    wanted: str,
    commands: Sequence[bytes],
    time_s: float | None,
    expires_s: float | None,
    pause_s: float,
) -> list[Queued]:
    """For the pass at `time_s`, or else for the next that is high enough and has not begun."""
    planner, now_s = Planner(config), time.time()
    downlink, satellite = planner.chosen(wanted, needs_uplink=True)
    assert downlink.uplink
    uplink = downlink.uplink
    if not config.callsign:
        raise InputError("an `uplink` needs your call sign; set `callsign` in the configuration")
    frames = [uplink.frame_for(one, config.callsign) for one in commands]
    for place, (command, frame) in enumerate(zip(commands, frames, strict=True), 1):
        if reason := uplink.objection(frame) if command else "it is empty":
            raise InputError(f"command {place} cannot go: {reason}")
    if time_s and time_s > now_s + FURTHEST_S:
        raise InputError(f"--pass: name one within {FURTHEST_S // 86_400} days")

    visits = planner.visits(downlink, time_s - LEEWAY_S if time_s else now_s)
    usable = (one for one in visits if one.max_elevation_deg > uplink.min_elevation_deg)
    visit = next((one for one in usable if time_s or one.start_s > now_s), None)
    if not visit or (time_s and visit.start_s > time_s + LEEWAY_S):
        when = f"at {format_time(time_s)}" if time_s else "in the coming days"
        hint = f"; the next starts at {_start(visit)}" if visit else ""
        raise InputError(
            f"--pass: the station takes no pass of {satellite.name} {when} that climbs above "
            f"the uplink's {uplink.min_elevation_deg:g}°{hint}"
        )
    if visit.end_s <= now_s:
        raise InputError(f"--pass: the pass of {_start(visit)} is over")
    if expires_s is not None and expires_s <= max(visit.start_s, now_s):
        raise InputError(f"--expires must be ahead, and after the pass starts at {_start(visit)}")
    span_s = visit.overpass.aos_s, visit.overpass.los_s
    ends = expires_s or span_s[1], pause_s
    return [Queued(downlink.name, satellite.number, frame, *span_s, *ends) for frame in frames]


def _start(visit: Visit) -> str:
    return format_time(round(visit.start_s))
