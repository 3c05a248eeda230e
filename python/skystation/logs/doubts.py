# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes a satellite's name off a frame where the log itself shows that it cannot be right.

Earlier releases gave all that was decoded in a pass to its satellite.
"""

from collections import defaultdict
from collections.abc import Iterable

from .records import UNSENT, Logged

LOWEST_DEG = -5  # refraction and old elements explain no more than this
_ECHO_S = 60  # between a command's line and its echo, which may be late in a long burst
_OF_A_SATELLITE = "satellite", "number", "doppler_hz", "azimuth_deg", "elevation_deg", "telemetry"


class Doubts:
    def __init__(self, commands: Iterable[Logged] = ()) -> None:
        self._sent_s: dict[str, list[float]] = defaultdict(list)
        for one in commands:
            if one.data and one.text("outcome") not in UNSENT:
                self._sent_s[one.text("hex")].append(one.time_s)

    def is_command(self, frame: Logged) -> bool:
        return frame.text("hex") in self._sent_s

    def reviewed(self, frame: Logged) -> Logged:
        if reason := frame.satellite and self._objection(frame):
            keys = {k: v for k, v in frame.keys.items() if not k.startswith(_OF_A_SATELLITE)}
            if received_hz := frame.received_hz:
                keys["freq_hz"] = round(received_hz, 1)
            return Logged(keys | {"unnamed": reason})
        return frame

    def _objection(self, frame: Logged) -> str:
        if (frame.number("elevation_deg") or 0) < LOWEST_DEG:
            return f"{frame.satellite} was below the horizon"
        sent_s = self._sent_s.get(frame.text("hex"), ())
        if any(abs(frame.time_s - time_s) < _ECHO_S for time_s in sent_s):
            return "it is the station's own command"
        return ""
