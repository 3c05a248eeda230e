# SPDX-License-Identifier: GPL-3.0-or-later
"""One HTTP request, and the two ways in which it fails."""

import http.client
import urllib.error
from collections.abc import Mapping
from urllib.parse import urlencode

from ..._build_info import VERSION
from ...devices.web_service import request

SOFTWARE = f"gr-skystation-{VERSION}"
_MOST_BYTES = 16_000_000  # the whole listing fits, should a server ignore our filter


class Outage(Exception):
    """The server cannot take anything now."""

    def __init__(self, cause: str, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s  # that it asked for


class Refusal(Exception):
    """The server will not take this one."""


def ask(url: str, form: Mapping[str, object] | None = None) -> tuple[int, str]:
    """The status and body of a reply in the 200s. With a form it is a POST."""
    body = None if form is None else urlencode(form).encode()
    try:
        try:
            with request(url, body) as reply:
                return reply.status, reply.read(_MOST_BYTES).decode(errors="replace")
        except urllib.error.HTTPError as error:
            with error:
                if form and error.code in (400, 413, 422):
                    reason = error.read(200).decode(errors="replace")
                    raise Refusal(" ".join(reason.split()) or error.reason) from None
            wait = error.headers.get("Retry-After", "")[:6]
            wait_s = int(wait) if wait.isdecimal() else 0
            raise Outage(f"the server answered {error.code} {error.reason}", wait_s) from None
    except (OSError, http.client.HTTPException, ValueError) as error:
        raise Outage(f"cannot reach the server: {getattr(error, 'reason', error)}") from None
