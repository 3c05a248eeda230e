# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation decay`."""

import math
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import click

from ...base.errors import InputError
from ...base.terminal import emit, print_table
from ...base.text import csv_line, printable
from ...base.units import format_time
from ...orbit import Decay, Satellite, analyse_decay
from ...orbit.coverage import coverage_km2, overhead_pass_s
from ...orbit.explanation import explain
from ...orbit.history import EXAMPLE_HISTORIES
from ...orbit.reentry import HORIZON_YEARS
from ..options.common import FILE, TIME, json_option
from ..options.orbit import OrbitChoice, sat_option
from ..options.plot import plot_option

_FIGURES = {
    "semi_major_axis_km": "semi-major axis, km",
    "altitude_km": "altitude, km",
    "perigee_km": "perigee, km",
    "apogee_km": "apogee, km",
    "period_s": "period, s",
    "speed_km_s": "speed, km/s",
}


@click.command("decay")
@click.argument("files", metavar="[FILE...]", type=FILE, nargs=-1)
@click.option(
    "--example", is_flag=True, help="Read the histories of LAPAN-TUBSAT, GeneSat-1 and ISS."
)
@sat_option
@click.option("--until", type=TIME, help="Use only the sets up to this time.")
@click.option("--explain", "explains", is_flag=True, help="Explain the last set, field by field.")
@plot_option
@json_option
@click.option("--csv", "as_csv", is_flag=True, help="A row for each set, for a spreadsheet.")
def command(
    files: tuple[Path, ...],
    example: bool,
    wanted: tuple[str, ...],
    until: datetime | None,
    explains: bool,
    plot: Path | None,
    as_json: bool,
    as_csv: bool,
) -> None:
    """Show an orbit's decay and manoeuvres, and forecast re-entry.

    A FILE holds a history of element sets, as TLE or OMM, in any order.
    """
    if example:
        files += (EXAMPLE_HISTORIES,)
    if not files:
        raise InputError("give a FILE of element sets, or --example for three real histories")
    if as_csv and (as_json or explains):
        raise InputError("--csv goes with neither --json nor --explain")
    satellites = _up_to(OrbitChoice(files, wanted).satellites(), until)
    if plot and len(satellites) > 1:
        raise InputError(f"--plot draws one satellite of the {len(satellites)}; choose with --sat")
    for count, decay in enumerate(map(analyse_decay, satellites)):
        if as_json:
            emit(_record(decay, explains))
        elif as_csv:
            _print_csv(decay, with_heading=not count)
        else:
            print(end="\n" * bool(count))
            _print_report(decay, explains)
        if plot:
            from ...lab.plots.decay import plot_decay

            plot_decay(plot, decay)


def _up_to(satellites: Sequence[Satellite], until: datetime | None) -> Sequence[Satellite]:
    if not until:
        return satellites
    cut = ([one for one in whole.sets if one.epoch_s <= until.timestamp()] for whole in satellites)
    if kept := [Satellite(sets) for sets in cut if sets]:
        return kept
    raise InputError(f"every element set is from after --until, {format_time(until)}")


def _second(time_s: float | None) -> str | None:
    return None if time_s is None else format_time(round(time_s))


def _rounded(time_s: float | None) -> float | None:
    return None if time_s is None else round(time_s, 3)


def _record(decay: Decay, explains: bool) -> dict[str, object]:
    record: dict[str, object] = {"name": decay.satellite.name, "number": decay.satellite.number}
    for end, elements in ("first", decay.sets[0]), ("last", decay.sets[-1]):
        record[f"{end}_epoch"] = format_time(elements.epoch_s)
        record |= {f"{end}_{key}": round(getattr(elements, key), 5) for key in _FIGURES}
        record[f"{end}_pass_s"] = _rounded(overhead_pass_s(elements))
        record[f"{end}_coverage_km2"] = round(coverage_km2(elements))
    reentry = decay.reentry
    record |= {
        "sets": len(decay.satellite.sets),
        "days": round(decay.days, 5),
        "decay_km": round(decay.decay_km, 5),
        "pass_loss_s": _rounded(decay.pass_loss_s),
        "coverage_loss_km2": round(decay.coverage_loss_km2),
        "rate_km_day": decay.rate_km_day,
        "outliers": [format_time(one.epoch_s) for one in decay.outliers],
        "manoeuvres": [
            {"time": _second(one.time_s), "change_km": round(one.change_km, 3)}
            for one in decay.manoeuvres
        ],
        "reentry": reentry and _second(reentry.time_s),
        "reentry_earliest": reentry and _second(reentry.earliest_s),
        "reentry_latest": reentry and _second(reentry.latest_s),
        "drag_m2_kg": reentry and reentry.drag_m2_kg,
        "no_forecast": decay.no_forecast,
    }
    if explains:
        record["elements"] = {field.key: field.value for field in explain(decay.sets[-1])}
    return record


