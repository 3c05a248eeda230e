# SPDX-License-Identifier: GPL-3.0-or-later
"""Three invented satellites, and what a station would log of them.

The orbits are real SGP4, and the frames real AX.25 and telemetry. Signal strength, spectra and the
rotator come from simple models: no samples are made, so that days take a second.
"""

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...link.frames import ui_frame
from ...logs.trace import BINS, Spectrum, levels_of
from ...orbit import WGS84, ElementSet, Pass, Satellite, Station, find_passes, look
from ...orbit.earth import DAY_S
from ...orbit.observers import locator_of
from ...products.telemetry import Decoder, annotate, load_decoder
from ...results.heard import Frame
from ...wspr.spot import Spot

LAYOUT = Path(__file__).with_name("demo_telemetry.yaml")
STATION = Station(52.0, 4.37, 10)
DIAL_HZ = 14_095_600
ORIGIN = {"origin": "simulated"}

_THRESHOLD_DB = 7.5
_BEACON_S = 8
_HALF_SPAN_HZ = 20_000
_LOOKS = 50  # averaged in a row of the waterfall
_TOWNS = (
    *((51, -1), (48, 11), (60, 25), (41, -4), (45, 9), (52, 21), (59, 11), (38, 23), (64, -22)),
    *((42, -72), (39, -77), (35, -84), (45, -93), (33, -97), (47, -122), (37, -122), (28, -16)),
    *((-23, -46), (-34, -58), (-33, 19), (36, 139), (-34, 150), (-41, 174), (13, 78), (55, 38)),
)


@cache
def _decoder() -> Decoder:
    return load_decoder(LAYOUT)


@dataclass(frozen=True)
class Craft:
    satellite: Satellite
    frequency_hz: float
    mode: str
    baud: int
    zenith_snr_db: float


def invent_crafts(now_s: float) -> list[Craft]:
    """They pass as they would at any other time: the first is high in the sky now."""
    sets = [
        ElementSet(99901, now_s, 15.1, 0.001, 97.5, 0, 0, 54, name="DEMOSAT-1"),
        ElementSet(99902, now_s, 15.4, 0.001, 51.6, 300, 0, 250, name="DEMOSAT-2"),
        ElementSet(99903, now_s, 14.8, 0.002, 98.0, 40, 0, 45, name="DEMOSAT-3"),
    ]
    east_deg = WGS84.coordinates(Satellite(sets[:1]).state(now_s)[0])[1][0]
    turn_deg = STATION.longitude_deg + 5 - float(east_deg)
    sets = [
        replace(one, ascending_node_deg=(one.ascending_node_deg + turn_deg) % 360) for one in sets
    ]
    links = (
        (437.325e6, "bpsk1200", 1200, 24),
        (436.5e6, "fsk9600", 9600, 19),
        (435.8e6, "fsk2400", 2400, 22),
    )
    return [Craft(Satellite([one]), *link) for one, link in zip(sets, links, strict=True)]


