# SPDX-License-Identifier: GPL-3.0-or-later
"""Whom the page answers, and who may see what was sent to a satellite."""

import ipaddress
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

from flask import Request

_PROXY_HEADERS = "Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP", "Via"


@dataclass(frozen=True)
class Gate:
    names: Collection[str] = ()  # that browsers may use, beside `localhost` and addresses
    is_public: bool = False  # whether the server listens beyond loopback

    def admits(self, request: Request) -> bool:
        """Another site can point its own name at this computer, but cannot pose as an address."""
        with suppress(ValueError):
            host = (urlsplit(f"//{request.headers.get('Host', '')}").hostname or "").rstrip(".")
            if host in map(str.lower, self.names) or _is_loopback(host):
                return True
            return bool(ipaddress.ip_address(host)) and self.is_public
        return False

    def is_operator(self, request: Request) -> bool:
        """Whether the request surely comes from this computer, and not through a proxy on it.

        Anyone who has a command's bytes can send it again.
        """
        has_proxy = any(not _is_loopback(name) for name in self.names) or any(
            name in request.headers for name in _PROXY_HEADERS
        )
        return not self.is_public and not has_proxy and _is_loopback(request.remote_addr or "")


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    return False
