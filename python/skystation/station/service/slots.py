# SPDX-License-Identifier: GPL-3.0-or-later
"""What the station does with its radio for a stretch of time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...base.units import format_hz, format_time
from ...config.radio import RadioSettings
from ...config.station import EVERY_SATELLITE, Downlink, WsprWatch
from ...modes.transmitters import WSPR
from ...orbit import Pass, Satellite, Station, look
from ...reception.channel import Channel, middle_hz


@dataclass(frozen=True)
class Visit:
    """One downlink of a satellite, over all or part of a pass."""

    downlink: Downlink
    overpass: Pass
    start_s: float
    end_s: float
    station: Station

    @property
    def name(self) -> str:
        return self.overpass.satellite.name

    @property
    def number(self) -> int:
        return self.overpass.satellite.number

    @property
    def precedence(self) -> tuple[float, float]:
        """The least comes first: the higher priority, then the higher pass."""
        return -self.downlink.priority, -self.overpass.max_elevation_deg

    @property
    def max_elevation_deg(self) -> float:
        """Of this part of the pass."""
        if self.start_s <= self.overpass.peak_s <= self.end_s:
            return self.overpass.max_elevation_deg
        ends = look(self.overpass.satellite, self.station, [self.start_s, self.end_s])
        return float(ends.elevation_deg.max())

    @property
    def path(self) -> tuple[Satellite, Station]:
        return Satellite([self.overpass.satellite.elements_at(self.start_s)]), self.station

    @property
    def channel(self) -> Channel:
        downlink, path = self.downlink, self.path
        notes = {"satellite": self.name, "number": self.number}
        return Channel(downlink.mode, downlink.frequency_hz, downlink.search_hz, True, path, notes)

    def as_json(self) -> dict[str, object]:
        return {
            "satellite": self.name,
            "number": self.number,
            **_span(self.start_s, self.end_s, self.downlink.frequency_hz),
            "max_elevation_deg": round(self.max_elevation_deg, 1),
        }


@dataclass(frozen=True)
class Slot:
    """One tuning of the radio: for passes that are taken together, or a watch between them."""

    start_s: float
    end_s: float
    centre_hz: float
    channels: tuple[Channel, ...]
    radio: RadioSettings  # what differs from the station's own settings
    visits: tuple[Visit, ...] = ()  # in order of precedence
    record: bool = False
    watches_all: bool = False  # satellites; any other watch is for WSPR

    @classmethod
    def of(cls, visits: Sequence[Visit]) -> Slot:
        visits = sorted(visits, key=lambda visit: visit.precedence)
        channels = {(id(one.downlink), one.number): one.channel for one in visits}.values()
        span_s = min(one.start_s for one in visits), max(one.end_s for one in visits)
        centre_hz = middle_hz([*channels])
        record = any(one.downlink.record is not False for one in visits)
        return cls(*span_s, centre_hz, (*channels,), visits[0].downlink.radio, (*visits,), record)

    @classmethod
    def of_all(cls, band: Downlink, start_s: float, end_s: float) -> Slot:
        tuning = band.frequency_hz, (Channel(band.mode),), band.radio
        return cls(start_s, end_s, *tuning, record=bool(band.record), watches_all=True)

    @classmethod
    def of_wspr(cls, watch: WsprWatch, start_s: float, end_s: float) -> Slot:
        channel = Channel((replace(WSPR, frequency_hz=watch.dial_hz),))
        return cls(start_s, end_s, watch.dial_hz, (channel,), watch.radio)

    @property
    def name(self) -> str:
        watch = "All satellites" if self.watches_all else "WSPR"
        return " + ".join({visit.name: 0 for visit in self.visits}) or watch

    def passes(self) -> list[list[Visit]]:
        """The visits of each satellite, in order of rising."""
        numbers = {visit.number: 0 for visit in sorted(self.visits, key=lambda one: one.start_s)}
        return [[one for one in self.visits if one.number == number] for number in numbers]

    def as_json(self) -> list[dict[str, object]]:
        """An object for each satellite, or one for a watch."""
        records = []
        for visits in self.passes():
            start_s, end_s = min(one.start_s for one in visits), max(one.end_s for one in visits)
            record = replace(visits[0], start_s=start_s, end_s=end_s).as_json()
            downlinks_hz = [*{one.downlink.frequency_hz: 0 for one in visits}]
            records.append(record | {"downlinks_hz": downlinks_hz, "centre_hz": self.centre_hz})
        kind = {"watch": EVERY_SATELLITE} if self.watches_all else {}
        return records or [{**_span(self.start_s, self.end_s, self.centre_hz), **kind}]


@dataclass(frozen=True)
class Conflict:
    """A pass of which nothing is left for this downlink."""

    visit: Visit
    lost_to: str

    def __str__(self) -> str:
        downlink = f"{self.visit.name} on {format_hz(self.visit.downlink.frequency_hz)}"
        return f"{downlink} does not fit the radio's band or the beam beside {self.lost_to}"

    def as_json(self) -> dict[str, object]:
        return {**self.visit.as_json(), "lost_to": self.lost_to}


@dataclass(frozen=True)
class Plan:
    """Both in order of time."""

    slots: list[Slot]
    lost: list[Conflict]


def _span(start_s: float, end_s: float, freq_hz: float) -> dict[str, object]:
    return {"start": format_time(start_s), "end": format_time(end_s), "freq_hz": freq_hz}
