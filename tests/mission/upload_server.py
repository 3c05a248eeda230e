# SPDX-License-Identifier: GPL-3.0-or-later
"""A local server with the upload interfaces of SatNOGS DB and WSPRnet."""

import json
import re
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Condition, Thread
from urllib.parse import parse_qsl, urlsplit

SIDS = {
    "noradID": r"\d+",
    "source": r".{1,45}",
    "timestamp": r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z",
    "frame": r"([0-9A-Fa-f]{2})+",
    "locator": "longLat",
    "latitude": r"-?\d+\.\d+|\d+\.\d+[NS]",
    "longitude": r"-?\d+\.\d+|\d+\.\d+[EW]",
}


class UploadServer(ThreadingHTTPServer):
    """`frames` and `spots` are the forms taken. `replies` come first, and take none."""

    def __init__(self, listed=(99001,)):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.listed, self.frames, self.spots, self.replies = listed, [], [], []
        self.before_answer = lambda: None
        self.changed = Condition()

    def __enter__(self):
        Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A client that was killed is no fault of ours."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        listing = [
            one if isinstance(one, dict) else {"norad_cat_id": one, "name": f"SAT {one}"}
            for one in self.server.listed
        ]
        self._answer(*((200, json.dumps(listing)) if url.path == "/api/satellites/" else (404,)))

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        form, server = dict(parse_qsl(body, keep_blank_values=True)), self.server
        if server.replies:
            self._answer(*server.replies.pop(0))
        elif self.path == "/post/" and form.get("function") == "wspr":
            server.spots.append(form)
            self._answer(200, "<html>1 out of 1 spot(s) added</html>")
        elif self.path != "/api/telemetry/":
            self._answer(404)
        elif bad := [key for key in SIDS if not re.fullmatch(SIDS[key], form.get(key, ""))]:
            self._answer(400, json.dumps(bad))
        else:
            with server.changed:
                server.frames.append(form)
                server.changed.notify_all()
            server.before_answer()
            self._answer(201)

    def _answer(self, status, body="", headers=()):
        self.send_response(status)
        for name, value in ("Content-Length", len(body)), *headers:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass
