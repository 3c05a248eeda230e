# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation report`."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import click

from ...base.files import atomic_write
from ...base.terminal import emit, note, print_table
from ...base.text import printable
from ...logs.commands import Command, commands_in, read_commands
from ...logs.folder import StationFolder
from ...logs.records import PassRecord
from ...logs.summary import Totals, by_satellite
from ..options.common import FILE, FOLDER, json_option
from ..options.logs import (
    Selection,
    chosen_folder,
    chosen_readings,
    decoder_options,
    selection_options,
)


@click.command("report")
@click.argument("folder", type=FOLDER, required=False)
@selection_options
@click.option("--html", type=FILE, help="Write it as one HTML file, with charts and waterfalls.")
@decoder_options
@json_option
def command(
    folder: Path | None,
    selection: Selection,
    html: Path | None,
    telemetry: str | None,
    as_json: bool,
) -> None:
    """Say what a station heard, a line for each pass.

    FOLDER is by default the configuration's.
    """
    logs = StationFolder(chosen_folder(folder))
    chosen = [
        one
        for one in logs.passes()
        if one.end_s >= selection.start_s and one.start_s <= selection.end_s
        if selection.has_satellite_of(one)
    ]
    if not chosen:
        note(f"{logs.path} has no pass{' of that satellite or span' * bool(logs.passes())}")
    commands = read_commands(logs, max(selection.start_s, 0), selection.end_s)
    if as_json:
        for one in chosen:
            emit(
                {
                    "satellite": one.name,
                    "heard": 0,
                    **one.keys,
                    "commands": _outcomes(one, commands),
                }
            )
    elif chosen and not html:
        _print(chosen, commands)
    if html:
        from ...station.web.report import html_report

        atomic_write(html, html_report(logs, chosen_readings(telemetry), chosen))
        note(f"{html}: {Totals.of(chosen).as_text()}")


def _outcomes(one: PassRecord, commands: Sequence[Command]) -> Counter[str]:
    return Counter(each.outcome for each in commands_in(one, commands))


def _print(chosen: Sequence[PassRecord], commands: Sequence[Command]) -> None:
    def row(one: PassRecord) -> list[str]:
        peak_deg, error_deg = one.number("max_elevation_deg"), one.number("rotator_error_deg")
        return [
            f"{datetime.fromtimestamp(one.start_s, UTC):%F %T}",
            one.name,
            f"{(one.number('listened_s') or 0) / 60:.1f}",
            "" if peak_deg is None else f"{peak_deg:.0f}°",
            str(one.heard),
            "" if error_deg is None else f"{error_deg:.1f}°",
            "yes" * bool(one.items("recordings")),
            str(len(one.problems) or ""),
            ", ".join(f"{count} {word}" for word, count in _outcomes(one, commands).items()),
        ]

    headings = "start (UTC)", "satellite", "minutes", "peak", "heard", "rotator off", "recorded"
    print_table((*headings, "problems", "commands" * bool(commands)), map(row, chosen), left=2)
    lines = [f"{name}: {own.as_text()}" for name, own in by_satellite(chosen).items()]
    lines.append(f"in all: {Totals.of(chosen).as_text()}")
    problems = [f"{row(one)[0]} {one.name}: {text}" for one in chosen for text in one.problems]
    print("", *map(printable, [*problems, *[""] * bool(problems), *lines]), sep="\n")
