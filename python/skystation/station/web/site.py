# SPDX-License-Identifier: GPL-3.0-or-later
"""What each page says, gathered from the station's folder."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...base.errors import InputError
from ...logs.commands import read_commands
from ...logs.folder import PLAN, STATUS, StationFolder, day_of
from ...logs.history import History
from ...logs.index import Listing
from ...logs.readings import Readings
from ...logs.records import PassRecord, Record, Who
from ...logs.status import Status
from ...logs.summary import Totals, by_satellite, describe_damage
from ...logs.trace import peak_deg
from ...logs.trends import Trends
from ...orbit.observers import Station
from .gallery import EXHIBITS, all_exhibits, by_pass
from .overview import DAY_S, activity, timeline
from .paging import Paging
from .passes import PassView
from .spots import STATIONS, SpotsView
from .telemetry import CHARTS, Sources, SpanView

Page = dict[str, Any]

SPANS_S = {"day": DAY_S, "week": 7 * DAY_S, "month": 30 * DAY_S, "year": 365 * DAY_S}
LATEST = 8
_COLOURS = 6
_FRESHEN_S = 0.05  # of CPU that a page spends on logs which have not been read yet
_HALF_BAND_HZ = 15e6  # more than half of the widest band that a station records
_AHEAD_S = 600  # what is dated later than this from now has a wrong date


@dataclass(frozen=True)
class FrameFilter:
    day: str = ""
    sender: str = ""  # as `Who.name` gives it
    from_s: float = 0  # since midnight
    until_s: float = DAY_S


class Site:
    """`place` is the station's, for a folder whose status does not have it."""

    def __init__(
        self, folder: StationFolder, readings: Readings, place: Station | None = None
    ) -> None:
        self.folder, self.readings, self._place = folder, readings, place
        self.history, self.trends = History(folder), Trends(folder, readings)
        self._sources = Sources(folder, readings, self.trends)
        self._colours: dict[str, str] = {}
        self._passes: Sequence[PassRecord] = ()
        self._known: set[Who] = set()

    def catch_up(self, budget_s: float = math.inf) -> bool:
        """Reads on in the logs for about this much CPU time, and tells whether it has finished."""
        if self.history.catch_up(budget_s) < 1:
            return False
        self._refresh(self.status())
        return self.trends.catch_up(budget_s) == 1

    def colour(self, satellite: str) -> str:
        """A CSS class, given out in order of first appearance."""
        return self._colours.setdefault(satellite, f"s{len(self._colours) % _COLOURS}")

    def status(self) -> Status:
        return Status(self.folder.document(STATUS).keys)

    def frame(self, budget_s: float = _FRESHEN_S) -> Page:
        """What every page has."""
        share_read, status = self.history.catch_up(budget_s), self.status()
        return {
            "status": status,
            "now_s": status.now_s,
            "passes": self._refresh(status),
            "share_indexed": share_read,
            "layout_faults": list(self.readings.faults.values()),
            "title": status.text("callsign") or self.folder.path.name,
            "colour": self.colour,
            "reading_of": self.readings.of,
            "peak_of": partial(peak_deg, self.folder),
            "is_command": self.folder.doubts().is_command,
        }

    def view(self, one: PassRecord) -> PassView:
        return PassView(self._sources, one, self._known)

    def span_view(self, satellite: str, start_s: float, end_s: float) -> SpanView:
        return SpanView(self._sources, satellite, start_s, end_s)

    def now(self, page: Page) -> Page:
        status, now_s, plan = page["status"], page["now_s"], self._plan(page)
        passes = [one for one in page["passes"] if one.start_s < now_s + _AHEAD_S]
        active = [one for one in passes if one.is_live]
        live = [self.view(one) for one in active if one.satellite]
        scheduled = (one for one in passes[::-1] if one.satellite and not one.is_unscheduled)
        last = None if live else next(scheduled, None)
        coming = next((one for one in plan if one.satellite and not one.text("lost_to")), None)
        end_s = now_s if status.is_running else max((one.end_s for one in passes), default=now_s)
        last_day = self.folder.heard(end_s - DAY_S, end_s + _AHEAD_S, _is_frame)
        frames = last_day or self._latest(now_s)
        return {
            "live": live,
            "stretch": next((one for one in active if not one.satellite), None),
            "last": last and self.view(last),
            "next": self.view(coming) if coming and status.is_running and not live else None,
            "plan": plan,
            "timeline": timeline(plan, now_s, self.colour),
            "latest": frames.newest(slice(LATEST)),
            "end_s": end_s,
            "totals": Totals.of([one for one in passes if one.end_s > end_s - DAY_S]),
            "rolls": last_day.roll_call(),
            "activity": activity(passes, 30, self.colour),
            "satellites": by_satellite([one for one in passes if one.end_s > end_s - 30 * DAY_S]),
        }

    def pass_list(self, page: Page, satellite: str, number: int) -> Page:
        chosen = [one for one in page["passes"][::-1] if satellite in ("", one.name)]
        listed = [one for one in chosen if satellite or one.satellite or one.problems]
        plan = [one for one in self._plan(page) if satellite in ("", one.name)]
        paging = Paging(number, len(listed))
        return {
            "names": sorted({one.name for one in page["passes"]}),
            "chosen": satellite,
            "rows": listed[paging.shown],
            "paging": paging,
            "plan": plan,
            "timeline": timeline(plan, page["now_s"], self.colour),
            "totals": Totals.of(chosen),
            "damage": self.damage(self.history.days_read()),
        }

    def one_pass(self, page: Page, one: PassRecord, number: int) -> Page:
        view = self.view(one)
        same = [other for other in page["passes"] if other.subject == one.subject]
        return {
            "view": view,
            "share_read": self.trends.catch_up(_FRESHEN_S) if view.is_summed else 1,
            "paging": Paging(number, len(view.heard)),
            "earlier": next((other for other in same[::-1] if other.start_s < one.start_s), None),
            "later": next((other for other in same if other.start_s > one.start_s), None),
            "damage": self.damage(self.folder.days_of(*one.span_s)),
        }

    def telemetry(
        self, page: Page, satellite: str, span: str, until_s: float | None, number: int = 1
    ) -> Page:
        """The span ends at the satellite's last frame, which may be long ago, or at `until_s`."""
        share_read = self.trends.catch_up(_FRESHEN_S)
        last_s = self._last_values_s(page["now_s"] + _AHEAD_S) or self._last_values_s(math.inf)
        if satellite not in last_s:
            satellite = max(last_s, key=last_s.__getitem__, default="")
        end_s = 60 * ((last_s.get(satellite, 0) if until_s is None else until_s) // 60 + 1)
        view = self.span_view(satellite, end_s - SPANS_S[span], end_s)
        return {
            "share_read": share_read,
            "names": sorted(last_s),
            "chosen": satellite,
            "span": span,
            "span_s": SPANS_S[span],
            "view": view,
            "paging": Paging(number, len(view.numbers), CHARTS),
        }

    def frames(self, page: Page, wanted: FrameFilter, number: int) -> Page:
        found = self._day(wanted.day, self._days_with(is_spot=False), page["now_s"])
        day_s = Record(found).time("day")
        span_s = day_s + wanted.from_s, day_s + wanted.until_s - 0.0005
        frames = self.folder.heard(
            *span_s, lambda who: _is_frame(who) and wanted.sender in ("", who.name)
        )
        paging = Paging(number, len(frames))
        return found | {
            "frames": frames,
            "rows": frames.newest(paging.shown),
            "paging": paging,
            "rolls": self.folder.heard(day_s, day_s + DAY_S - 0.0005, _is_frame).roll_call(),
            "commands": read_commands(self.folder, *span_s),
            "damage": self.damage({found["day"]}.intersection(self.folder.days())),
        }

    def gallery(self, page: Page, number: int) -> Page:
        found = all_exhibits(self.folder)
        paging = Paging(number, len(found), EXHIBITS)
        return {"groups": by_pass(found[paging.shown], page["passes"]), "paging": paging}

    def spots(self, page: Page, day: str, number: int) -> Page:
        found = self._day(day, self._days_with(is_spot=True), page["now_s"])
        day_s = Record(found).time("day")
        view = self.spots_view(page, day_s, day_s + DAY_S - 1)
        return found | {"view": view, "paging": Paging(number, len(view.senders), STATIONS)}

    def spots_view(self, page: Page, start_s: float, end_s: float) -> SpotsView:
        spots = self.folder.heard(start_s, end_s, lambda who: who.is_spot)
        return SpotsView(spots, _place_of(page["status"]) or self._place)

    def may_hold_commands(self, recording: str) -> bool:
        """Whether the station transmitted within its band, so that it may have recorded itself."""
        for one in self.frame()["passes"]:
            if f"{recording}.sigmf-meta" in one.recordings:
                centre_hz = one.number("centre_hz") or one.number("freq_hz")
                for sent in read_commands(self.folder, *one.span_s):
                    sent_hz = sent.number("freq_hz")
                    is_apart = sent_hz and centre_hz and abs(sent_hz - centre_hz) > _HALF_BAND_HZ
                    if sent.reached_the_radio and not is_apart:
                        return True
        return False

    def damage(self, days: Sequence[str] | set[str]) -> str:
        return describe_damage(self.folder.damaged_lines(days))

    def _refresh(self, status: Status) -> Sequence[PassRecord]:
        self.readings.reload()
        if (passes := self.history.passes(status)) is not self._passes:
            known = {one.who: 0 for one in passes if one.satellite}
            for who in known:
                self.colour(who.satellite)
            self._passes, self._known = passes, set(known)
            self.readings.introduce(self._known)
        return passes

    def _last_values_s(self, end_s: float) -> dict[str, float]:
        """When each satellite last gave telemetry."""
        found = sorted(
            (self.trends.last_s(one, end_s), one.satellite) for one in self.trends.series()
        )
        return {satellite: time_s for time_s, satellite in found if math.isfinite(time_s)}

    def _latest(self, now_s: float) -> Listing:
        """The last day's log that has anything, frames or spots."""
        day = self._day("", self.folder.days(), now_s)
        return self.folder.heard(Record(day).time("day") - DAY_S, now_s + _AHEAD_S)

    def _plan(self, page: Page) -> list[PassRecord]:
        ahead = [one for one in page["passes"] if one.planned_end_s > page["now_s"]]
        begun = [one for one in ahead if one.is_live or not page["status"].is_running]
        return [
            one
            for one in self.folder.document(PLAN).passes()
            if one.end_s > page["now_s"] and not any(map(one.overlaps, begun))
        ]

    def _days_with(self, is_spot: bool) -> list[str]:
        """Those of frames, or of spots. A log that has not been read yet may have either."""
        read = self.history.days_read()
        indexes = [self.folder.pending().index, *map(self.folder.index, read)]
        runs = (run for index in indexes for run in index.runs if run.who.is_spot == is_spot)
        numbers = {run.times_s[end] // DAY_S for run in runs for end in (0, -1)}
        days = {day_of(number * DAY_S) for number in numbers}
        return sorted(days | set(self.folder.days()).difference(read))

    @staticmethod
    def _day(day: str, days: Sequence[str], now_s: float) -> Page:
        """By default the last, unless its date is wrong."""
        today = day_of(now_s + _AHEAD_S)
        day = day or max((one for one in days if one <= today), default=day_of(now_s))
        return {
            "day": day,
            "day_before": next((one for one in days[::-1] if one < day), None),
            "day_after": next((one for one in days if one > day), None),
        }


def _is_frame(who: Who) -> bool:
    return not who.is_spot


def _place_of(status: Record) -> Station | None:
    north, east = status.number("latitude_deg"), status.number("longitude_deg")
    try:
        return None if north is None or east is None else Station(north, east)
    except InputError:
        return None
