# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured frequency against time, from a CSV file, strf or logged frames, parted into passes."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import InputError
from ..base.text import json_lines, read_text
from ..base.units import parse_decimal, parse_hz, parse_time
from .earth import DAY_S, Floats

PASS_GAP_S = 1200  # longer than any silence within a low orbit's pass
NEAR_CARRIER = 2e-4  # Doppler shift and a poor crystal, twice over
MOST_POINTS = 150  # of a pass; beyond this the transmitter's wander limits the fit, not noise

_LEAST_FOR_A_MEDIAN = 5
_MJD_OF_1970 = 40_587
_STRF_LINE = re.compile(
    r"\s*([4-9]\d{4}\.\d+)\s+(\d+(?:\.\d*)?)\s+\S+\s+(\d{1,9})(?:\s+(\d{1,9}))?\s*"
)


class Measurement(NamedTuple):
    time_s: float
    freq_hz: float
    number: int | None = None  # of the satellite that a station was following
    source: str = ""
    lacks_doppler: bool = False  # a correction was taken out, and the log does not say how much
    is_unnamed: bool = False  # its frame was judged, and given to no satellite


@dataclass(frozen=True, eq=False)
class Curve:
    """The frequency that was received during one pass."""

    times_s: Floats
    freq_hz: Floats

    def thinned(self, count: int) -> "Curve":
        kept = np.unique(np.linspace(0, len(self.times_s) - 1, count).round().astype(int))
        return Curve(self.times_s[kept], self.freq_hz[kept])

    def condensed(self, count: int) -> "Curve":
        """To that many points. Those of a dense curve are medians, which have less noise."""
        if len(self.times_s) < _LEAST_FOR_A_MEDIAN * count:
            return self.thinned(count)
        runs = np.array_split(np.column_stack([self.times_s, self.freq_hz]), count)
        return Curve(*np.array([np.median(run, axis=0) for run in runs]).T)


def into_curves(measurements: Iterable[Measurement]) -> list[Curve]:
    rows = np.array(sorted({one[:2] for one in measurements})).reshape(-1, 2)
    passes = np.split(rows, np.flatnonzero(np.diff(rows[:, 0]) > PASS_GAP_S) + 1)
    return [Curve(*one.T).condensed(MOST_POINTS) for one in passes if len(one)]


def measurement_of(record: Mapping[str, Any]) -> Measurement | None:
    """From a frame's JSON. A spot, a frame with no time, or one that we sent gives none."""
    if record.get("sent"):
        return None
    if "time" not in record or "freq_hz" not in record or record.get("mode") == "wspr":
        return None
    try:
        freq_hz = float(record["freq_hz"]) + float(record.get("doppler_hz", 0))
        number = None if record.get("number") is None else int(record["number"])
        time_s = parse_time(str(record["time"])).timestamp()
    except (TypeError, ValueError, OverflowError):
        return None
    lacks_doppler = number is not None and "doppler_hz" not in record
    source = str(record.get("source", ""))
    found = Measurement(time_s, freq_hz, number, source, lacks_doppler, "unnamed" in record)
    return found if math.isfinite(freq_hz) else None


def read_measurements(path: Path) -> list[Measurement]:
    """A table with the columns `time` and `freq_hz`, JSON lines with those keys, or strf's."""
    lines = (text := read_text(path)).split("\n")
    if any(line.lstrip("[ \t").startswith("{") for line in lines[:20]):
        return list(filter(None, map(measurement_of, json_lines(text, str(path)))))
    try:
        is_strf = any(map(_STRF_LINE.fullmatch, lines[:20])) and "freq" not in text[:4000].lower()
        return list(_from_strf(lines) if is_strf else _from_table(lines))
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _from_strf(lines: list[str]) -> Iterator[Measurement]:
    sites = set()
    for at, line in enumerate(lines, 1):
        if found := _STRF_LINE.fullmatch(line):
            if int(found[4] or 0):
                raise InputError(f"line {at} is of a reflected signal, which has two paths")
            sites.add(int(found[3]))
            if len(sites) > 1:
                raise InputError(f"line {at} is from another site; give one site's lines at a time")
            yield Measurement((float(found[1]) - _MJD_OF_1970) * DAY_S, float(found[2]))
        elif line.strip()[:1].isdigit():
            raise InputError(f"line {at} is not strf's MJD, frequency, strength and site")


def _from_table(lines: list[str]) -> Iterator[Measurement]:
    first, delimiter, headings = _find_heading(lines)
    columns = headings.index("time"), headings.index("freq_hz")
    rows = csv.reader(lines[first + 1 :], delimiter=delimiter, skipinitialspace=True)
    for at, row in enumerate(rows, first + 2):
        cells = [cell.strip() for cell in row]
        if not any(cells) or cells[0].startswith("#") or _headings(cells) == headings:
            continue
        if len(cells) <= max(columns) or any(cells[len(headings) :]):
            raise InputError(
                f"line {at} has more or fewer cells than the heading; quote any decimal commas"
            )
        try:
            if (written := cells[columns[1]]).lower() not in ("", "nan"):  # or none was measured
                yield Measurement(_time_s(cells[columns[0]]), _freq_hz(written))
        except InputError as error:
            raise InputError(f"line {at}: {error}") from None


def _find_heading(lines: list[str]) -> tuple[int, str, list[str]]:
    for at, line in enumerate(lines[:100]):
        for delimiter in ",;\t| ":
            headings = _headings(
                next(csv.reader([line.lstrip("# ")], delimiter=delimiter, skipinitialspace=True))
            )
            if {"time", "freq_hz"} <= set(headings):
                return at, delimiter, headings
    raise InputError("no heading with the columns time and freq_hz, no JSON lines, and not strf's")


def _headings(cells: list[str]) -> list[str]:
    names = ("_".join(re.findall(r"[a-z0-9]+", cell.lower())) for cell in cells)
    return [name.replace("frequency", "freq").removesuffix("_utc") for name in names]


def _time_s(text: str) -> float:
    if re.fullmatch(r"\d{9,10}([.,]\d*)?", text):
        return parse_decimal(text)  # Unix seconds
    if not re.search(r"\d:\d\d:\d\d|T\d{6}", text, re.I):
        raise InputError(f"{text[:40]!r} is not a date and time like 2026-03-01T12:00:00.5Z")
    return parse_time(re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", text)).timestamp()


def _freq_hz(text: str) -> float:
    """A spreadsheet may have grouped the digits."""
    text = re.sub(r"[\s'’]", "", text).replace("−", "-")
    if grouped := re.fullmatch(r"-?\d{1,3}([,.])\d{3}(\1\d{3})+([,.]\d+)?", text):
        text = text.replace(grouped[1], "")
    return parse_decimal(text) if re.fullmatch(r"-?\d{4,},\d+", text) else parse_hz(text)
