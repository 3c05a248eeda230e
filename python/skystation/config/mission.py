# SPDX-License-Identifier: GPL-3.0-or-later
"""The `web` and `share` sections, and a satellite's `telemetry`."""

from dataclasses import dataclass
from datetime import datetime
from urllib.parse import urlsplit

from ..base.errors import InputError
from ..base.network import LOOPBACK, parse_endpoint
from ..base.units import parse_time
from ..base.yaml_schema import (
    Entry,
    Reader,
    flag,
    number,
    path,
    section,
    setting,
    several,
    text,
    value,
)

WEB_PORT = 8437
SATNOGS_URL = "https://db.satnogs.org"
WSPRNET_URL = "http://wsprnet.org"
_FLAGS = "true", "yes", "on", "false", "no", "off"


def parse_web_address(written: str) -> tuple[str, int]:
    return parse_endpoint(written, WEB_PORT)


@dataclass(frozen=True)
class WebSettings:
    address: tuple[str, int] = setting(value(parse_web_address), (LOOPBACK, WEB_PORT))
    hosts: tuple[str, ...] = setting(several(text), ())  # more names that browsers may use


def read_web(entry: Entry) -> WebSettings | None:
    if entry.node.id == "scalar" and text(entry).lower() in _FLAGS:
        return WebSettings() if flag(entry) else None
    return section(WebSettings, lambda short: WebSettings(value(parse_web_address)(short)))(entry)


def _server(usual: str) -> Reader[str | None]:
    """True for the usual one, or another's address."""

    def parse(written: str) -> str | None:
        if written.lower() in _FLAGS:
            return usual if _FLAGS.index(written.lower()) < 3 else None
        try:
            parts = urlsplit(written)
            if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
                return written.rstrip("/").removesuffix("/api/telemetry").removesuffix("/post")
        except ValueError:
            pass
        raise InputError(f"{written[:60]!r} is neither true, false nor an address like {usual}")

    return value(parse)


@dataclass(frozen=True)
class ShareSettings:
    satnogs: str | None = setting(_server(SATNOGS_URL), None)
    wsprnet: str | None = setting(_server(WSPRNET_URL), None)
    since: datetime | None = setting(value(parse_time), None)  # else from when sharing began
    satnogs_entries: tuple[float, ...] = setting(several(number(1, 1e9)), ())


read_share = section(ShareSettings)


def read_telemetry(entry: Entry) -> str:
    """A decoder's name, or a layout's path. It is loaded only by the commands that need it."""
    from ..products.telemetry import is_file_name

    is_file = is_file_name(text(entry)) or path(entry).is_file()
    return str(path(entry).absolute()) if is_file else text(entry)
