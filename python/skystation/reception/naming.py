# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives each frame the name of its satellite, where the evidence supports one."""

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..link.frames import transmitting_station
from ..orbit import Satellite, sightings
from ..orbit.attribution import MOST_HELD, Arrival, Attribution, Sky
from ..orbit.overhead import HORIZON_DEG
from ..orbit.senders import SAME_DOWNLINK, Judge, Verdict
from ..results.heard import Frame, Heard
from .channel import Channel

_MARKS = "provisional", "asked_for"
_OWN_KEYS = {"satellite", "number", "unnamed", "candidates", "ruled_out", *sightings.KEYS, *_MARKS}


@dataclass(eq=False)
class Case:
    """A result as it came, and as it stands now."""

    given: Heard
    named: Heard
    is_settled: bool


class Namer:
    """Takes frames and gives frames. Whatever else it is given passes through.

    A live receiver calls `name` and then `settle`; a recording needs only `in_hindsight`. The
    channels say which satellites were asked for. A frame that has no number may be any one's.
    """

    def __init__(self, sky: Sky, channels: Sequence[Channel], judge: Judge | None = None) -> None:
        self._sky, self._channels = sky, channels
        self._attribution: Attribution[Case] = Attribution(sky, judge)
        self._satellites = {one.number: one for one in sky.satellites}
        self._waiting: deque[Case] = deque()
        self._sightings: dict[Satellite, sightings.Sightings] = {}

    def name(self, heard: Heard) -> Case:
        """Until the case is settled, its frame has the verdict so far and is `provisional`."""
        case = Case(heard, heard, True)
        if not isinstance(heard, Frame) or heard.is_sent or heard.time_s is None:
            return case
        notes: Mapping[str, Any] = heard.notes
        if "number" in notes and "doppler_hz" not in notes:
            case.named = self._by_horizon(heard, heard.time_s, notes["number"])
        elif heard.centre_hz:
            asked_for = notes.get("asked_for", self._asked_for(notes, heard.centre_hz))
            about = heard.mode, transmitting_station(heard.data), tuple(asked_for), heard.centre_hz
            verdict = self._attribution.add(
                Arrival(heard.time_s, _received_hz(heard), *about), case
            )
            marks = {} if verdict.is_final else {"provisional": True, "asked_for": asked_for}
            case.named, case.is_settled = self._judged(heard, verdict, **marks), verdict.is_final
        return case

    def settle(self, now_s: float = math.inf, is_urgent: bool = False) -> list[Case]:
        """The cases whose tracks have ended by then, in order of time; by default, all."""
        settled = self._attribution.settle(now_s, is_urgent)
        for case, verdict in settled:
            assert isinstance(case.given, Frame)
            case.named, case.is_settled = self._judged(case.given, verdict), True
        return sorted((case for case, _ in settled), key=lambda case: case.given.time_s or 0)

    def at_once(self, news: Iterable[Heard]) -> list[Heard]:
        """With the verdicts so far, which are then taken as final."""
        named = []
        for heard in news:
            self.settle(heard.time_s or 0)
            case = self.name(heard)
            notes = {key: one for key, one in case.named.notes.items() if key not in _MARKS}
            named.append(replace(case.named, notes=notes))
        return named

    def in_hindsight(self, news: Iterable[Heard], is_last: bool) -> list[Heard]:
        """Holds each result back until its verdict, and those of all before it, are final."""
        due = []
        for heard in news:
            self.settle(heard.time_s or 0)
            self._waiting.append(self.name(heard))
            due += self._take_settled()
            if len(self._waiting) > MOST_HELD:  # A fast link's frames wait behind a slow one's.
                self.settle(heard.time_s or 0, is_urgent=True)
        if is_last:
            self.settle()
        return due + self._take_settled()

    def _take_settled(self) -> list[Heard]:
        due = []
        while self._waiting and self._waiting[0].is_settled:
            due.append(self._waiting.popleft().named)
        return due

    def _asked_for(self, notes: Mapping[str, Any], centre_hz: float) -> list[int]:
        """Its channel's satellite, and those that were asked for on the same frequency."""
        if "number" not in notes:
            return []
        siblings = (
            channel.notes.get("number")
            for channel in self._channels
            for part in channel.by_frequency()
            if abs((part.frequency_hz or centre_hz) / centre_hz - 1) < SAME_DOWNLINK
        )
        return [one for one in dict.fromkeys([notes["number"], *siblings]) if isinstance(one, int)]

    def _by_horizon(self, frame: Frame, time_s: float, number: int) -> Frame:
        """Audio and Morse have no frequency that could be held against a Doppler curve."""
        satellite = self._satellites.get(number)
        if not satellite:
            return frame
        seen = self._seen(satellite, time_s, 0)
        if seen["elevation_deg"] > HORIZON_DEG:
            del seen["doppler_hz"]
            return replace(frame, notes={**seen, **frame.notes})
        return self._judged(
            frame, Verdict(None, f"{satellite.name} was below the horizon", (), True)
        )

    def _seen(self, satellite: Satellite, time_s: float, frequency_hz: float) -> dict[str, float]:
        if satellite not in self._sightings:
            self._sightings[satellite] = sightings.Sightings(satellite, self._sky.station)
        return self._sightings[satellite].at(time_s, frequency_hz)

    def _judged(self, frame: Frame, verdict: Verdict, **more: object) -> Frame:
        """Its frequency is corrected for its own satellite's Doppler shift, or else for none."""
        notes = {key: one for key, one in frame.notes.items() if key not in _OWN_KEYS}
        received_hz, centre_hz = _received_hz(frame), frame.centre_hz or 0
        seen: dict[str, Any] = {}
        if verdict.satellite and verdict.satellite.number == frame.notes.get("number"):
            seen = {key: frame.notes[key] for key in sightings.KEYS if key in frame.notes}
        elif verdict.satellite and frame.time_s:
            seen = self._seen(verdict.satellite, frame.time_s, received_hz)
        offset_hz = received_hz - seen.get("doppler_hz", 0) - centre_hz
        notes |= {**verdict.as_json(), **seen, **more}
        return replace(frame, freq_offset_hz=offset_hz, notes=notes)


def namer_for(channels: Sequence[Channel]) -> Namer | None:
    """None, unless a channel knows the sky that it looks at."""
    sky = next((one.sky for one in channels if one.sky), None)
    return Namer(sky, channels) if sky else None


def _received_hz(frame: Frame) -> float:
    notes: Mapping[str, Any] = frame.notes
    return float((frame.centre_hz or 0) + frame.freq_offset_hz + notes.get("doppler_hz", 0))
