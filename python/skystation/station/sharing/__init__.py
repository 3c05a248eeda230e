# SPDX-License-Identifier: GPL-3.0-or-later
"""Uploads from a station's logs: frames to SatNOGS DB, and spots to WSPRnet."""

from pathlib import Path

from ...base.errors import InputError
from ...config.file import Config
from ...config.mission import SATNOGS_URL, WSPRNET_URL
from .satnogs import Satnogs
from .uploader import Destination, Uploader
from .wsprnet import Wsprnet

__all__ = ["Uploader", "destinations", "uploaders"]


def destinations(config: Config) -> list[Destination]:
    """None, unless the configuration asks."""
    share, call, station = config.share, config.callsign, config.station
    if not share.satnogs and not share.wsprnet:
        return []
    if not call or not station:
        raise InputError("`share` must say who heard it and where; set `callsign` and `station`")
    if call.startswith("N0CALL") and (share.satnogs == SATNOGS_URL or share.wsprnet == WSPRNET_URL):
        raise InputError("N0CALL is only an example; set `callsign` to your own before sharing")
    found: list[Destination] = []
    if share.satnogs:
        found.append(Satnogs(share.satnogs, call, station, {*map(int, share.satnogs_entries)}))
    if share.wsprnet:
        dial_hz = config.wspr.dial_hz if config.wspr else None
        found.append(Wsprnet(share.wsprnet, call, station, dial_hz))
    return found


def uploaders(config: Config, folder: Path) -> list[Uploader]:
    since_s = config.share.since.timestamp() if config.share.since else None
    return [Uploader(one, folder, since_s) for one in destinations(config)]
