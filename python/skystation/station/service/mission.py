# SPDX-License-Identifier: GPL-3.0-or-later
"""What the station does for a team beside receiving: the page's files, sharing and orbit fits."""

import logging
import math
from collections.abc import Sequence
from contextlib import ExitStack
from threading import Thread
from typing import Any, Self

from ...base.errors import InputError, describe
from ...config.file import Config
from ...devices.steering import Steering
from ...logs.records import PassRecord
from ...logs.trace import Span, Spectrum, span_hz
from ..sharing import uploaders
from .archive import Archive, free_gb
from .bulletin import Bulletin, Entry, Health
from .own_elements import refit
from .schedule import LEAD_S
from .slots import Plan, Slot
from .tally import Tally
from .worker import Progress

log = logging.getLogger(__name__)


class Mission:
    """A context manager. None of its methods waits for the network or for a fit."""

    def __init__(self, config: Config, archive: Archive) -> None:
        self._config, self._archive = config, archive
        self._bulletin = Bulletin(archive.folder, config.callsign, config.station)
        self._uploaders = uploaders(config, archive.folder)
        self._running = ExitStack()

    def __enter__(self) -> Self:
        self._running.callback(self._bulletin.close)
        for one in self._uploaders:
            self._running.enter_context(one)
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()

    def announce(self, plan: Plan) -> None:
        taken = [entry for slot in plan.slots for entry in _entries(slot, slot.as_json())]
        self._bulletin.post_plan([*taken, *((one.as_json(), None) for one in plan.lost)])

    def show(
        self,
        now_s: float,
        tally: Tally | None,
        progress: Progress | None,
        steering: Steering | None,
    ) -> None:
        if not self._bulletin.is_due(now_s, tally is not None):
            return
        active = [
            (keys, satellite)
            for keys, satellite in (_entries(tally.slot, tally.as_json()) if tally else ())
            if (one := PassRecord({**keys})).start_s - 2 * LEAD_S < now_s < one.end_s + LEAD_S
        ]
        waiting, room_gb = self._archive.lines_waiting, free_gb(self._archive.folder)
        parts: dict[str, object] = {
            "radio": _radio(tally, progress),
            "free_gb": round(room_gb, 2),
            "disk_fault": f"{waiting} lines wait to be written" if waiting else "",
            "sharing": {
                one.name: {"sent": one.sent, "fault": one.fault} for one in self._uploaders
            },
        }
        pose = steering.pose if steering and not steering.fault else None
        if steering:
            parts["rotator"] = {
                **(pose._asdict() if pose else {}),
                "fault": steering.problem,
            }
        has_room = room_gb > self._config.storage.min_free_gb
        self._bulletin.post(now_s, active, Health(parts, pose, has_room))

    def spans(self, slot: Slot) -> tuple[Span, ...]:
        """Of each satellite's waterfall."""
        downlinks = (visits[0].downlink for visits in slot.passes())
        return tuple(
            span_hz(one.frequency_hz, one.search_hz + 2 * max(mode.baud for mode in one.mode))
            for one in downlinks
        )

    def take(self, slot: Slot, spectra: Sequence[tuple[int, Spectrum]]) -> None:
        for index, row in spectra:
            self._bulletin.add_spectrum(slot.as_json()[index], row)

    def conclude(self, tally: Tally, now_s: float) -> None:
        if any(one.downlink.fit_elements for one in tally.slot.visits):
            Thread(target=self._refit, args=(tally, now_s), daemon=True).start()

    def _refit(self, tally: Tally, now_s: float) -> None:
        assert self._config.station
        for one in tally.slot.visits:
            if one.downlink.fit_elements and tally.heard_from[one.number]:
                about = one.overpass.satellite, one.downlink.frequency_hz, self._config.station
                try:
                    refit(self._archive.folder, *about, now_s)
                except (OSError, InputError) as error:
                    cause = describe(error) if isinstance(error, OSError) else error
                    log.warning("%s: elements not fitted: %s", one.name, cause)


def _entries(slot: Slot, records: Sequence[dict[str, Any]]) -> list[Entry]:
    satellites = {one.number: one.overpass.satellite for one in slot.visits}
    return [(keys, satellites.get(keys.get("number", -1))) for keys in records]


def _radio(tally: Tally | None, progress: Progress | None) -> dict[str, object]:
    if not progress or not progress.listened_s:
        return {"fault": tally.radio_fault if tally else ""}
    level_dbfs = round(progress.level_dbfs, 1) if math.isfinite(progress.level_dbfs) else None
    return {"level_dbfs": level_dbfs, "is_recording": progress.is_recording}
