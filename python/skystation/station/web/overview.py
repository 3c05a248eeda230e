# SPDX-License-Identifier: GPL-3.0-or-later
"""Charts of many passes: those to come, and how much the past ones gave."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from ...logs.folder import day_of
from ...logs.records import PassRecord
from .charts import DATE, Axis, Chart, clock, thinned

DAY_S = 86_400


def timeline(plan: Sequence[PassRecord], now_s: float, colour: Callable[[str], str]) -> Chart:
    """The next day's passes, each as tall as it climbs."""
    chart = Chart(
        Axis.of_time(now_s, now_s + DAY_S),
        Axis(0, 90, [(0, "0°"), (45, "45°"), (90, "90°")]),
        "The coming passes",
    )
    for one in plan:
        if one.satellite and one.start_s < now_s + DAY_S:
            peak_deg = max(one.number("max_elevation_deg") or 0, 2)
            style = "lost" if one.text("lost_to") else colour(one.satellite)
            chart.bars(style, [(one.start_s, max(one.end_s, one.start_s + 400), 0, peak_deg)])
            words = f"{one.name} · {clock(one.start_s)} UTC · {peak_deg:.0f}°"
            chart.explain([((one.start_s + one.end_s) / 2, peak_deg)], lambda *_, said=words: said)
    return chart


def activity(passes: Sequence[PassRecord], days: int, colour: Callable[[str], str]) -> Chart | None:
    """Frames a day, stacked by satellite, up to the day of the last pass."""
    if not (passes := [one for one in passes if one.satellite]):
        return None
    end_s = (passes[-1].start_s // DAY_S + 1) * DAY_S
    start_s = max(end_s - days * DAY_S, min(passes[0].start_s // DAY_S * DAY_S, end_s - 7 * DAY_S))
    counts: dict[str, dict[float, int]] = defaultdict(lambda: defaultdict(int))
    for one in passes:
        if one.start_s >= start_s:
            counts[one.satellite][one.start_s // DAY_S * DAY_S] += one.heard
    heights: dict[float, int] = defaultdict(int)
    stacks = defaultdict(list)
    for name in sorted(counts):
        for day_s, count in counts[name].items():
            foot, heights[day_s] = heights[day_s], heights[day_s] + count
            stacks[name].append((day_s + 0.14 * DAY_S, day_s + 0.86 * DAY_S, foot, foot + count))
    days_s = thinned(range(int(start_s), int(end_s), DAY_S), 5)
    x = Axis(start_s, end_s, [(one + DAY_S / 2, clock(one, "%-d %b")) for one in days_s])
    title = f"{clock(start_s, DATE)} to {clock(end_s - 1, DATE)}"
    chart = Chart(x, Axis.between(0, 1.1 * max([*heights.values(), 5])), title)
    for name, bars in stacks.items():
        chart.bars(colour(name), bars)
    tops = [(day_s + DAY_S / 2, height) for day_s, height in heights.items()]
    chart.explain(tops, lambda t, count: f"{count:,} frames · {day_of(t)}")
    return chart
