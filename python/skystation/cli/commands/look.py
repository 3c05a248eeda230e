# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation look`."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import click
import numpy as np

from ...base.errors import InputError
from ...base.terminal import emit, note, print_table
from ...base.units import format_time
from ...devices.gpsd import Gpsd
from ...orbit import WGS84, Earth, Look, Observer, Station, Target, look
from ...orbit.earth import Floats
from ...orbit.targets import GEOSTATIONARY_RADIUS_KM
from ...orbit.tracks import Track
from ..options.common import FREQUENCY, TIME, Number, json_option
from ..options.motion import Motion, choose_target, geo_option, motion_options
from ..options.orbit import OrbitChoice, orbit_options
from ..options.plot import plot_option

MAX_ROWS = 1_000_000
_PAGE_ROWS = 10_000  # worked out at a time, which bounds the memory
_Page = tuple[Floats, dict[str, Floats]]  # times, and columns by their JSON keys

# JSON key: the table's heading, and the decimals in the table and in JSON.
_COLUMNS = {
    "azimuth_deg": ("azimuth°", 3, 5),
    "elevation_deg": ("elevation°", 3, 5),
    "range_km": ("range km", 1, 4),
    "range_rate_km_s": ("rate km/s", 4, 7),
    "doppler_hz": ("Doppler Hz", 1, 3),
    "received_hz": ("received Hz", 1, 3),
    "alpha_deg": ("α°", 3, 5),
    "skew_deg": ("skew°", 1, 3),
    "station_latitude_deg": ("latitude°", 5, 7),
    "station_longitude_deg": ("longitude°", 5, 7),
}


@click.command("look")
@orbit_options
@geo_option
@click.option("--at", type=TIME, help="The time, or the start of the span; by default now.")
@click.option("--until", type=TIME, help="The end of the span, which is included.")
@click.option(
    "--step", "step_s", type=Number(min=0.001), help="Seconds between rows.  [default: 60]"
)
@click.option("--freq", "frequency_hz", type=FREQUENCY, help="The carrier, to show its Doppler.")
@motion_options
@click.option(
    "--sphere",
    "sphere_km",
    type=Number(6000, 6500),
    help="Take the Earth as a sphere of this radius in km, not as WGS 84.",
)
@click.option(
    "--geo-radius",
    "geo_radius_km",
    type=Number(),
    help=f"The radius of the orbit of --geo in km.  [default: {GEOSTATIONARY_RADIUS_KM}]",
)
@plot_option
@json_option
def command(
    orbit: OrbitChoice,
    geo_deg: float | None,
    at: datetime | None,
    until: datetime | None,
    step_s: float | None,
    frequency_hz: float | None,
    motion: Motion,
    sphere_km: float | None,
    geo_radius_km: float | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Say where to point, and what frequency arrives."""
    target = choose_target(orbit, geo_deg, geo_radius_km)
    start_s = (at or datetime.now(UTC).replace(microsecond=0)).timestamp()
    observer = motion.observer(orbit, start_s)
    if isinstance(observer, Gpsd):
        observer = replace(observer.fix, start_s=start_s)
    if isinstance(observer, Track):
        times_s = _track_times_s(observer, at, until, step_s)
    else:
        times_s = _times_s(start_s, until.timestamp() if until else None, step_s)
    earth = Earth(sphere_km) if sphere_km else WGS84
    left_out = {"alpha_deg", "skew_deg"} if geo_deg is None else set()
    if isinstance(observer, Station):
        left_out |= {"station_latitude_deg", "station_longitude_deg"}

    def pages() -> Iterator[_Page]:
        for first in range(0, len(times_s), _PAGE_ROWS):
            seen = look(target, observer, times_s[first : first + _PAGE_ROWS], earth)
            columns = seen.columns(frequency_hz or 0)
            yield seen.times_s, {key: columns[key] for key in columns if key not in left_out}

    ranges = _ranges(pages())  # first, so that a fault late in the span leaves no half table
    if as_json:
        _print_json(pages())
    else:
        _print_table(pages(), ranges, times_s)
    if ranges["elevation_deg"].max() < 0:
        note(f"{target.name} is below the horizon")
    elif geo_deg is not None and ranges["elevation_deg"].min() < 0:
        note(f"{target.name} is below the horizon for part of the way")
    if plot:
        from ...lab.plots.sky import plot_looks

        plot_looks(plot, [(target.name, _smooth(times_s, target, observer, earth))], frequency_hz)


def _smooth(times_s: Floats, target: Target, observer: Observer, earth: Earth) -> Look:
    """A picture needs its own step, whatever the table's."""
    first_s, last_s = times_s[[0, -1]]
    count = min(max(math.ceil(last_s - first_s) // 20, 500), 20_000) if last_s > first_s else 1
    return look(target, observer, np.linspace(first_s, last_s, count), earth)


def _track_times_s(
    track: Track, at: datetime | None, until: datetime | None, step_s: float | None
) -> Floats:
    """By default the track's own fixes."""
    first_s, last_s = track.times_s[[0, -1]]
    if not (at or until or step_s):
        return track.times_s
    start_s = at.timestamp() if at else first_s
    end_s = until.timestamp() if until else None if at and not step_s else last_s
    if not first_s <= start_s <= last_s or (end_s or start_s) > last_s:
        span = f"{format_time(first_s)} to {format_time(last_s)}"
        raise InputError(f"the track runs from {span}; keep --at and --until within that")
    return _times_s(start_s, end_s, step_s)


def _times_s(start_s: float, end_s: float | None, step_s: float | None) -> Floats:
    if end_s is None:
        if step_s:
            raise InputError("--step needs --until")
        return np.array([start_s])
    if end_s < start_s:
        raise InputError(f"--until is before the start, {format_time(start_s)}; see --at")
    step_s = step_s or 60
    steps = math.ceil((end_s - start_s - 1e-5) / step_s)
    if steps >= MAX_ROWS:
        raise InputError(f"{steps + 1:,} rows is over the limit of {MAX_ROWS:,}; raise --step")
    return np.append(start_s + step_s * np.arange(steps), end_s)


def _ranges(pages: Iterable[_Page]) -> dict[str, Floats]:
    """The least and the greatest of each column."""
    ranges: dict[str, Floats] = {}
    for _, columns in pages:
        for key, values in columns.items():
            so_far = np.append(ranges.get(key, ()), values)
            ranges[key] = np.array([so_far.min(), so_far.max()])
    return ranges


def _print_json(pages: Iterable[_Page]) -> None:
    for times_s, columns in pages:
        rounded = [values.round(_COLUMNS[key][2]) + 0.0 for key, values in columns.items()]
        for time_s, *row in zip(times_s, *rounded, strict=True):
            emit({"time": format_time(time_s), **dict(zip(columns, row, strict=True))})


def _print_table(pages: Iterable[_Page], ranges: dict[str, Floats], all_times_s: Floats) -> None:
    def rows(times_s: Floats, columns: dict[str, Floats]) -> Iterator[tuple[str, ...]]:
        cells = ([f"{value:z.{_COLUMNS[key][1]}f}" for value in columns[key]] for key in columns)
        return zip(map(format_time, times_s), *cells, strict=True)

    least_whole_s = all_times_s[np.abs(all_times_s - all_times_s.round()).argmax()]
    widest = rows(np.full(2, least_whole_s), ranges)
    headings = ["time", *(_COLUMNS[key][0] for key in ranges)]
    print_table(headings, (row for page in pages for row in rows(*page)), widest=widest)
