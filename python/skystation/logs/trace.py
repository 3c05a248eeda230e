# SPDX-License-Identifier: GPL-3.0-or-later
"""A pass's sky track, rotator positions and waterfall: a JSON line for each step, only added to."""

import base64
import json
import math
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .folder import StationFolder
from .records import PassRecord, Record, as_number, parse_lines

BINS = 256
MOST_STEPS = 900  # of a second each, or longer in a long pass
STEP_DB = 0.5
_TRACK_POINTS = 60
_FIRST_ROW_S = 10  # a trace that begins later than this shows that the station did
_MOST_DOPPLER = 2.6e-5
_NOISE_PERCENTILE = 30  # a signal may fill half the span

Span = tuple[float, float]  # the lowest and the highest frequency


class Spectrum(NamedTuple):
    time_s: float  # of its middle
    low_hz: float
    high_hz: float
    levels: bytes  # BINS of them, in steps of STEP_DB above the noise


def step_s(duration_s: float) -> int:
    return max(math.ceil(duration_s / MOST_STEPS), 1)


def levels_of(above_noise_db: NDArray[np.float64]) -> bytes:
    return np.clip(np.nan_to_num(above_noise_db) / STEP_DB, 0, 255).astype(np.uint8).tobytes()


def span_hz(frequency_hz: float, width_hz: float) -> Span:
    """Holds a channel of that width through any low orbit's Doppler shift."""
    half_hz = _MOST_DOPPLER * frequency_hz + width_hz / 2
    return frequency_hz - half_hz, frequency_hz + half_hz


def spectrum_of(
    time_s: float, power: NDArray[Any], centre_hz: float, sample_rate_hz: float, span: Span
) -> Spectrum:
    """From the power in each bin of an FFT, the lowest frequency first."""
    shares = (np.arange(len(power) + 1) - 0.5) / len(power) - 0.5
    totals = np.concatenate([[0], np.cumsum(power, dtype=float)])
    edges_hz = np.linspace(*span, BINS + 1)
    binned = np.diff(np.interp(edges_hz, centre_hz + shares * sample_rate_hz, totals))
    noise = np.percentile(binned[binned > 0], _NOISE_PERCENTILE) if binned.any() else 1
    return Spectrum(time_s, *span, levels_of(10 * np.log10(np.maximum(binned / noise, 1))))


def track_times_s(one: PassRecord) -> NDArray[np.float64]:
    return np.linspace(one.start_s, one.end_s, _TRACK_POINTS)


def trace_name(pass_id: str) -> str:
    return f"traces/{pass_id}.jsonl"


class TraceWriter:
    """Raises OSError. It does not wait for the disk, since a trace is only for show."""

    def __init__(self, folder: Path, one: PassRecord) -> None:
        self._path = folder / trace_name(one.id)

    def add_track(self, track: Sequence[Sequence[float]]) -> None:
        self._add({"format": 1, "track": track})

    def add_rotator(self, time_s: float, pose: Sequence[float], error_deg: float) -> None:
        angles_deg = [round(angle, 2) for angle in (*pose, error_deg)]
        self._add({"time_s": round(time_s, 1), "rotator": angles_deg})

    def add_spectrum(self, row: Spectrum) -> None:
        packed = base64.b64encode(zlib.compress(row.levels)).decode()
        span_hz = [round(row.low_hz), round(row.high_hz)]
        self._add({"time_s": round(row.time_s, 1), "span_hz": span_hz, "levels": packed})

    def _add(self, keys: dict[str, object]) -> None:
        self._path.parent.mkdir(exist_ok=True)
        with self._path.open("a") as file:
            file.write(json.dumps(keys, separators=(",", ":")) + "\n")


@dataclass
class Trace:
    track: list[list[float]] = field(default_factory=list)  # azimuth and elevation, evenly in time
    rotator: list[list[float]] = field(default_factory=list)  # time, azimuth, elevation and error
    spectra: list[Spectrum] = field(default_factory=list)


def read_trace(folder: StationFolder, one: PassRecord) -> Trace:
    trace = Trace()
    for line in _trace_lines(folder, one):
        time_s = line.number("time_s")
        trace.track = track_of(line) or trace.track
        trace.rotator += _rows([[time_s, *line.items("rotator")]], 4)
        for row in _rows([[time_s, *line.items("span_hz")]], 3):
            with suppress(ValueError, zlib.error):
                packed = base64.b64decode(line.text("levels"))
                levels = zlib.decompressobj().decompress(packed, BINS)
                if len(levels) == BINS and row[1] < row[2]:
                    trace.spectra.append(Spectrum(row[0], row[1], row[2], levels))
    return trace


def peak_deg(folder: StationFolder, one: PassRecord) -> float | None:
    """The highest elevation while the station listened, which may be only part of the pass."""
    logged_deg, track, first_s = one.number("max_elevation_deg"), track_of(one), one.start_s
    for line in _trace_lines(folder, one) if one.satellite and not track else ():
        track = track_of(line) or track
        if time_s := line.number("time_s"):
            first_s = time_s if time_s > first_s + _FIRST_ROW_S else first_s
            break
    if len(track) < 3 or logged_deg is None:
        return logged_deg
    times_s = np.linspace(one.start_s, one.planned_end_s, len(track))
    elevations_deg = np.array(track)[:, 1]
    ends_deg = np.interp([first_s, one.end_s], times_s, elevations_deg)
    top = elevations_deg.argmax()
    has_peak = 0 < top < len(track) - 1 and first_s <= times_s[top] <= one.end_s
    return logged_deg if has_peak else round(min(float(ends_deg.max()), logged_deg), 1)


def _trace_lines(folder: StationFolder, one: PassRecord) -> Iterator[Record]:
    for pass_id in one.ids:
        yield from map(Record, parse_lines(folder.lines(trace_name(pass_id))))


def track_of(record: Record) -> list[list[float]]:
    return list(_rows(record.items("track"), 2))


def _rows(found: Sequence[object], width: int) -> Iterator[list[float]]:
    for row in found:
        if isinstance(row, list) and len(row) == width and None not in map(as_number, row):
            yield row
