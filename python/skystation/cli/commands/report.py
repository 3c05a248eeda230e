# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation report`."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import click

from ...base.files import atomic_write
from ...base.terminal import emit, note, print_table, warn
from ...base.text import printable
from ...logs.commands import commands_in, read_commands
from ...logs.folder import StationFolder
from ...logs.history import History
from ...logs.records import PassRecord
from ...logs.summary import Totals, by_satellite, describe_damage
from ...logs.trace import peak_deg
from ...orbit.observers import Station
from ..options.common import FILE, FOLDER, json_option
from ..options.config import current_config
from ..options.logs import (
    Selection,
    chosen_folder,
    chosen_readings,
    decoder_options,
    selection_options,
)
from ..options.orbit import station_option

_LONGEST_S = (
    6 * 3600
)  # of a pass or a stretch, which is reported whole if part of it is in the span


@click.command("report")
@click.argument("folder", type=FOLDER, required=False)
@selection_options
@click.option("--html", type=FILE, help="Write it as one HTML file, with charts and waterfalls.")
@station_option
@decoder_options
@json_option
def command(
    folder: Path | None,
    selection: Selection,
    html: Path | None,
    place: Station | None,
    telemetry: str | None,
    as_json: bool,
) -> None:
    """Say what a station heard, a line for each pass.

    FOLDER is by default the configuration's.
    """
    logs = StationFolder(chosen_folder(folder))
    days = logs.days_of(selection.start_s - _LONGEST_S, selection.end_s + _LONGEST_S)
    (history := History(logs)).catch_up(days=days)
    known = {one.who for one in history.passes()}
    is_wanted = selection.satellites_among(known)
    chosen = [
        one
        for one in history.passes()
        if one.end_s >= selection.start_s and one.start_s <= selection.end_s and is_wanted(one.who)
    ]
    if not chosen:
        note(f"{logs.path} has no pass{' of that satellite or span' * bool(known)}")
    if damage := describe_damage(logs.damaged_lines(days)):
        warn(damage)
    if as_json or (chosen and not html):
        commands = read_commands(logs) if chosen else []
        rows = [
            _Row(
                one,
                peak_deg(logs, one),
                Counter(each.outcome for each in commands_in(one, commands, known)),
            )
            for one in chosen
        ]
        (_emit if as_json else _print)(rows)
    if html:
        from ...station.web.report import html_report
        from ...station.web.site import Site

        site = Site(logs, chosen_readings(telemetry), place or current_config().station)
        atomic_write(html, html_report(site, chosen, damage))
        note(f"{html}: {Totals.of(chosen).as_text()}")


class _Row(NamedTuple):
    record: PassRecord
    peak_deg: float | None
    commands: Counter[str]  # by outcome


def _emit(rows: Sequence[_Row]) -> None:
    for one, peak, commands in rows:
        keys = {"satellite": one.name, "heard": 0, **one.keys, "commands": commands}
        emit(keys if peak is None else keys | {"max_elevation_deg": peak})


def _print(rows: Sequence[_Row]) -> None:
    chosen = [row.record for row in rows]
    totals = Totals.of(chosen)

    def cells(row: _Row) -> list[str]:
        one, error_deg = row.record, row.record.number("rotator_error_deg")
        return [
            _start(one),
            one.name,
            "" if (listened_s := one.number("listened_s")) is None else f"{listened_s / 60:.1f}",
            "" if row.peak_deg is None else f"{row.peak_deg:.0f}°",
            str(one.heard),
            *[str(one.unnamed or "")] * bool(totals.unnamed),
            "" if error_deg is None else f"{error_deg:.1f}°",
            "yes" * bool(one.recordings),
            str(len(one.problems) or ""),
            ", ".join(f"{count} {word}" for word, count in row.commands.items()),
        ]

    headings = (
        "start (UTC)",
        "satellite",
        "minutes",
        "peak",
        "heard",
        *["unnamed"] * bool(totals.unnamed),
    )
    commands = "commands" * any(row.commands for row in rows)
    print_table(
        (*headings, "rotator off", "recorded", "problems", commands), map(cells, rows), left=2
    )
    lines = [f"{name}: {own.as_text()}" for name, own in by_satellite(chosen).items()]
    lines.append(f"in all: {totals.as_text()}")
    problems = [f"{_start(one)} {one.name}: {text}" for one in chosen for text in one.problems]
    print("", *map(printable, [*problems, *[""] * bool(problems), *lines]), sep="\n")


def _start(one: PassRecord) -> str:
    return f"{datetime.fromtimestamp(one.start_s, UTC):%F %T}"
