# SPDX-License-Identifier: GPL-3.0-or-later
"""A satellite for the stand-in radio to hear. Skyfield moves it; stock blocks make its signal."""

import json
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.signal import resample_poly
from sgp4 import omm
from sgp4.api import Satrec
from skyfield.api import EarthSatellite, load, wgs84

from stock_signals import HEADER, bpsk, channel_bits

RATE_HZ = 250_000
BAUD = 9600
MODE = f"bpsk{BAUD}"
CARRIER_HZ = 437e6
AMPLITUDE = 0.05
LIGHT_KM_S = 299_792.458

Samples = NDArray[np.complex128]

_TIMESCALE = load.timescale()
_ZERO_FIELDS = (
    *("RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY", "BSTAR", "MEAN_MOTION_DOT"),
    *("MEAN_MOTION_DDOT", "EPHEMERIS_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH"),
)


def burst(text: str | bytes) -> Samples:
    info = text.encode() if isinstance(text, str) else text
    bits = channel_bits([HEADER + info], lead_flags=40)
    return AMPLITUDE * resample_poly(bpsk(bits, 4), RATE_HZ, 4 * BAUD)


def write_bursts(path: Path, bursts: Iterable[tuple[float, Samples]]) -> Path:
    """Puts each at its time in a cf32 file. The silence between takes no room on the disk."""
    with path.open("wb") as file:
        for offset_s, samples in bursts:
            file.seek(8 * round(offset_s * RATE_HZ))
            file.write(samples.astype(np.complex64).tobytes())
    return path


class Sky:
    """A station with a satellite that passes 150 km east of its zenith at `peak_s`.

    One that is `ahead_deg` further along the same orbit has the same station.
    """

    def __init__(
        self,
        folder: Path,
        peak_s: float,
        name: str = "TESTSAT",
        number: int = 99001,
        ahead_deg: float = 0,
    ) -> None:
        self.peak_s = peak_s
        fields = {
            "OBJECT_NAME": name,
            "OBJECT_ID": "2020-001A",
            "NORAD_CAT_ID": number,
            "EPOCH": f"{datetime.fromtimestamp(peak_s, UTC):%Y-%m-%dT%H:%M:%S.%f}",
            "MEAN_MOTION": 15.2,
            "ECCENTRICITY": 0.0001,
            "INCLINATION": 90,
            "CLASSIFICATION_TYPE": "U",
            **dict.fromkeys(_ZERO_FIELDS, 0),
        }
        latitude, longitude = wgs84.latlon_of(_satellite(fields).at(_times(peak_s)))
        fields["MEAN_ANOMALY"] = ahead_deg % 360
        self.elements = folder / "testsat.json"
        self.elements.write_text(json.dumps([fields]))
        place = latitude.degrees, (longitude.degrees + 180 - 1.35) % 360 - 180
        self.station = "{:.6f},{:.6f}".format(*place)
        self.options = "--elements", self.elements, f"--station={self.station}"
        self._sight = _satellite(fields) - wgs84.latlon(*place)

    def direction_deg(self, time_s: Any) -> tuple[Any, Any]:
        """Azimuth and elevation."""
        elevation, azimuth, _ = self._sight.at(_times(time_s)).altaz()
        return azimuth.degrees, elevation.degrees

    def shift_hz(self, time_s: float) -> float:
        before, after = self._sight.at(_times(time_s + np.array([-0.5, 0.5]))).distance().km
        return (before - after) / LIGHT_KM_S * CARRIER_HZ

    def signal(self, path: Path, start_s: float, times_s: Iterable[float]) -> Path:
        """A file that starts at `start_s`, with a frame at each time that says its number."""

        def bursts() -> Iterator[tuple[float, Samples]]:
            for number, time_s in enumerate(times_s):
                samples = burst(f"frame {number}")
                turns = self.shift_hz(time_s + 0.04) * np.arange(len(samples)) / RATE_HZ
                yield time_s - start_s, samples * np.exp(2j * np.pi * turns)

        return write_bursts(path, bursts())


def _satellite(fields: dict[str, Any]) -> Any:
    model = Satrec()
    omm.initialize(model, fields)
    return EarthSatellite.from_satrec(model, _TIMESCALE)


def _times(times_s: Any) -> Any:
    """By day and second, since Unix time leaves out leap seconds."""
    return _TIMESCALE.utc(1970, 1, 1 + times_s // 86_400, 0, 0, times_s % 86_400)
