# SPDX-License-Identifier: GPL-3.0-or-later
"""Spots to WSPRnet, one at a time, as WSJT-X sends them."""

import re
from datetime import UTC, datetime

from ..._build_info import VERSION
from ...logs.records import Logged
from ...orbit.observers import Station, locator_of
from ...wspr.bands import USUAL_DIALS_HZ
from .asking import Refusal, ask

NEAR_DIAL_HZ = 10_000
_NUMBERS = "freq_hz", "snr_db", "dt_s", "drift_hz", "power_dbm"
_WSPR_2 = 2
_SOFTWARE = f"sky-{VERSION}"[:10]  # all that the server's field holds


class Wsprnet:
    name = "WSPRnet"

    def __init__(self, server: str, callsign: str, station: Station, dial_hz: float | None) -> None:
        self._server, self._callsign, self._locator = server, callsign, locator_of(station)
        self._dials_hz = [*([dial_hz] if dial_hz else []), *USUAL_DIALS_HZ]

    def wants(self, one: Logged) -> bool:
        """Not a spot whose sender is known only by a hash."""
        is_whole = one.is_spot and None not in map(one.number, _NUMBERS)
        return is_whole and bool(one.text("call_sign").strip("<.>") and self._dial_hz(one))

    def is_ready_for(self, one: Logged) -> bool:
        return True

    def send(self, one: Logged) -> None:
        when = datetime.fromtimestamp(round(one.time_s), UTC)
        freq_hz, snr_db, dt_s, drift_hz, power_dbm = (one.keys[key] for key in _NUMBERS)
        form = {
            "function": "wspr",
            "rcall": self._callsign,
            "rgrid": self._locator,
            "rqrg": f"{self._dial_hz(one) / 1e6:.6f}",
            "date": f"{when:%y%m%d}",
            "time": f"{when:%H%M}",
            "sig": round(snr_db),
            "dt": f"{dt_s:z.1f}",
            "drift": round(drift_hz),
            "tqrg": f"{freq_hz / 1e6:.6f}",
            "tcall": one.text("call_sign").strip("<>"),
            "tgrid": one.text("locator"),
            "dbm": round(power_dbm),
            "version": _SOFTWARE,
            "mode": _WSPR_2,
        }
        count = re.search(r"(\d+) out of \d+ spot", ask(f"{self._server}/post/", form).text)
        if not count:
            raise Refusal("the server's reply does not say that the spot was added")
        if not int(count[1]):
            raise Refusal("the server did not store it", is_final=True)

    def _dial_hz(self, one: Logged) -> float:
        near = (dial for dial in self._dials_hz if abs(one.keys["freq_hz"] - dial) <= NEAR_DIAL_HZ)
        return next(near, 0)
