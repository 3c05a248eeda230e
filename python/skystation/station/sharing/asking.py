# SPDX-License-Identifier: GPL-3.0-or-later
"""One HTTP request, and the ways in which an upload fails."""

from collections.abc import Mapping

from ...base.errors import Failure
from ...devices.web_service import Reply, request


class Outage(Exception):
    """The server cannot take anything now."""

    def __init__(self, cause: str, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s  # that it asked for


class Refusal(Exception):
    """The server did not take this one. Unless that `is_final`, it may at another try."""

    def __init__(self, cause: str, is_final: bool = False) -> None:
        super().__init__(" ".join(cause[:200].split()))
        self.is_final = is_final


def ask(url: str, form: Mapping[str, object] | None = None) -> Reply:
    """A reply in the 200s. With a form it is a POST."""
    try:
        reply = request(url, form)
    except Failure as error:
        raise Outage(f"cannot reach the server: {error}") from None
    if form and reply.status in (400, 413, 422):
        raise Refusal(reply.text.strip() or reply.reason)
    if reply.status // 100 != 2:
        wait = reply.headers.get("Retry-After", "")[:6]
        raise Outage(str(reply), int(wait) if wait.isdecimal() else 0)
    return reply
