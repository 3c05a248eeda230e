# SPDX-License-Identifier: GPL-3.0-or-later
"""The page's summary as one HTML file, which needs nothing else."""

import base64
from collections.abc import Sequence

from markupsafe import Markup

from ...logs.records import PassRecord
from ...logs.summary import Totals, by_satellite
from .overview import DAY_S, activity
from .passes import PassView
from .rendering import STATIC, render
from .site import Page, Site
from .waterfall import waterfall_png

MOST_DETAILED = 12  # the latest passes; each waterfall adds some 100 kB
MOST_LISTED = 2000
MOST_CHARTS = 24  # of a satellite


def html_report(site: Site, chosen: Sequence[PassRecord], damage: str = "") -> str:
    """A report is made to be passed on, so it never has the bytes of commands."""
    page = site.frame()
    passes = [one for one in chosen if one.satellite]
    satellites, spans = by_satellite(passes), []
    if passes:
        site.trends.catch_up()
    for name in satellites:
        own = [one for one in passes if one.satellite == name]
        view = site.span_view(name, own[0].span_s[0], max(one.span_s[1] for one in own))
        spans += [(view, view.charts(view.alarmed_first(MOST_CHARTS)))] * bool(view.summaries)
    views = [site.view(one) for one in passes[: -MOST_DETAILED - 1 : -1]]
    return render(
        "report.html",
        **page,
        **_spots(site, page, [one for one in chosen if one.is_wspr and one.heard]),
        root=None,
        is_operator=False,
        style=Markup((STATIC / "style.css").read_text()),
        chosen=chosen,
        rows=chosen[: -MOST_LISTED - 1 : -1],
        totals=Totals.of(chosen),
        damage=damage,
        satellites=satellites,
        activity=activity(passes, 366, site.colour),
        details=[(view, _embedded(site, view)) for view in views],
        spans=spans,
    )


def _spots(site: Site, page: Page, stretches: Sequence[PassRecord]) -> Page:
    """Those of the report's last day that has any."""
    if not stretches:
        return {"wspr": None}
    start_s, end_s = stretches[-1].span_s
    last_s = max(site.folder.heard(start_s, end_s, lambda who: who.is_spot).times_s, default=end_s)
    return {
        "wspr": site.spots_view(page, max(last_s // DAY_S * DAY_S, stretches[0].span_s[0]), last_s)
    }


def _embedded(site: Site, view: PassView) -> str:
    if not view.span_hz:
        return ""
    png = waterfall_png(site.folder, view.record)
    return "data:image/png;base64," + base64.b64encode(png).decode()