def _print_csv(decay: Decay, with_heading: bool) -> None:
    if with_heading:
        print(csv_line(["number", "epoch", *_FIGURES, "rate_km_day"]))
    for one, rate in zip(decay.sets, decay.rates_km_day, strict=True):
        figures = [round(getattr(one, key), 5) for key in _FIGURES]
        rate_cell = None if math.isnan(rate) else round(rate, 6)
        print(csv_line([one.number, format_time(one.epoch_s), *figures, rate_cell]))


def _print_report(decay: Decay, explains: bool) -> None:
    count, ends = len(decay.satellite.sets), dict.fromkeys((decay.sets[0], decay.sets[-1]))
    extent = f"{count} sets over {decay.days:.1f} days" if count > 1 else "one set"
    outliers = f", {len(decay.outliers)} set aside as false" if decay.outliers else ""
    print(f"{printable(str(decay.satellite))}: {extent}{outliers}")
    print_table(
        ["", *(format_time(one.epoch_s)[:10] for one in ends)],
        ([label, *(f"{getattr(one, key):.3f}" for one in ends)] for key, label in _FIGURES.items()),
    )
    if decay.rate_km_day is not None:
        change = f"{'Lost' if decay.decay_km >= 0 else 'Gained'} {abs(decay.decay_km):.3f} km"
        aside = " between manoeuvres" * bool(decay.manoeuvres)
        print(f"{change}; the mean rate of decay{aside} is {1000 * decay.rate_km_day:.1f} m a day.")
        print(_cost(decay))
    for one in decay.manoeuvres:
        print(f"Manoeuvre about {_minute(one.time_s)}: {one.change_km:+.2f} km")
    print(_forecast(decay))
    if explains:
        rows = (
            (one.key, str(one.value), one.place, one.meaning) for one in explain(decay.sets[-1])
        )
        print()
        print_table(("field", "value", "line: columns", "meaning"), rows, left=4)


def _cost(decay: Decay) -> str:
    first, last = decay.sets[0], decay.sets[-1]
    area = (
        f"area in view went from {coverage_km2(first):,.0f} to {coverage_km2(last):,.0f} km² "
        f"({-decay.coverage_loss_km2:+,.0f})."
    )
    if decay.pass_loss_s is None:
        return f"The {area}"
    return (
        f"An overhead pass went from {overhead_pass_s(first):.1f} to {overhead_pass_s(last):.1f} s "
        f"({-decay.pass_loss_s:+z.1f}).\nThe {area}"
    )


def _minute(time_s: float) -> str:
    return f"{format_time(time_s)[:16]}Z"


def _forecast(decay: Decay) -> str:
    if not (reentry := decay.reentry):
        return f"No forecast of re-entry: {decay.no_forecast}."
    is_near = reentry.time_s - decay.sets[-1].epoch_s < 7 * 86_400

    def when(time_s: float) -> str:
        return _minute(time_s)[: None if is_near else 10]

    latest = when(reentry.latest_s) if reentry.latest_s else f"over {HORIZON_YEARS} years ahead"
    return (
        f"Re-entry about {when(reentry.time_s)}, between {when(reentry.earliest_s)} and {latest}, "
        f"from a drag of {reentry.drag_m2_kg:.2g} m²/kg fitted to {reentry.fitted_days:.0f} days."
    )
