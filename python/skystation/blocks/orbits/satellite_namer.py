# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames to frames with their satellite's name."""

import logging
import math
from pathlib import Path
from typing import Any

import pmt

from ...base.errors import InputError
from ...base.text import printable
from ...base.units import format_hz
from ...config.station import EVERY_SATELLITE
from ...link.frames import transmitting_station
from ...link.monitor import Monitor
from ...orbit import Observer, Station, find_satellite
from ...orbit.attribution import Arrival, Attribution, Sky
from ...orbit.senders import Verdict
from ...satellites.directory import Directory
from ..message_block import MessageBlock
from ..metadata import entry, finite_entry, with_entries
from .orbit_parameters import HIGHEST_HZ, as_observer, as_satellites

_log = logging.getLogger(__name__)


class satellite_namer(MessageBlock):
    """Says whose each PDU into `frames` is, by its `time_s` and its `freq_hz` from `centre_hz`.

    The samples must not have been corrected for Doppler shift. `sat` is `all`, or the one satellite
    that is expected. `frames` gives at once each PDU that is not ruled out, and `settled` gives
    every PDU once its track has ended. Their metadata gains `satellite` and `number` where the
    evidence supports them, and otherwise `unnamed`. `text` gives a line for each frame at once.
    """

    def __init__(
        self,
        centre_hz: float,
        elements: str | Path = "",
        station: Observer | str = "",
        sat: str | int = EVERY_SATELLITE,
        transmitters: str | Path = "",
    ) -> None:
        super().__init__({"frames": self._on_frame}, ["frames", "settled", "text"])
        if not 0 < centre_hz < HIGHEST_HZ:
            raise InputError("naming goes by Doppler shift, so it needs the centre frequency")
        if not isinstance(place := as_observer(station), Station):
            raise InputError("naming needs a station that stands still")
        catalogue = as_satellites(elements)
        is_all = str(sat).strip().lower() == EVERY_SATELLITE
        self._asked_for = () if is_all else (find_satellite(catalogue, sat).number,)
        listings = Directory([Path(transmitters).expanduser()] if transmitters else [])
        sky = Sky(catalogue, place, listings.downlinks_hz())
        self._attribution: Attribution[Any] = Attribution(sky)
        self._centre_hz, self._monitor, self._has_warned = centre_hz, Monitor(), False

    def stop(self) -> bool:
        super().stop()
        self._settle(math.inf)
        return True

    def _on_frame(self, pdu: Any) -> None:
        if not (data := self._bytes_of(pdu)) or not pmt.is_pair(pdu):
            return
        time_s, offset_hz = finite_entry(pdu, "time_s"), finite_entry(pdu, "freq_hz")
        freq_hz = self._centre_hz + (offset_hz or 0)
        if time_s and offset_hz is not None:
            self._settle(time_s)
            mode = str(entry(pdu, "mode"))
            about = mode, transmitting_station(data), self._asked_for, self._centre_hz
            verdict = self._attribution.add(Arrival(time_s, freq_hz, *about), pdu)
        else:
            verdict = Verdict(None, "its time or frequency is not known", is_final=True)
            if not self._has_warned:
                _log.warning("%s: frames need a time, from the source's rx_time tags", self.name())
            self._has_warned = True
        if verdict.is_final:
            self._publish("settled", _with_verdict(pdu, verdict))
        if not verdict.is_ruled_out:
            self._publish("frames", _with_verdict(pdu, verdict))
        sender = verdict.satellite.name if verdict.satellite else f"? ({verdict.reason})"
        line = f"{printable(sender)}  {format_hz(round(freq_hz))}  {self._monitor.text(data)}"
        self._publish_line(line)

    def _settle(self, now_s: float) -> None:
        for pdu, verdict in self._attribution.settle(now_s):
            self._publish("settled", _with_verdict(pdu, verdict))


def _with_verdict(pdu: Any, verdict: Verdict) -> Any:
    keys = verdict.as_json()
    if verdict.candidates:
        keys["candidates"] = tuple(one.number for one in verdict.candidates)
    return with_entries(pdu, keys)
