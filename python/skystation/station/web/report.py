# SPDX-License-Identifier: GPL-3.0-or-later
"""The page's summary as one HTML file, which needs nothing else."""

import base64
from collections.abc import Sequence

from markupsafe import Markup

from ...logs.folder import EARLY_S, LATE_S, StationFolder, day_of
from ...logs.readings import Readings
from ...logs.records import PassRecord
from ...logs.summary import Totals, by_satellite
from ...logs.trends import Trends
from .passes import PassView, activity
from .rendering import STATIC, render
from .site import CHARTS, Site, is_chartable
from .waterfall import waterfall_png

MOST_DETAILED = 12  # the latest passes; each waterfall adds some 100 kB
MOST_LISTED = 2000


def html_report(folder: StationFolder, readings: Readings, chosen: Sequence[PassRecord]) -> str:
    site = Site(folder, readings, Trends(folder, readings))
    page = site.frame()
    passes = [one for one in chosen if one.satellite]
    satellites, trends = by_satellite(passes), {}
    if passes:
        site.trends.catch_up()
        span_s = passes[0].start_s - EARLY_S, max(one.end_s for one in passes) + LATE_S
        numbers = [one for one in site.trends.series() if is_chartable(one)]
        for name in satellites:
            own = [one for one in numbers if one.satellite == name]
            trends[name] = site.charts(own[: 2 * CHARTS], *span_s)
    watched = [one for one in chosen if not one.satellite and one.heard]
    views = [site.view(one) for one in passes[: -MOST_DETAILED - 1 : -1]]
    return render(
        "report.html",
        **page,
        root=None,
        style=Markup((STATIC / "style.css").read_text()),
        chosen=chosen,
        rows=chosen[: -MOST_LISTED - 1 : -1],
        totals=Totals.of(chosen),
        satellites=satellites,
        activity=activity(passes, 366, site.colour) if passes else None,
        details=[(view, _embedded(folder, view)) for view in views],
        trends=trends,
        wspr=site.spots(page, day_of(watched[-1].start_s)) if watched else None,
    )


def _embedded(folder: StationFolder, view: PassView) -> str:
    if not view.span_hz:
        return ""
    png = waterfall_png(folder, view.record)
    return "data:image/png;base64," + base64.b64encode(png).decode()
