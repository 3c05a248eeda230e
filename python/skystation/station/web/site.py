# SPDX-License-Identifier: GPL-3.0-or-later
"""What each page says, gathered from the station's folder."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ...base.errors import InputError
from ...logs.commands import read_commands
from ...logs.folder import PLAN, STATUS, StationFolder, day_of
from ...logs.readings import Readings
from ...logs.records import Logged, PassRecord, Record, as_number, parse_lines
from ...logs.summary import Totals, by_satellite
from ...logs.trends import Series, Trends
from ...orbit.observers import Station
from ...products.telemetry import Reading
from .charts import Chart, value_chart
from .passes import DAY_S, PassView, activity, timeline, value_points
from .spots import SpotsView

Page = dict[str, Any]

SPANS_S = {"day": DAY_S, "week": 7 * DAY_S, "month": 30 * DAY_S, "year": 365 * DAY_S}
SILENT_S = 45  # a status older than this is of a station that has died
ROWS = 50
LATEST = 8
CHARTS = 12
MOST_SPOTS = 20_000  # of a day, the latest
_POINTS = 240
_UNSUMMED_S = 3600  # a shorter history is drawn frame by frame
_COLOURS = 6
_FRESHEN_S = 0.05


@dataclass(frozen=True)
class Paging:
    number: int
    items: int
    size: int = ROWS

    @property
    def last(self) -> int:
        return max(math.ceil(self.items / self.size), 1)

    @property
    def shown(self) -> slice:
        first = (min(self.number, self.last) - 1) * self.size
        return slice(first, first + self.size)


@dataclass(frozen=True)
class Trend:
    series: Series
    chart: Chart
    low: float
    high: float


class Site:
    def __init__(self, folder: StationFolder, readings: Readings, trends: Trends) -> None:
        self.folder, self.readings, self.trends = folder, readings, trends
        self._colours: dict[str, str] = {}

    def colour(self, satellite: str) -> str:
        """A CSS class, given out in order of first appearance."""
        return self._colours.setdefault(satellite, f"s{len(self._colours) % _COLOURS}")

    def frame(self) -> Page:
        """What every page has."""
        status = self.folder.document(STATUS)
        age_s = time.time() - status.time("written")
        is_running = status.keys.get("running") is True and abs(age_s) < SILENT_S
        active = _passes(status.items("active")) if is_running else []
        passes = self.folder.passes()
        for name in dict.fromkeys(one.satellite for one in passes if one.satellite):
            self.colour(name)
        now_s = status.time("time") + age_s if is_running else math.nan
        return {
            "status": status,
            "is_running": is_running,
            "active": active,
            "passes": passes,
            "now_s": time.time() if math.isnan(now_s) else now_s,
            "title": status.text("callsign") or self.folder.path.name,
            "colour": self.colour,
            "reading_of": self.readings.of,
        }

    def view(self, one: PassRecord) -> PassView:
        return PassView(self.folder, self.readings, one)

    def find_pass(self, page: Page, pass_id: str) -> PassRecord | None:
        known = [*page["active"], *page["passes"][::-1]]
        return next((one for one in known if one.id == pass_id), None)

    def now(self, page: Page) -> Page:
        passes, plan = page["passes"], self._plan(page)
        live = [self.view(one) for one in page["active"] if one.satellite]
        last = next((one for one in passes[::-1] if one.satellite), None)
        coming = [one for one in plan if one.satellite and not one.text("lost_to")]
        since_s = (page["now_s"] if page["is_running"] or not passes else passes[-1].end_s) - DAY_S
        shown = live or [self.view(one) for one in (last,) if one]
        frames = sorted((one for view in shown for one in view.frames), key=lambda one: -one.time_s)
        return {
            "live": live,
            "last": shown[0] if shown and not live else None,
            "next": self.view(coming[0]) if coming and page["is_running"] and not live else None,
            "plan": plan,
            "timeline": timeline(plan, page["now_s"], self.colour),
            "latest": frames[:LATEST] or self.folder.latest(LATEST),
            "totals": Totals.of([one for one in [*passes, *page["active"]] if one.end_s > since_s]),
            "activity": activity(passes, 30, self.colour) if last else None,
            "satellites": by_satellite(passes),
        }

    def pass_list(self, page: Page, satellite: str, number: int) -> Page:
        chosen = [one for one in page["passes"][::-1] if satellite in ("", one.name)]
        chosen = [one for one in chosen if satellite or one.satellite or one.problems]
        plan = [one for one in self._plan(page) if satellite in ("", one.name)]
        paging = Paging(number, len(chosen))
        return {
            "names": sorted({one.name for one in page["passes"]}),
            "chosen": satellite,
            "rows": chosen[paging.shown],
            "paging": paging,
            "plan": plan,
            "timeline": timeline(plan, page["now_s"], self.colour),
            "totals": Totals.of(chosen),
        }

    def one_pass(self, page: Page, one: PassRecord, number: int) -> Page:
        view = self.view(one)
        same = [other for other in page["passes"] if other.name == one.name]
        return {
            "view": view,
            "paging": Paging(number, len(view.frames)),
            "earlier": next((other for other in same[::-1] if other.start_s < one.start_s), None),
            "later": next((other for other in same if other.start_s > one.start_s), None),
        }

    def telemetry(self, satellite: str, span: str, number: int) -> Page:
        """The span ends at the satellite's last frame, which may be long ago."""
        share_read = self.trends.catch_up(_FRESHEN_S)
        known = self.trends.series()
        if satellite not in (names := sorted({one.satellite for one in known})):
            satellite = max(known, key=lambda one: one.time_s).satellite if known else ""
        own = [one for one in known if one.satellite == satellite]
        numbers = [one for one in own if is_chartable(one)]
        end_s = max((one.time_s for one in own), default=0) + 60
        paging = Paging(number, len(numbers), CHARTS)
        return {
            "share_read": share_read,
            "names": names,
            "chosen": satellite,
            "span": span,
            "span_s": (end_s - SPANS_S[span], end_s),
            "states": [one for one in own if not is_chartable(one)][:60],
            "alarms": [one for one in own if one.alarm],
            "trends": self.charts(numbers[paging.shown], end_s - SPANS_S[span], end_s),
            "paging": paging,
        }

    def charts(self, chosen: Sequence[Series], start_s: float, end_s: float) -> list[Trend]:
        """The charts begin with the first value, if that is later than `start_s`."""
        firsts_s = (self.trends.first_s(one, start_s) for one in chosen)
        start_s = min((one for one in firsts_s if one < end_s), default=start_s)
        found = {one: self.trends.points(one, start_s, end_s, _POINTS) for one in chosen}
        drawn = found
        if chosen and end_s - start_s < _UNSUMMED_S:
            heard = self.folder.heard(start_s, end_s)
            own = [one for one in heard if one.satellite == chosen[0].satellite]
            by_name = value_points(own, self.readings)[0]
            drawn = {one: by_name.get(one.name) or found[one] for one in chosen}
        return [
            Trend(
                one,
                value_chart(one.name, one.unit, drawn[one], start_s, end_s),
                min(point.low for point in points),
                max(point.high for point in points),
            )
            for one, points in found.items()
            if points
        ]

    def readings_of(
        self, satellite: str, start_s: float, end_s: float
    ) -> Iterator[tuple[Logged, Reading]]:
        for frame in self.folder.heard(start_s, end_s):
            if frame.satellite == satellite and isinstance(
                found := self.readings.of(frame), Reading
            ):
                yield frame, found

    def frames(self, day: str, number: int) -> Page:
        page = self._day(day, self.folder.days())

        def lines() -> Iterator[bytes]:
            return (one for one in self.folder.day_lines(page["day"]) if b'"hex"' in one)

        paging = Paging(number, sum(1 for _ in lines()))
        first, last = (max(paging.items - at, 0) for at in (paging.shown.stop, paging.shown.start))
        rows = _timed(parse_lines(islice(lines(), first, last)))
        start_s = Record({"day": page["day"]}).time("day")
        sent = read_commands(self.folder, start_s, start_s + DAY_S) if start_s >= 0 else []
        return page | {"rows": rows[::-1], "paging": paging, "commands": sent}

    def spots(self, page: Page, day: str) -> Page:
        watched = [one for one in (*page["passes"], *page["active"]) if not one.satellite]
        ends_s = (at for one in watched if one.heard for at in (one.start_s, one.end_s))
        days = sorted({*map(day_of, ends_s)}.intersection(self.folder.days()))
        found = self._day(day, days or self.folder.days()[-1:])
        lines = [one for one in self.folder.day_lines(found["day"]) if b'"wspr"' in one]
        spots = [one for one in _timed(parse_lines(lines[-MOST_SPOTS:])) if one.is_spot]
        return found | {"view": SpotsView(spots, place_of(page["status"])), "count": len(lines)}

    def _plan(self, page: Page) -> list[PassRecord]:
        begun = {one.id for one in (*page["active"], *page["passes"][-20:])}
        planned = _passes(self.folder.document(PLAN).items("passes"))
        return [one for one in planned if one.end_s > page["now_s"] and one.id not in begun]

    @staticmethod
    def _day(day: str, days: Sequence[str]) -> Page:
        day = day or (days[-1] if days else day_of(time.time()))
        return {
            "day": day,
            "day_before": next((one for one in days[::-1] if one < day), None),
            "day_after": next((one for one in days if one > day), None),
        }


def is_chartable(one: Series) -> bool:
    return not isinstance(one.value, bool) and (
        one.value is None or as_number(one.value) is not None
    )


def place_of(status: Record) -> Station | None:
    north, east = status.number("latitude_deg"), status.number("longitude_deg")
    try:
        return None if north is None or east is None else Station(north, east)
    except InputError:
        return None


def _passes(items: Sequence[object]) -> list[PassRecord]:
    found = (PassRecord(one) for one in items if isinstance(one, dict))
    return [one for one in found if not math.isnan(one.start_s)]


def _timed(records: Iterator[dict[str, Any]]) -> list[Logged]:
    return [one for one in map(Logged, records) if not math.isnan(one.time_s)]
