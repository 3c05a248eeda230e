# SPDX-License-Identifier: GPL-3.0-or-later
"""Asking a web service."""

import time
import urllib.request
from http.client import HTTPResponse
from typing import Any

from .._build_info import VERSION
from ..base.text import MAX_TEXT_BYTES

_TIMEOUT_S = 30
_LONGEST_DOWNLOAD_S = 300


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_: Any) -> None:
        """CelesTrak forbids following one, and a POST would become a GET that proves nothing."""


def request(url: str, body: bytes | None = None) -> HTTPResponse:
    """A POST if there is a body. A status outside the 200s raises HTTPError."""
    asked = urllib.request.Request(url, body, {"User-Agent": f"gr-skystation/{VERSION}"})
    reply: HTTPResponse = urllib.request.build_opener(_NoRedirects).open(asked, timeout=_TIMEOUT_S)
    return reply


def download(url: str) -> bytes:
    deadline_s, body = time.monotonic() + _LONGEST_DOWNLOAD_S, bytearray()
    with request(url) as reply:
        if reply.status != 200:
            raise ValueError(f"the server answered {reply.status} {reply.reason}")
        while chunk := reply.read1(1 << 20):
            body += chunk
            if len(body) > MAX_TEXT_BYTES or time.monotonic() > deadline_s:
                raise ValueError("the reply is too long or too slow")
    return bytes(body)
