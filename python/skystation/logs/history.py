# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's passes, rebuilt from all that is on its disk.

The log of passes alone is not enough. A restart logs a pass twice, a kill or a power cut may leave
it out, and a satellite that nobody planned for has no line there. Frames, traces and recordings
tell the rest.
"""

import math
import re
import time
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from itertools import accumulate
from threading import Lock
from typing import Any

import numpy as np

from ..base.units import format_time
from .folder import ATTENDING, PASSES, PLAN, STATUS, StationFolder
from .index import RUN_GAP_S, Run, Times
from .records import CUT_OFF, PassRecord, Record, Who, cut_off
from .status import Status
from .trace import read_trace

_STRETCH_GAP_S = 6 * 3600  # a quiet band may give no spot for hours
_LISTENING_GAP_S = 120  # between two frames; the radio may have been off in a longer one
_FILE_NAME = re.compile(r"(\d{8}T\d{6})Z_(.+)\.(?:jsonl|sigmf-data)")


class History:
    """Threads may share it. It knows the days that `catch_up` has read, and trusts the log of
    passes for the others."""

    def __init__(self, folder: StationFolder) -> None:
        self._folder = folder
        self._days_read: frozenset[str] = frozenset()
        self._inputs: object = None
        self._passes: list[PassRecord] = []
        self._lock = Lock()

    def catch_up(self, budget_s: float = math.inf, days: Sequence[str] | None = None) -> float:
        """Reads days, the newest first, for about this much CPU time. Gives the share now read."""
        days, deadline_s = (
            self._folder.days() if days is None else days,
            time.thread_time() + budget_s,
        )
        for day in reversed(days):
            if day not in self._days_read:
                self._folder.index(day)
                self._days_read |= {day}
                if time.thread_time() > deadline_s:
                    break
        return len(self._days_read.intersection(days)) / len(days) if days else 1

    def days_read(self) -> list[str]:
        return [day for day in self._folder.days() if day in self._days_read]

    def passes(self, status: Status | None = None) -> list[PassRecord]:
        """In order of time, with those that are under way."""
        folder = self._folder
        status = status or Status(folder.document(STATUS).keys)
        with self._lock:
            # The evidence is read before the records, which the station writes before it.
            traces, recordings = folder.names_in("traces"), folder.names_in("recordings")
            pending = folder.pending().index
            indexes = [folder.index(day) for day in self.days_read()]
            unlogged = self._unlogged(status)
            stamps = [index.stamp for index in (pending, *indexes)], folder.stamp(PASSES)
            inputs = traces, recordings, stamps, [(one.keys, one.is_live) for one in unlogged]
            if inputs != self._inputs:
                runs = [run for index in (pending, *indexes) for run in index.runs]
                # A frame that is dated in the future has a wrong date, and makes no pass.
                runs = [run for run in runs if run.times_s[0] < status.now_s + RUN_GAP_S]
                records = [*folder.passes(), *unlogged]
                records += self._known_by_trace(traces, records, runs)
                self._inputs, self._passes = inputs, _rebuilt(_joined(records), runs, recordings)
            return self._passes

    def _unlogged(self, status: Status) -> list[PassRecord]:
        attending = self._folder.document(ATTENDING)
        if not status.is_running:
            return Record({"passes": cut_off(attending)}).passes()
        live = [replace(one, is_live=True) for one in status.active]
        over = (one for one in attending.passes() if not any(one.overlaps(it) for it in live))
        return [*over, *live]

    def _known_by_trace(
        self, traces: set[str], records: Sequence[PassRecord], runs: Sequence[Run]
    ) -> list[PassRecord]:
        """A trace is begun with its pass, so one that has no record tells of a pass cut off."""
        orphans = traces - {f"{one.id}.jsonl" for one in records}
        begun = [one for one in map(_parse_file_name, orphans) if one and one[1].isdecimal()]
        if not begun:
            return []
        planned = {one.id: one.keys for one in self._folder.document(PLAN).passes()}
        known = [run.who for run in runs] + [one.who for one in records]
        names, found = {who.number: who.satellite for who in known}, []
        for start_s, number in begun:
            keys = {"satellite": names.get(int(number)) or number, "number": int(number)}
            keys["start"] = format_time(start_s)
            if plan := planned.get(PassRecord(keys).id):
                keys |= {key: plan[key] for key in plan if key != "track"}
                keys["planned_end"] = plan.get("end")
            trace = read_trace(self._folder, PassRecord(keys))
            times_s = [row.time_s for row in trace.spectra] + [row[0] for row in trace.rotator]
            end_s = max((one for one in times_s if one < start_s + _STRETCH_GAP_S), default=start_s)
            found.append(
                PassRecord(keys | {"end": format_time(max(end_s, start_s)), "problems": [CUT_OFF]})
            )
        return found


def _parse_file_name(name: str) -> tuple[float, str] | None:
    """The time and the label in the name of a trace or a recording."""
    try:
        found = _FILE_NAME.fullmatch(name)
        start = found and datetime.fromisoformat(found[1]).replace(tzinfo=UTC)
    except ValueError:
        return None
    return (start.timestamp(), found[2]) if found and start and 1970 < start.year < 2200 else None


def _joined(records: Iterable[PassRecord]) -> list[PassRecord]:
    """A restart finds the same pass again, though new elements may move it by some seconds."""
    passes: list[PassRecord] = []
    latest: dict[object, int] = {}
    for one in sorted(records, key=lambda one: one.start_s):
        at = latest.get(one.subject)
        if at is not None and passes[at].overlaps(one):
            passes[at] = passes[at].joined(one)
        else:
            latest[one.subject] = len(passes)
            passes.append(one)
    return passes


@dataclass
class _Evidence:
    """What the disk holds of one pass."""

    record: PassRecord
    own: list[Times] = field(default_factory=list)  # of its frames or spots
    unnamed: int = 0
    others: int = 0  # frames that were named for other satellites
    unlisted_recordings: list[str] = field(default_factory=list)

    def rebuilt(self, on_disk: set[str]) -> PassRecord:
        one, heard = self.record, sum(map(len, self.own))
        changes: dict[str, Any] = {}
        recordings = [name for name in one.recordings if _data_name(name) in on_disk]
        if (recordings := sorted(recordings + self.unlisted_recordings)) != one.recordings:
            changes["recordings"] = recordings
        # Stations that count their unnamed frames also log by themselves that they were cut off.
        is_old = "unnamed" not in one.keys and not one.is_live and not one.is_unscheduled
        if is_old and (heard > one.heard or self.unlisted_recordings):
            changes["problems"] = list(dict.fromkeys([*one.logged_problems, CUT_OFF]))
        if self.own and CUT_OFF in changes.get("problems", one.logged_problems):
            times_s = np.sort(np.concatenate(self.own))
            gaps_s = np.diff(times_s)
            listened_s = round(float(gaps_s[gaps_s <= _LISTENING_GAP_S].sum()), 1)
            changes["listened_s"] = max(listened_s, one.number("listened_s") or 0)
            if one.end_s < times_s[-1] < one.planned_end_s:
                changes["end"] = format_time(times_s[-1])
        if heard or self.unnamed or self.others:  # else its log is unread, or has been removed
            heard += (self.unnamed + self.others) * one.is_watch
            if (heard, self.unnamed) != (one.heard, one.unnamed):
                changes |= {"heard": heard, "unnamed": self.unnamed}
        return replace(one, keys=one.keys | changes) if changes else one


class _Timeline:
    """Finds the passes that were listening at some time."""

    def __init__(self, passes: Sequence[PassRecord]) -> None:
        self.all: list[_Evidence] = []
        self.add(map(_Evidence, passes))

    def add(self, more: Iterable[_Evidence]) -> None:
        self.all = sorted([*self.all, *more], key=lambda one: one.record.span_s)
        self._starts_s = [one.record.span_s[0] for one in self.all]
        self._latest_ends_s = list(accumulate((one.record.span_s[1] for one in self.all), max))

    def during(self, start_s: float, end_s: float) -> list[_Evidence]:
        first, last = bisect_left(self._latest_ends_s, start_s), bisect_right(self._starts_s, end_s)
        return [one for one in self.all[first:last] if one.record.span_s[1] >= start_s]

    def take(self, who: Who, times_s: Times) -> Times:
        """Gives each frame to one pass, and returns the times of those that fit none."""
        unclaimed = times_s
        for one in self.during(times_s[0], times_s[-1]):
            if who.is_spot != one.record.is_wspr:
                continue
            if who.satellite and one.record.subject != who.subject:
                one.others += len(_split(times_s, one.record.span_s)[0])
                continue
            inside, unclaimed = _split(unclaimed, one.record.span_s)
            if not who.satellite and not who.is_spot:
                one.unnamed += len(inside)
            elif len(inside):
                one.own.append(inside)
        return unclaimed


def _split(times_s: Times, span_s: tuple[float, float]) -> tuple[Times, Times]:
    """Those within the span, and the rest."""
    if not len(times_s) or (span_s[0] <= times_s[0] and times_s[-1] <= span_s[1]):
        return times_s, times_s[:0]
    is_inside = (span_s[0] <= times_s) & (times_s <= span_s[1])
    return times_s[is_inside], times_s[~is_inside]


def _rebuilt(
    passes: Sequence[PassRecord], runs: Sequence[Run], on_disk: set[str]
) -> list[PassRecord]:
    timeline, strays = _Timeline(passes), defaultdict(list)
    for who, times_s in runs:
        if len(unclaimed := timeline.take(who, times_s)):
            strays[who._replace(candidates=())].append(unclaimed)
    unlogged = []
    for who, pieces in strays.items():
        times_s = np.sort(np.concatenate(pieces))
        gap_s = RUN_GAP_S if who.satellite else _STRETCH_GAP_S
        parts = np.split(times_s, np.flatnonzero(np.diff(times_s) > gap_s) + 1)
        unlogged += [_known_by_frames(who, part, timeline) for part in parts]
    timeline.add(unlogged)
    _place_recordings(timeline, on_disk)
    return sorted((one.rebuilt(on_disk) for one in timeline.all), key=lambda one: one.start_s)


def _known_by_frames(who: Who, times_s: Times, timeline: _Timeline) -> _Evidence:
    """If the station was listening to something else then, nothing went wrong."""
    keys: dict[str, Any] = {"start": format_time(times_s[0]), "end": format_time(times_s[-1])}
    if not who.satellite and not who.is_spot:
        record = PassRecord(keys | {"watch": "all", "problems": [CUT_OFF]})
        return _Evidence(record, unnamed=len(times_s))
    if who.satellite:
        keys = {"satellite": who.satellite, "number": who.number, **keys}
    listening = (one.record for one in timeline.during(times_s[0], times_s[-1]))
    is_by_the_way = who.satellite and any(not one.is_wspr for one in listening)
    keys |= {"is_unscheduled": True} if is_by_the_way else {"problems": [CUT_OFF]}
    return _Evidence(PassRecord(keys), [times_s])


def _place_recordings(timeline: _Timeline, on_disk: set[str]) -> None:
    """A recording that a kill cut short is in no record, but its name says when it began."""
    listed = {_data_name(name) for one in timeline.all for name in one.record.recordings}
    for name in sorted(on_disk - listed):
        if parsed := _parse_file_name(name):
            start_s, label = parsed
            found = timeline.during(start_s, start_s + _LISTENING_GAP_S)
            owners = [
                one for one in found if not one.record.is_wspr and not one.record.is_unscheduled
            ]
            if not owners:
                keys = {"satellite": label, "start": format_time(start_s), "problems": [CUT_OFF]}
                timeline.add(owners := [_Evidence(PassRecord(keys))])
            owners[0].unlisted_recordings.append(name.replace(".sigmf-data", ".sigmf-meta"))


def _data_name(recording: str) -> str:
    return recording.replace(".sigmf-meta", ".sigmf-data")
