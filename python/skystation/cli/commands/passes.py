# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation passes`."""

import sys
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, tzinfo
from itertools import repeat
from pathlib import Path

import click

from ...base.errors import InputError
from ...base.terminal import emit, note, print_table
from ...base.text import csv_line
from ...base.units import format_time
from ...orbit import Pass, find_passes
from ...orbit.icalendar import as_calendar
from ...orbit.passes import MAX_SPAN_DAYS
from ...orbit.sunlight import Spans, sunlit_spans_s
from ...orbit.watch import look_through
from ..options.common import FREQUENCY, TIME, Number, json_option, setting
from ..options.orbit import OrbitChoice, mask_option, orbit_options
from ..options.plot import plot_option
from ..options.zones import format_clock, zone_label, zone_option


@click.command("passes")
@orbit_options
@click.option("--start", type=TIME, default="now", show_default=True, help="Start of the span.")
@setting(
    "--hours", "hours", Number(0, 24 * MAX_SPAN_DAYS, min_open=True), 24, "Length of the span."
)
@mask_option
@zone_option
@click.option("--freq", "frequency_hz", type=FREQUENCY, help="The carrier, for --plot's Doppler.")
@plot_option
@json_option
@click.option("--csv", "as_csv", is_flag=True, help="For a spreadsheet.")
@click.option("--ics", "as_ics", is_flag=True, help="For a calendar: iCalendar.")
def command(
    orbit: OrbitChoice,
    start: datetime,
    hours: float,
    min_elevation_deg: float,
    zone: tzinfo | None,
    frequency_hz: float | None,
    plot: Path | None,
    as_json: bool,
    as_csv: bool,
    as_ics: bool,
) -> None:
    """List when satellites rise, peak and set.

    Every satellite in the elements is listed, unless --sat (which may be repeated) chooses.
    """
    if as_json + as_csv + as_ics > 1:
        raise InputError("choose one of --json, --csv and --ics")
    station, start_s = orbit.station(), start.timestamp()
    end_s = start_s + 3600 * hours
    passes = find_passes(orbit.satellites(), station, start_s, end_s, min_elevation_deg)
    if as_json:
        for record in _records(passes, zone):
            emit(record)
    elif as_csv:
        _print_csv(passes, zone)
    elif as_ics:
        sys.stdout.buffer.write(as_calendar(passes, station, datetime.now(UTC).timestamp()))
    elif passes:
        _print_table(passes, zone)
    if not passes:
        note(f"no pass above {min_elevation_deg:g}° in {hours:g} hours from {format_time(start)}")
    elif plot:
        from ...lab.plots.sky import plot_looks

        if len(passes) > _MOST_PLOTTED:
            note(f"{plot} shows the first {_MOST_PLOTTED} passes")
        labelled = [
            (
                f"{one.satellite.name} {format_clock(one.aos_s, zone)[5:16]}",
                look_through(one.satellite, station, one.aos_s, one.los_s),
            )
            for one in passes[:_MOST_PLOTTED]
        ]
        plot_looks(plot, labelled, frequency_hz, min_elevation_deg)


_MOST_PLOTTED = 10
_KEYS = (
    *("name", "number", "aos", "peak", "los", "duration_s"),
    *("aos_azimuth_deg", "peak_azimuth_deg", "los_azimuth_deg", "max_elevation_deg"),
    *("is_cut_at_start", "is_cut_at_end", "altitude_km"),
    *("sunlit_s", "sunlit_from", "sunlit_until"),
)
_LOCAL_KEYS = "aos_local", "peak_local", "los_local"


def _records(passes: Sequence[Pass], zone: tzinfo | None) -> Iterator[dict[str, object]]:
    return map(_record, passes, sunlit_spans_s(passes), repeat(zone))


def _record(one: Pass, sunlit: Spans, zone: tzinfo | None) -> dict[str, object]:
    times_s = one.aos_s, one.peak_s, one.los_s
    azimuths_deg = one.aos_azimuth_deg, one.peak_azimuth_deg, one.los_azimuth_deg
    values = (
        *(one.satellite.name, one.satellite.number, *map(format_time, times_s)),
        round(one.duration_s, 3),
        *(round(azimuth, 3) % 360 for azimuth in azimuths_deg),
        *(round(one.max_elevation_deg, 3), one.is_cut_at_start, one.is_cut_at_end),
        round(one.altitude_km, 1),
        round(sum(end_s - start_s for start_s, end_s in sunlit), 3),
        *(map(format_time, (sunlit[0][0], sunlit[-1][1])) if sunlit else (None, None)),
    )
    record: dict[str, object] = dict(zip(_KEYS, values, strict=True))
    if zone:
        for key, time_s in zip(_LOCAL_KEYS, times_s, strict=True):
            record[key] = datetime.fromtimestamp(round(time_s), zone).isoformat()
    return record


def _print_csv(passes: Sequence[Pass], zone: tzinfo | None) -> None:
    print(csv_line(_KEYS + (_LOCAL_KEYS if zone else ())))
    for record in _records(passes, zone):
        print(csv_line(record.values()))


def _print_table(passes: Sequence[Pass], zone: tzinfo | None) -> None:
    def row(one: Pass, sunlit: Spans) -> list[str]:
        minutes, seconds = divmod(round(one.duration_s), 60)
        return [
            one.satellite.name,
            "<" * one.is_cut_at_start + format_clock(one.aos_s, zone),
            f"{round(one.aos_azimuth_deg) % 360}°",
            format_clock(one.peak_s, zone, same_day_as_s=one.aos_s),
            f"{one.max_elevation_deg:.1f}°",
            ">" * one.is_cut_at_end + format_clock(one.los_s, zone, same_day_as_s=one.aos_s),
            f"{round(one.los_azimuth_deg) % 360}°",
            f"{minutes}m{seconds:02}s",
            f"{one.altitude_km:.0f} km",
            _when_sunlit(one, sunlit, zone),
        ]

    rises = f"rises ({zone_label(zone)})"
    headings = "satellite", rises, "azimuth", "peaks", "elevation", "sets", "azimuth", "lasts"
    print_table((*headings, "height", "sunlit"), map(row, passes, sunlit_spans_s(passes)))
    if any(one.is_cut_at_start or one.is_cut_at_end for one in passes):
        note("< and > mark a pass that is under way at an end of the span")


def _when_sunlit(one: Pass, sunlit: Spans, zone: tzinfo | None) -> str:
    changes = [
        f"{word} {format_clock(time_s, zone, same_day_as_s=one.aos_s)}"
        for span_s in sunlit
        for word, time_s in zip(("from", "until"), span_s, strict=True)
        if one.aos_s + 0.5 < time_s < one.los_s - 0.5
    ]
    if len(changes) > 2:
        return "mostly"  # a pass that lasts for days
    return ", ".join(changes) or ("yes" if sunlit else "no")
