# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames to SatNOGS DB, by the Simple Downlink Share Convention (SiDS)."""

import json
import logging
import time
from datetime import UTC, datetime

from ...logs.records import Logged
from ...orbit import Station
from .asking import SOFTWARE, Outage, ask

log = logging.getLogger(__name__)

LISTING_AGE_S = 6 * 3600
_MOST_CHARACTERS = 45


class Satnogs:
    name = "SatNOGS DB"

    def __init__(self, server: str, callsign: str, station: Station) -> None:
        self._server, self._callsign, self._station = server, callsign, station
        self._listed: dict[int, tuple[bool, float]] = {}  # and when we asked

    def wants(self, one: Logged) -> bool:
        number = one.catalogue_number
        is_verified = bool(one.data) and one.check in ("clean", "corrected")
        return is_verified and number is not None and self._is_listed(number)

    def send(self, one: Logged) -> None:
        north, east = self._station.latitude_deg, (self._station.longitude_deg + 180) % 360 - 180
        when = datetime.fromtimestamp(one.time_s + 0.0005, UTC)
        form = {
            "noradID": one.catalogue_number,
            "source": self._callsign[:_MOST_CHARACTERS],
            "timestamp": f"{when:%FT%T.%f}"[:-3] + "Z",
            "frame": one.data.hex().upper(),
            "locator": "longLat",
            "latitude": f"{abs(north):.4f}{'S' if north < 0 else 'N'}",
            "longitude": f"{abs(east):.4f}{'W' if east < 0 else 'E'}",
            "version": SOFTWARE[:_MOST_CHARACTERS],
        }
        status, _ = ask(f"{self._server}/api/telemetry/", form)
        if status != 201:  # a network's login page answers 200
            raise Outage(f"the server answered {status}, not 201")

    def _is_listed(self, number: int) -> bool:
        """An upload under a number that the database lacks would create a satellite there."""
        known = self._listed.get(number)
        if not known or time.monotonic() - known[1] > LISTING_AGE_S:
            _, text = ask(f"{self._server}/api/satellites/?format=json&norad_cat_id={number}")
            try:
                listing = json.loads(text)
                is_listed = number in [one["norad_cat_id"] for one in listing[:]]
            except (ValueError, TypeError, KeyError, RecursionError):
                raise Outage("the server's reply is not a list of satellites") from None
            if not is_listed:
                log.warning("%s does not list %d, so its frames are not shared", self.name, number)
            known = self._listed[number] = is_listed, time.monotonic()
        return known[0]
