# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes what is heard to the logs and the outputs, each frame under its own satellite's name.

A frame is pending, with the verdict so far, until its track has ended. Only then does it enter
the day's log, from which uploads and orbit fits are made.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, islice

from ...logs.folder import PENDING, StationFolder
from ...logs.records import Logged, parse_lines
from ...orbit.attribution import Sky
from ...orbit.senders import Judge
from ...outputs import Outputs
from ...outputs.senders import Senders
from ...reception.naming import Case, Namer
from ...results.heard import Frame, Heard
from .archive import Archive
from .tally import Tally

_DAY_S = 86_400
_LINES_PER_WRITE = 1000  # A whole track at once would take many times its memory.


class Ledger:
    """Serves one slot. A `judge` carries what it learns from each slot to the next."""

    def __init__(
        self, archive: Archive, outputs: Outputs, tally: Tally, sky: Sky | None, judge: Judge
    ) -> None:
        self.senders = Senders()
        self._archive, self._outputs, self._tally = archive, outputs, tally
        self._namer = Namer(sky, tally.slot.channels, judge) if sky else None
        self._pending: dict[Case, Heard] = {}

    def enter(self, news: Sequence[Heard]) -> None:
        """Outputs get only what has been logged."""
        cases = [self._open_case(self._outputs.annotate(heard)) for heard in news]
        entries = {case: self._outputs.interpret(case.named) for case in cases}
        pending = {case: one for case, one in entries.items() if not case.is_settled}
        self._pending |= pending
        self._archive.log_pending([one.as_json() for one in pending.values()])
        self._log([one for case, one in entries.items() if case.is_settled])
        self._tally.heard_from.update(one.notes.get("number") for one in pending.values())
        for one in entries.values():
            self._outputs.write(one)

    def settle(self, now_s: float = math.inf) -> None:
        """Logs the frames whose tracks have ended by then; by default, all."""
        if not self._namer or not (cases := self._namer.settle(now_s)):
            return
        earlier = [self._pending.pop(case) for case in cases]
        self._tally.heard_from.subtract(one.notes.get("number") for one in earlier)
        final = [self._outputs.interpret(case.named) for case in cases]
        self._log(final)
        self._archive.replace_pending([one.as_json() for one in self._pending.values()])
        for one in final:
            self._outputs.write_settled(one)

    def _open_case(self, heard: Heard) -> Case:
        return self._namer.name(heard) if self._namer else Case(heard, heard, True)

    def _log(self, final: Sequence[Heard]) -> None:
        lost_before = self._archive.lines_lost
        _log_by_day(self._archive, final)
        if self._archive.lines_lost > lost_before:
            self._tally.note("frames were left out of the log, since the disk refused them")
        self._tally.heard_from.update(one.notes.get("number") for one in final)
        for one in final:
            self.senders.count(one.notes)


def settle_leftovers(archive: Archive, outputs: Outputs, sky: Sky, judge: Judge) -> None:
    """Gives their verdicts to the frames that were pending when the station was last killed."""
    folder = StationFolder(archive.folder)
    left = [one for one in map(Logged, parse_lines(folder.lines(PENDING))) if one.time_s > 0]
    if not left:
        return
    span = folder.heard(min(one.time_s for one in left), max(one.time_s for one in left))
    logged = {(one.time_s, one.data) for one in span if not one.keys.get("provisional")}
    frames = [_as_frame(one) for one in left if (one.time_s, one.data) not in logged]
    final = [outputs.interpret(one) for one in Namer(sky, (), judge).in_hindsight(frames, True)]
    _log_by_day(archive, final)
    archive.replace_pending([])
    for one in final:
        outputs.write_settled(one)


def _log_by_day(archive: Archive, final: Sequence[Heard]) -> None:
    for _, of_a_day in groupby(final, lambda one: (one.time_s or 0) // _DAY_S):
        while results := list(islice(of_a_day, _LINES_PER_WRITE)):
            archive.log_heard([one.as_json() for one in results], results[0].time_s or 0)


def _as_frame(one: Logged) -> Frame:
    """The line's other keys stay as notes, but for the telemetry, which depends on the verdict."""
    offset_hz = one.number("freq_offset_hz") or 0
    frame = Frame(
        one.data,
        one.text("mode"),
        one.number("offset_s") or 0,
        one.number("snr_db") or 0,
        offset_hz,
        one.check,  # type: ignore[arg-type]
        int(one.number("repaired_bits") or 0),
        "ax25" if one.is_ax25 else "bytes",
        one.time_s,
        (one.number("freq_hz") or 0) - offset_hz,
    )
    notes = {key: found for key, found in one.keys.items() if not key.startswith("telemetry")}
    return replace(frame, notes=notes)
