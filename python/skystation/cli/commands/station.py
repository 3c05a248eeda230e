# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation station`."""

import logging
import math
import sys
import time
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from typing import Any

import click

from ...base.errors import InputError
from ...base.terminal import emit, note, print_table
from ...base.units import format_hz, format_time, parse_time
from ...config.mission import WebSettings
from ...config.outputs import OutputSettings
from ...outputs.printer import Printer
from ..interrupts import stop_request
from ..options.common import TIME, Number
from ..options.config import config_option, current_config
from ..options.outputs import output_options
from ..options.web import web_option
from ..unblocking import unblock_terminal

MOST_PLANNED_DAYS = 366


@click.command("station")
@config_option
@click.option("--plan", is_flag=True, help="Show the schedule, and stop.")
@click.option("--start", type=TIME, help="Of the plan, or of the pass to rehearse [now].")
@click.option("--hours", type=Number(0, 24 * MOST_PLANNED_DAYS, min_open=True), help="Of it [24].")
@click.option("--lost", is_flag=True, help="In the plan's JSON, add the passes lost to conflicts.")
@click.option("--until", type=TIME, help="When to stop, or the plan's end; by default at Ctrl-C.")
@click.option("--rehearse", is_flag=True, help="Run a pass now, with a simulated satellite.")
@click.option("--bench", is_flag=True, help="Rehearse with the real radio, which may transmit.")
@click.option("--sat", default="", help="Whose pass to rehearse, if there are several satellites.")
@web_option("Serve the station's web page too.")
@output_options
def command(
    plan: bool,
    start: datetime | None,
    hours: float | None,
    lost: bool,
    until: datetime | None,
    rehearse: bool,
    bench: bool,
    sat: str,
    web: tuple[str, int] | None,
    printer: Printer,
    destinations: OutputSettings,
) -> None:
    """Follow passes, record, decode and log, unattended.

    The configuration names the satellites, the radio and the rotator.
    """
    if (bench or sat) and not rehearse:
        raise InputError("--bench and --sat are for --rehearse")
    if plan and rehearse:
        raise InputError("give one of --plan and --rehearse")
    if plan:
        _print_plan(*_span_s(start, hours, until), printer.as_json, lost)
        return
    if (start and not rehearse) or hours or lost:
        raise InputError("--start, --hours and --lost are for --plan; --rehearse takes --start too")
    from ...station.service.rehearsal import prepare
    from ...station.service.supervisor import Service
    from ..station_display import live_display

    logging.getLogger("gnuradio.skystation.station").setLevel(logging.INFO)
    is_asked_to_stop, end_s = stop_request(), until.timestamp() if until else math.inf
    unblock_terminal(is_asked_to_stop)
    config, rehearsal = current_config(), None
    if rehearse:
        rehearsal = prepare(config, sat, start.timestamp() if start else None, bench)
        config, end_s = rehearsal.config, min(end_s, rehearsal.end_s)
        note(rehearsal.about)
    config = replace(config, outputs=config.outputs.changed_by(destinations))
    service = Service(config, rehearsal=rehearsal)
    with ExitStack() as running:
        chores = [running.enter_context(live_display(service))] if sys.stderr.isatty() else []
        if web or config.web:
            from ...station.web.server import Served, ServerProcess

            usual = config.web or WebSettings()
            settings = replace(usual, address=web or usual.address)
            served = Served(service.archive.folder, settings, service.config.decoders)
            page = running.enter_context(ServerProcess(served))
            note(f"the page is at {page.url}")
            chores.append(page.poll)

        def should_stop() -> bool:
            for chore in chores:
                chore()
            return is_asked_to_stop() or time.time() >= end_s

        service.run(should_stop, printer)


def _span_s(
    start: datetime | None, hours: float | None, until: datetime | None
) -> tuple[float, float]:
    if hours and until:
        raise InputError("give one of --hours and --until")
    start_s = start.timestamp() if start else time.time()
    span_s = until.timestamp() - start_s if until else 3600 * (hours or 24)
    if not 0 < span_s <= 86_400 * MOST_PLANNED_DAYS:
        raise InputError(f"--until must be after the start, and within {MOST_PLANNED_DAYS} days")
    return start_s, span_s


def _print_plan(start_s: float, span_s: float, as_json: bool, shows_lost: bool) -> None:
    from ...station.service.planner import Planner

    plan = Planner(current_config()).plan(start_s, span_s)
    records = [record for slot in plan.slots for record in slot.as_json()]
    if shows_lost or not as_json:
        records += [conflict.as_json() for conflict in plan.lost]
    records.sort(key=lambda record: parse_time(str(record["start"])))
    if as_json:
        for record in records:
            emit(record)
    else:
        print_table(
            ("Name", "Start", "Minutes", "Peak", "Frequency", ""), map(_cells, records), left=2
        )


def _cells(record: dict[str, Any]) -> tuple[str, ...]:
    start_s, end_s = (parse_time(record[key]).timestamp() for key in ("start", "end"))
    return (
        record.get("satellite", "All satellites" if "watch" in record else "WSPR"),
        format_time(round(start_s)),
        f"{(end_s - start_s) / 60:.1f}",
        f"{record['max_elevation_deg']:.0f}°" if "satellite" in record else "",
        ", ".join(map(format_hz, record.get("downlinks_hz", [record["freq_hz"]]))),
        f"lost to {record['lost_to']}" if "lost_to" in record else "",
    )
