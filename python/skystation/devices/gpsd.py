# SPDX-License-Identifier: GPL-3.0-or-later
"""A station whose place comes from gpsd."""

import json
import logging
import socket
import time
import weakref
from collections.abc import Iterator
from contextlib import closing
from threading import Thread
from typing import Any

from ..base.errors import Failure
from ..base.network import parse_endpoint
from ..orbit import WGS84, Earth, MovingStation, Station
from ..orbit.earth import Floats
from ..orbit.observers import Whereabouts

log = logging.getLogger(__name__)

GPSD_PORT = 2947
FIX_TIMEOUT_S = 10.0
RETRY_S = 2.0
_RECKONING_S = 60
_LONGEST_LINE = 65_536


def parse_gpsd(text: str) -> tuple[str, int]:
    return parse_endpoint(text, GPSD_PORT)


class Gpsd:
    """Waits for a first fix, then keeps up in the background for as long as it is referred to.

    Between fixes, and for a minute after the last, it goes by the last speed and heading.
    """

    def __init__(self, address: tuple[str, int]) -> None:
        fixes = _fixes(address)
        self.fix = next(fixes)
        Thread(target=_keep_up, args=(weakref.ref(self), address, fixes), daemon=True).start()

    def whereabouts(self, times_s: Floats, earth: Earth = WGS84) -> Whereabouts:
        fix = self.fix
        return fix.whereabouts(times_s.clip(fix.start_s, fix.start_s + _RECKONING_S), earth)


def _keep_up(
    owner: weakref.ref[Gpsd], address: tuple[str, int], fixes: Iterator[MovingStation]
) -> None:
    is_lost = False
    while owner():
        try:
            fix, is_lost = next(fixes), False
        except Failure as fault:
            if not is_lost and owner():
                log.warning("%s; using the last fix meanwhile", fault)
            fixes, is_lost = _fixes(address), True
            time.sleep(RETRY_S)
            continue
        if gpsd := owner():
            gpsd.fix = fix
        del gpsd


def _fixes(address: tuple[str, int]) -> Iterator[MovingStation]:
    """Never ends, but raises Failure."""
    name = f"gpsd at {address[0]}:{address[1]}"
    try:
        link = socket.create_connection(address, FIX_TIMEOUT_S)
        with closing(link), link.makefile("rb") as reader:
            link.sendall(b'?WATCH={"enable":true,"json":true};\n')
            heard_s = time.monotonic()
            while line := reader.readline(_LONGEST_LINE):
                if fix := _fix(line):
                    yield fix
                    heard_s = time.monotonic()
                elif time.monotonic() > heard_s + FIX_TIMEOUT_S:
                    raise TimeoutError
    except TimeoutError:
        raise Failure(f"{name}: no fix in {FIX_TIMEOUT_S:g} s; check the receiver") from None
    except (OSError, UnicodeError) as error:
        raise Failure(f"{name}: {getattr(error, 'strerror', None) or error}") from error
    raise Failure(f"{name}: the connection was closed")


def _fix(line: bytes) -> MovingStation | None:
    try:
        report: dict[str, Any] = json.loads(line)
        if report["class"] != "TPV" or report["mode"] < 2:
            return None
        place = Station(report["lat"], report["lon"], report.get("altHAE", report.get("alt", 0)))
        speed_m_s = report.get("speed", 0) if "track" in report else 0
        return MovingStation(place, time.time(), speed_m_s, report.get("track", 0))
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
