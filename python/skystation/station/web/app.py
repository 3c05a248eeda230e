# SPDX-License-Identifier: GPL-3.0-or-later
"""The addresses that the page answers to. None of them changes anything."""

import math
import re
from collections.abc import Collection, Iterable
from datetime import time
from itertools import filterfalse
from pathlib import PurePosixPath
from typing import Any

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from ...logs.folder import day_of
from ...logs.records import Logged, PassRecord, Record
from .downloads import frames_download, recording_download, telemetry_download
from .gallery import exhibit, thumbnail_jpeg
from .overview import DAY_S
from .passes import halves_of
from .rendering import STATIC, render
from .site import SPANS_S, FrameFilter, Page, Site
from .visitors import Gate
from .waterfall import waterfall_png

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; "
    "img-src 'self'; media-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
# A folder may hold other things too, such as the configuration.
_DOWNLOADS = re.compile(r"passes\.jsonl|ALL_WSPR\.TXT|(recordings|pictures|audio)/[^./][^/]*")
# A day's log may hold the echo of a command.
_OPERATORS_DOWNLOADS = re.compile(r"commands\.jsonl|heard/([^./][^/]*)\.jsonl")


def make_app(site: Site, names: Collection[str] = (), is_public: bool = False) -> Flask:
    app, gate = Flask(__name__, static_folder=STATIC), Gate(names, is_public)

    def refuse_strangers() -> Response | None:
        if gate.admits(request):
            return None
        words = "This name is not the station's; add it to `web.hosts` or give --allow-host.\n"
        return Response(words, 400, mimetype="text/plain")

    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    pages = _Pages(site, gate)
    app.before_request(refuse_strangers)
    app.after_request(add_headers)
    for code in 400, 403, 404:
        app.register_error_handler(code, pages.error)
    for rule, view in {
        "/": pages.now,
        "/state": pages.state,
        "/passes": pages.passes,
        "/passes/<pass_id>": pages.one_pass,
        "/passes/<pass_id>/waterfall.png": pages.waterfall,
        "/passes/<pass_id>/frames.jsonl": pages.pass_frames,
        "/passes/<pass_id>/telemetry.csv": pages.pass_telemetry,
        "/recordings/<name>.sigmf": pages.recording,
        "/telemetry": pages.telemetry,
        "/telemetry.csv": pages.telemetry_table,
        "/frame": pages.one_frame,
        "/frames": pages.frames,
        "/frames.jsonl": pages.frame_lines,
        "/wspr": pages.spots,
        "/gallery": pages.gallery,
        "/gallery/<path:name>": pages.exhibit,
        "/thumbnails/<path:name>": pages.thumbnail,
        "/files/<path:name>": pages.file,
    }.items():
        app.add_url_rule(rule, view_func=view)  # type: ignore[arg-type]
    return app


