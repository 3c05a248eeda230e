# SPDX-License-Identifier: GPL-3.0-or-later
"""Asking a web service."""

import time
from collections.abc import Mapping
from typing import NamedTuple

from .._build_info import VERSION
from ..base.errors import Failure
from ..base.text import MAX_TEXT_BYTES

_TIMEOUT_S = 30
_LONGEST_DOWNLOAD_S = 300


class Unreachable(Failure):
    """The server never saw the question."""


class Reply(NamedTuple):
    status: int
    reason: str
    headers: Mapping[str, str]
    text: str

    def __str__(self) -> str:
        return f"the server answered {self.status} {self.reason}"


def request(url: str, form: Mapping[str, object] | None = None) -> Reply:
    """A POST if there is a form. Raises Failure unless a whole reply comes, of any status.

    It follows no redirect: CelesTrak forbids that, and a POST would become a GET.
    """
    import requests
    from urllib3.exceptions import MaxRetryError

    deadline_s, body = time.monotonic() + _LONGEST_DOWNLOAD_S, bytearray()
    try:
        with requests.request(
            "GET" if form is None else "POST",
            url,
            data=form,
            headers={"User-Agent": f"gr-skystation/{VERSION}"},
            timeout=_TIMEOUT_S,
            allow_redirects=False,
            stream=True,
        ) as reply:
            for chunk in reply.iter_content(1 << 14):
                body += chunk
                if len(body) > MAX_TEXT_BYTES or time.monotonic() > deadline_s:
                    raise Failure("the reply is too long or too slow")
    except (requests.RequestException, ValueError) as error:
        kind = Unreachable if isinstance(error.args[0], MaxRetryError) else Failure
        raise kind(_first_cause(error)) from error
    return Reply(
        reply.status_code, reply.reason, reply.headers, body.decode("utf-8-sig", "replace")
    )


def _first_cause(error: BaseException) -> str:
    """Such as `Connection refused`, from under the library's wrappers."""
    while error.__context__:
        error = error.__context__
    return getattr(error, "strerror", None) or str(error)
