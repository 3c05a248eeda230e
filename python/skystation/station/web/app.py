# SPDX-License-Identifier: GPL-3.0-or-later
"""The addresses that the page answers to. None of them changes anything."""

import ipaddress
import json
import re
from collections.abc import Collection, Iterable
from typing import Any

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from ...logs.readings import columns_of, csv_lines
from ...logs.records import PassRecord
from ...products.telemetry import Reading
from .rendering import STATIC, render
from .site import SPANS_S, Page, Site
from .waterfall import waterfall_png

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
# A folder may hold other things too, such as the configuration.
_DOWNLOADS = re.compile(
    r"(passes|commands)\.jsonl|ALL_WSPR\.TXT|(heard|recordings|pictures)/[^./][^/]*"
)


def is_our_host(header: str, names: Collection[str], is_public: bool) -> bool:
    """Another site can point its own name at this computer, but cannot pose as an address."""
    found = re.fullmatch(r"(?:\[([0-9a-f:.]+)]|([\w.-]+?)\.?)(?::\d+)?", header.lower())
    if not found:
        return False
    if (host := found[1] or found[2]) in ("localhost", *map(str.lower, names)):
        return True
    try:
        return ipaddress.ip_address(host).is_loopback or is_public
    except ValueError:
        return False


def make_app(site: Site, names: Collection[str] = (), is_public: bool = False) -> Flask:
    app = Flask(__name__, static_folder=STATIC)

    def refuse_strangers() -> Response | None:
        if is_our_host(request.headers.get("Host", ""), names, is_public):
            return None
        words = "This name is not the station's; add it to `web.hosts` or give --allow-host.\n"
        return Response(words, 400, mimetype="text/plain")

    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    def explain(error: HTTPException) -> tuple[str, int]:
        return _show("error.html", site.frame(), {"error": error}), error.code or 500

    app.before_request(refuse_strangers)
    app.after_request(add_headers)
    app.register_error_handler(404, explain)
    pages = _Pages(site)
    for rule, view in {
        "/": pages.now,
        "/passes": pages.passes,
        "/passes/<pass_id>": pages.one_pass,
        "/passes/<pass_id>/waterfall.png": pages.waterfall,
        "/passes/<pass_id>/frames.jsonl": pages.pass_frames,
        "/passes/<pass_id>/telemetry.csv": pages.pass_telemetry,
        "/telemetry": pages.telemetry,
        "/telemetry.csv": pages.telemetry_table,
        "/frames": pages.frames,
        "/wspr": pages.spots,
        "/files/<path:name>": pages.file,
    }.items():
        app.add_url_rule(rule, view_func=view)  # type: ignore[arg-type]
    return app


class _Pages:
    def __init__(self, site: Site) -> None:
        self._site = site

    def now(self) -> str:
        return _show("now.html", page := self._site.frame(), self._site.now(page))

    def passes(self) -> str:
        page, satellite = self._site.frame(), request.args.get("satellite", "")
        return _show("passes.html", page, self._site.pass_list(page, satellite, _page_number()))

    def one_pass(self, pass_id: str) -> str:
        page = self._site.frame()
        one = self._site.find_pass(page, pass_id) or abort(404)
        return _show("pass.html", page, self._site.one_pass(page, one, _page_number()))

    def waterfall(self, pass_id: str) -> Response:
        return Response(waterfall_png(self._site.folder, self._pass(pass_id)), mimetype="image/png")

    def pass_frames(self, pass_id: str) -> Response:
        frames = self._site.folder.heard_in(one := self._pass(pass_id))
        lines = (json.dumps(frame.keys) + "\n" for frame in frames)
        return _download(lines, "application/jsonl", f"{one.id}.jsonl")

    def pass_telemetry(self, pass_id: str) -> Response:
        frames = self._site.folder.heard_in(one := self._pass(pass_id))
        found = ((frame, self._site.readings.of(frame)) for frame in frames)
        pairs = [(frame, reading) for frame, reading in found if isinstance(reading, Reading)]
        columns = columns_of(reading for _, reading in pairs)
        return _download(csv_lines(pairs, columns), "text/csv", f"{one.id}.csv")

    def telemetry(self) -> str:
        found = self._site.telemetry(request.args.get("satellite", ""), _span(), _page_number())
        return _show("telemetry.html", self._site.frame(), found)

    def telemetry_table(self) -> Response:
        satellite = request.args.get("satellite", "")
        own = [one for one in self._site.trends.series() if one.satellite == satellite] or abort(
            404
        )
        end_s = max(one.time_s for one in own) + 60
        pairs = self._site.readings_of(satellite, end_s - SPANS_S[_span()], end_s)
        lines = csv_lines(pairs, {one.name: one.unit for one in own})
        return _download(lines, "text/csv", "telemetry.csv")

    def frames(self) -> str:
        return _show("frames.html", self._site.frame(), self._site.frames(_day(), _page_number()))

    def spots(self) -> str:
        return _show("wspr.html", page := self._site.frame(), self._site.spots(page, _day()))

    def file(self, name: str) -> Any:
        path = (_DOWNLOADS.fullmatch(name) and self._site.folder.file(name)) or abort(404)
        return send_file(path, "application/octet-stream", as_attachment=True)

    def _pass(self, pass_id: str) -> PassRecord:
        return self._site.find_pass(self._site.frame(), pass_id) or abort(404)


def _show(template: str, page: Page, content: Page) -> str:
    return render(template, **page | content, root=request.script_root, tab=template[:-5])


def _download(lines: Iterable[str], kind: str, name: str) -> Response:
    headers = {"Content-Disposition": f"attachment; filename={name}"}
    return Response(lines, mimetype=kind, headers=headers)


def _page_number() -> int:
    return max(request.args.get("page", 1, type=int), 1)


def _span() -> str:
    return span if (span := request.args.get("span", "week")) in SPANS_S else abort(404)


def _day() -> str:
    day = request.args.get("day", "")
    return day if re.fullmatch(r"([0-9]{4}-[0-9]{2}-[0-9]{2})?", day) else abort(404)