class _Pages:
    def __init__(self, site: Site, gate: Gate) -> None:
        self._site, self._gate = site, gate

    def error(self, error: HTTPException) -> tuple[str, int]:
        return self._show("error.html", self._site.frame(), {"error": error}), error.code or 500

    def state(self) -> str:
        return render("state.html", status=self._site.status())

    def now(self) -> str:
        return self._show("now.html", page := self._site.frame(), self._site.now(page))

    def passes(self) -> str:
        page, satellite = self._site.frame(), request.args.get("satellite", "")
        return self._show(
            "passes.html", page, self._site.pass_list(page, satellite, _page_number())
        )

    def one_pass(self, pass_id: str) -> str:
        page = self._site.frame()
        found = self._site.one_pass(page, self._pass(pass_id, page), _page_number())
        return self._show("pass.html", page, found)

    def waterfall(self, pass_id: str) -> Response:
        return Response(waterfall_png(self._site.folder, self._pass(pass_id)), mimetype="image/png")

    def pass_frames(self, pass_id: str) -> Response:
        view = self._site.view(self._pass(pass_id))
        return frames_download(self._for_this_visitor(view.own), view.record.id)

    def pass_telemetry(self, pass_id: str) -> Response:
        view = self._site.view(self._pass(pass_id))
        return telemetry_download(view.own, self._site.readings, view.record.id)

    def recording(self, name: str) -> Response:
        self._guard_recording(name)
        return recording_download(halves_of(self._site.folder, name) or abort(404), name)

    def telemetry(self) -> str:
        return self._show("telemetry.html", page := self._site.frame(), self._telemetry(page))

    def telemetry_table(self) -> Response:
        view = self._telemetry(self._site.frame())["view"]
        if request.args.get("satellite", "") != view.satellite:
            abort(404)
        frames = self._site.folder.heard(
            view.start_s, view.end_s - 0.0005, lambda who: who.satellite == view.satellite
        )
        return telemetry_download(frames, self._site.readings, "telemetry")

    def one_frame(self) -> str:
        time_s = _time_s("time") or abort(404)
        rows = list(self._site.folder.heard(time_s - 0.001, time_s + 0.001)) or abort(404)
        return self._show("frame.html", self._site.frame(), {"rows": rows})

    def frames(self) -> str:
        page = self._site.frame()
        return self._show("frames.html", page, self._site.frames(page, _filter(), _page_number()))

    def frame_lines(self) -> Response:
        found = self._site.frames(self._site.frame(), _filter(), 1)
        return frames_download(self._for_this_visitor(found["frames"]), found["day"])

    def spots(self) -> str:
        page = self._site.frame()
        return self._show("wspr.html", page, self._site.spots(page, _day(), _page_number()))

    def gallery(self) -> str:
        page = self._site.frame()
        return self._show("gallery.html", page, self._site.gallery(page, _page_number()))

    def exhibit(self, name: str) -> Response:
        """Only a few suffixes have a type, so nothing from the air can run as a page."""
        found = exhibit(self._site.folder, name) or abort(404)
        return send_file(found.path, found.media_type or abort(404))

    def thumbnail(self, name: str) -> Response:
        found = exhibit(self._site.folder, name) or abort(404)
        reply = Response(thumbnail_jpeg(found) or abort(404), mimetype="image/jpeg")
        reply.add_etag()
        reply.make_conditional(request)
        return reply

    def file(self, name: str) -> Any:
        guarded = _OPERATORS_DOWNLOADS.fullmatch(name)
        path = ((guarded or _DOWNLOADS.fullmatch(name)) and self._site.folder.file(name)) or abort(
            404
        )
        if name.startswith("recordings/"):
            self._guard_recording(PurePosixPath(name).stem)
        if not guarded or self._gate.is_operator(request):
            return send_file(path, "application/octet-stream", as_attachment=True)
        if not guarded[1]:
            abort(403, "Commands are shown only on the station’s own computer.")
        logged = self._site.folder.parser()(self._site.folder.lines(name))
        return frames_download(self._for_this_visitor(logged), guarded[1])

    def _guard_recording(self, name: str) -> None:
        if not self._gate.is_operator(request) and self._site.may_hold_commands(name):
            abort(403, "This recording may hold commands, so only the station’s computer gets it.")

    def _for_this_visitor(self, frames: Iterable[Logged]) -> Iterable[Logged]:
        if self._gate.is_operator(request):
            return frames
        return filterfalse(self._site.folder.doubts().is_command, frames)

    def _telemetry(self, page: Page) -> Page:
        if (span := request.args.get("span", "week")) not in SPANS_S:
            abort(400, f"A span is one of {', '.join(SPANS_S)}.")
        satellite = request.args.get("satellite", "")
        return self._site.telemetry(page, satellite, span, _time_s("until"), _page_number())

    def _pass(self, pass_id: str, page: Page | None = None) -> PassRecord:
        passes = (page or self._site.frame())["passes"]
        return next((one for one in passes[::-1] if pass_id in one.ids), None) or abort(404)

    def _show(self, template: str, page: Page, content: Page) -> str:
        visit = {
            "root": request.script_root,
            "tab": template.removesuffix(".html"),
            "query": {key: text for key, text in request.args.items() if text and key != "page"},
            "is_operator": self._gate.is_operator(request),
        }
        return render(template, **page | content | visit)


def _page_number() -> int:
    return max(request.args.get("page", 1, type=int), 1)


def _time_s(key: str) -> float | None:
    if not (text := request.args.get(key)):
        return None
    if math.isnan(time_s := Record({key: text}).time(key)):
        abort(400, f"“{text[:40]}” is no date from 1970 to 2199. Write it like 2026-03-01.")
    return time_s


def _day() -> str:
    return "" if (time_s := _time_s("day")) is None else day_of(time_s)


def _since_midnight_s(key: str) -> float | None:
    try:
        found = time.fromisoformat(text) if (text := request.args.get(key)) else None
    except ValueError:
        abort(400, f"“{request.args[key][:40]}” is no time of day. Write it like 13:05.")
    return None if found is None else 3600 * found.hour + 60 * found.minute + found.second


def _filter() -> FrameFilter:
    """The whole of the last minute is within the span."""
    from_s, to_s = _since_midnight_s("from") or 0, _since_midnight_s("to")
    until_s = DAY_S if to_s is None else 60 * (to_s // 60 + 1)
    if until_s <= from_s:
        abort(400, "The time after “to” is earlier than that after “from”.")
    return FrameFilter(_day(), request.args.get("satellite", ""), from_s, until_s)
