# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames to SatNOGS DB, by the Simple Downlink Share Convention (SiDS)."""

import json
import logging
import math
import time
from collections.abc import Collection
from datetime import UTC, datetime

from ..._build_info import VERSION
from ...logs.records import Logged
from ...orbit import Station
from ...satellites.listing import Listing, by_number
from ...satellites.satnogs import parse_satellites
from .asking import Outage, ask

log = logging.getLogger(__name__)

LISTING_AGE_S = 6 * 3600
_MOST_CHARACTERS = 45


class Satnogs:
    """`own_entries` chooses among entries that have one catalogue number, by their own numbers."""

    name = "SatNOGS DB"

    def __init__(
        self, server: str, callsign: str, station: Station, own_entries: Collection[int] = ()
    ) -> None:
        self._server, self._callsign, self._station = server, callsign, station
        self._own_entries = own_entries
        self._listings: list[Listing] = []
        self._listed_at_s = -math.inf
        self._entries: dict[tuple[int, str], int | None] = {}  # by catalogue number and name

    def wants(self, one: Logged) -> bool:
        is_verified = bool(one.data) and one.check in ("clean", "corrected")
        return is_verified and one.catalogue_number is not None

    def is_ready_for(self, one: Logged) -> bool:
        """An upload under a number that the database lacks would create a satellite there."""
        return self._entry(one) is not None

    def send(self, one: Logged) -> None:
        north, east = self._station.latitude_deg, (self._station.longitude_deg + 180) % 360 - 180
        when = datetime.fromtimestamp(one.time_s + 0.0005, UTC)
        if (entry := self._entry(one)) is None:
            raise Outage("its listing has just changed")
        form = {
            "noradID": entry,
            "source": self._callsign[:_MOST_CHARACTERS],
            "timestamp": f"{when:%FT%T.%f}"[:-3] + "Z",
            "frame": one.data.hex().upper(),
            "locator": "longLat",
            "latitude": f"{abs(north):.4f}{'S' if north < 0 else 'N'}",
            "longitude": f"{abs(east):.4f}{'W' if east < 0 else 'E'}",
            "version": f"gr-skystation-{VERSION}"[:_MOST_CHARACTERS],
        }
        status = ask(f"{self._server}/api/telemetry/", form).status
        if status != 201:  # a network's login page answers 200
            raise Outage(f"the server answered {status}, not 201")

    def _entry(self, one: Logged) -> int | None:
        """The number under which the database files this satellite; it may be temporary."""
        if time.monotonic() - self._listed_at_s > LISTING_AGE_S:
            reply = ask(f"{self._server}/api/satellites/?format=json")
            try:
                self._listings = parse_satellites(json.loads(reply.text))
            except (ValueError, RecursionError):
                raise Outage("the server's reply is not a list of satellites") from None
            self._listed_at_s, self._entries = time.monotonic(), {}
        key = one.catalogue_number or 0, one.satellite
        if key not in self._entries:
            self._entries[key] = self._choose(*key)
        return self._entries[key]

    def _choose(self, number: int, name: str) -> int | None:
        own = [one for one in self._listings if one.entry_number in self._own_entries]
        found = by_number(own, number, name) or by_number(self._listings, number, name)
        if len(found) == 1:
            return found[0].entry_number
        if found:
            choices = " or ".join(f"{one.entry_number} ({one.name})" for one in found)
            remedy = f"put {choices} in `share.satnogs_entries`"
            log.warning(
                "%s lists %d more than once; its frames wait until you %s",
                self.name,
                number,
                remedy,
            )
        else:
            log.warning("%s does not list %d; its frames wait until it does", self.name, number)
        return None