class Flight:
    """One pass, second by second from its rise."""

    def __init__(self, craft: Craft, overpass: Pass) -> None:
        self.craft, self.overpass = craft, overpass
        self.times_s = np.arange(overpass.aos_s, overpass.los_s)
        self.seen = seen = look(craft.satellite, STATION, self.times_s)
        self._random = np.random.default_rng(int(overpass.aos_s))
        fade_db = 2.2 * np.sin(self.times_s / 11) + self._random.normal(0, 0.4, len(self.times_s))
        ground_db = 5 * np.exp(-np.maximum(seen.elevation_deg, 0) / 4)
        self._snr_db = (
            craft.zenith_snr_db - 20 * np.log10(seen.range_km / 550) + fade_db - ground_db
        )
        self._doppler_hz = seen.doppler_hz(craft.frequency_hz)
        self._offset_hz = 310 + 0.6 * np.gradient(self._doppler_hz)  # the elements run late

    def frame(self, second: int) -> Frame | None:
        snr_db, craft = float(self._snr_db[second]), self.craft
        if second % _BEACON_S != 2 or snr_db < _THRESHOLD_DB:
            return None
        time_s, number = float(self.times_s[second]), craft.satellite.number
        data = ui_frame("N0CALL", "CQ", _housekeeping(time_s, craft, self._random))
        notes = {
            **ORIGIN,
            "satellite": craft.satellite.name,
            "number": number,
            "doppler_hz": round(self._doppler_hz[second], 1),
            "azimuth_deg": round(self.seen.azimuth_deg[second], 1),
            "elevation_deg": round(self.seen.elevation_deg[second], 1),
            **annotate(_decoder(), data),
        }
        offset_hz = self._offset_hz[second] + self._random.normal(0, 3)
        frame = Frame(data, craft.mode, second, snr_db, offset_hz, time_s=time_s, notes=notes)
        return replace(frame, centre_hz=craft.frequency_hz)

    def spectrum(self, second: int) -> Spectrum:
        offsets_hz = np.linspace(-_HALF_SPAN_HZ, _HALF_SPAN_HZ, BINS)
        away = (offsets_hz - self._doppler_hz[second] - self._offset_hz[second]) / self.craft.baud
        signal = 10 ** (self._snr_db[second] / 10) * np.exp(-((away / 0.42) ** 2))
        spur = 0.9 * np.exp(-(((offsets_hz + 14_200) / 130) ** 2))
        power = (1 + signal * (second % _BEACON_S < 6) + spur) * self._random.gamma(
            _LOOKS, 1.08 / _LOOKS, BINS
        )
        low_hz, high_hz = self.craft.frequency_hz + offsets_hz[[0, -1]]
        return Spectrum(self.times_s[second], low_hz, high_hz, levels_of(10 * np.log10(power)))

    def rotator(self, second: int) -> tuple[float, float]:
        """It moves every five seconds."""
        then = max(second - second % 5 - 2, 0)
        return float(self.seen.azimuth_deg[then]) + 0.3, float(self.seen.elevation_deg[then])


def schedule(crafts: list[Craft], start_s: float, end_s: float) -> list[tuple[Craft, Pass, str]]:
    """In order of time, each with the name of the satellite that it is lost to, if any."""
    found: list[tuple[Craft, Pass, str]] = []
    for craft in crafts:
        for one in find_passes(craft.satellite, STATION, start_s, end_s):
            rivals = (
                other.satellite.name
                for _, other, lost_to in found
                if not lost_to and other.aos_s < one.los_s and one.aos_s < other.los_s
            )
            if one.max_elevation_deg > 8 and not one.is_cut_at_start and one.duration_s > 60:
                found.append((craft, one, next(rivals, "")))
    return sorted(found, key=lambda entry: entry[1].aos_s)


def spots(slot_s: int) -> Iterator[Spot]:
    """From call signs that begin with Q, which no country has."""
    random = np.random.default_rng(slot_s)
    for index, town in enumerate(_TOWNS):
        opening = math.sin(math.tau * (slot_s / DAY_S + town[1] / 720 - 0.3))
        snr_db = -13 - 0.55 * index + 8 * opening + random.normal(0, 3)
        if random.random() < 0.2 and snr_db > -29:
            call, locator = f"Q{index % 10}{chr(65 + index)}X", locator_of(Station(*town))[:4]
            offset_hz, power_dbm = 7.3 * index - 90, (23, 30, 37)[index % 3]
            signal = snr_db, 0.2, DIAL_HZ + 1500 + offset_hz, offset_hz, 0, 0.1, 20, 0, slot_s
            spot = Spot(f"{call} {locator} {power_dbm}", 1, call, 0, locator, power_dbm, *signal)
            yield replace(spot, notes=ORIGIN)


def _housekeeping(time_s: float, craft: Craft, random: Any) -> bytes:
    one = craft.satellite.sets[0]
    turn, days = math.tau * (time_s - one.epoch_s) / one.period_s, (time_s - one.epoch_s) / DAY_S
    sun = math.sin(turn + math.tau * days + 1)
    battery_v = 7.85 + 0.2 * sun - 0.6 * math.exp(-(((days + 2.3) / 0.35) ** 2))
    battery_c = 13 + 6 * math.sin(turn + math.tau * days) + random.normal(0, 0.1)
    mode = 0 if battery_v < 7.6 else 1 + (sun > 0.6)
    return struct.pack(
        ">BHHhbfIB",
        0x53,
        round(1000 * battery_v + random.normal(0, 5)),
        max(round(620 * (sun + 0.5) * (0.8 + 0.2 * math.sin(time_s / 11))), 0),
        round(100 * battery_c),
        round(12 + 38 * sun),
        round(1.4 + 0.8 * math.exp(-days / 3) + random.normal(0, 0.03), 2),
        round((days + 2.2) % 30 * DAY_S) // 36 * 36,
        mode << 5 | (battery_c < 9) << 4,
    )
