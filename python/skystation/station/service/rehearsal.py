# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a pass of another time now, apart from all that is real.

The orbit is moved in time rather than the clock, so the radio, the rotator and mission software all
keep the true time, and the station works as it always does.
"""

import math
import time
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from ...base.errors import InputError
from ...base.units import format_time
from ...config.file import Config
from ...config.mission import ShareSettings
from ...config.outputs import OutputSettings
from ...config.radio import RadioSettings
from ...config.station import Downlink
from ...orbit import ElementSet
from ...orbit.earth import SPIN_RAD_S
from ...orbit.writing import write_elements
from .archive import storage_folder
from .command_queue import CommandQueue
from .planner import SEARCHED_DAYS, Planner
from .slots import Visit

SIMULATED = {"origin": "simulated"}  # Nothing with an origin is ever uploaded.
_NOTICE_S = 3  # in which the station starts


@dataclass(frozen=True)
class Rehearsal:
    config: Config  # for the station to run on
    is_on_bench: bool  # or else the radio and the satellite are simulated too
    end_s: float
    about: str


def prepare(config: Config, wanted: str, start_s: float | None, is_on_bench: bool) -> Rehearsal:
    """Of the pass under way at `start_s`, from then on, or of the first after it."""
    planner, now_s = Planner(config), time.time()
    downlink, satellite = planner.chosen(wanted)
    visits = planner.visits(downlink, start_s or now_s)
    if not start_s and (uplink := downlink.uplink):
        lowest_deg = uplink.min_elevation_deg
        visits = (
            one for one in visits if one.start_s > now_s and one.max_elevation_deg > lowest_deg
        )
    if not (visit := next(visits, None)):
        raise InputError(f"{satellite.name} has no pass to rehearse within {SEARCHED_DAYS} days")
    if not is_on_bench:
        _check_simulation(downlink)

    name, from_s = f"{satellite.name} (simulated)", max(visit.start_s, start_s or now_s)
    shift_s = time.time() + _NOTICE_S - from_s
    folder = _new_folder(storage_folder(config.storage) / "rehearsals", now_s)
    elements = _moved(satellite.elements_at(visit.start_s), shift_s)
    write_elements(folder / "elements.json", replace(elements, name=name))
    own = [one for one, whose in planner.wanted if whose.number == satellite.number]
    downlinks = [
        replace(one, name=name, fit_elements=False) for one in (own if is_on_bench else [downlink])
    ]
    changed = replace(
        config,
        elements=(folder / "elements.json",),
        update_elements=None,
        satellites=tuple(downlinks),
        wspr=None,
        rig=None,  # It would follow a Doppler shift that is not there.
        # The usual files hold real frames, and whatever reads the usual ports may upload.
        outputs=OutputSettings(
            telemetry=config.outputs.telemetry, file_layouts=config.outputs.file_layouts
        ),
        storage=replace(config.storage, folder=folder),
        share=ShareSettings(),
    )
    if not is_on_bench:
        without_radio = tuple(replace(one, radio=RadioSettings()) for one in downlinks)
        changed = replace(changed, radio=RadioSettings(), rotator=None, satellites=without_radio)
        _copy_queue(storage_folder(config.storage), folder, visit, name, shift_s)
    where = "on the bench, with the real radio" if is_on_bench else "with a simulated satellite"
    about = (
        f"rehearsing {satellite.name}'s pass of {format_time(round(visit.start_s))} {where}; "
        f"the logs are in {folder}"
    )
    return Rehearsal(changed, is_on_bench, visit.overpass.los_s + shift_s, about)


def _moved(elements: ElementSet, shift_s: float) -> ElementSet:
    """The same path over the ground, that much later: the orbit's plane turns with the Earth."""
    node_deg = (elements.ascending_node_deg + math.degrees(SPIN_RAD_S * shift_s)) % 360
    return replace(elements, epoch_s=elements.epoch_s + shift_s, ascending_node_deg=node_deg)


def _new_folder(parent: Path, time_s: float) -> Path:
    while (folder := parent / f"{datetime.fromtimestamp(time_s, UTC):%Y%m%dT%H%M%S}Z").exists():
        time_s += 1
    folder.mkdir(parents=True)
    return folder


def _check_simulation(downlink: Downlink) -> None:
    from .simulated_radio import computer_of

    try:
        computer_of(downlink)
    except InputError as error:
        raise InputError(f"satellites: {downlink.name}: simulation: {error}") from None


def _copy_queue(real: Path, folder: Path, visit: Visit, name: str, shift_s: float) -> None:
    """The real commands go on waiting for the real pass."""
    copies = [
        replace(
            one,
            satellite=name,
            pass_start_s=one.pass_start_s + shift_s,
            pass_end_s=one.pass_end_s + shift_s,
            expires_s=one.expires_s + shift_s,
        )
        for one in CommandQueue(real).in_state("waiting")
        if one.is_due_in(visit.overpass) and one.expires_s > visit.start_s
    ]
    CommandQueue(folder).add(copies)
