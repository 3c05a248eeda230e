# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation station`."""

import logging
import math
import sys
import time
from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime

import click

from ...config.outputs import OutputSettings
from ...outputs.printer import Printer
from ...terminal import emit, print_table
from ...units import format_hz, format_time
from ..interrupts import stop_request
from ..options.common import TIME
from ..options.config import config_option, current_config
from ..options.outputs import output_options


@click.command("station")
@config_option
@click.option("--plan", is_flag=True, help="Show the next 24 hours' schedule, and stop.")
@click.option("--until", type=TIME, help="When to stop; by default at Ctrl-C.")
@output_options
def command(
    plan: bool, until: datetime | None, printer: Printer, destinations: OutputSettings
) -> None:
    """Follow passes, record, decode and log, unattended.

    The configuration names the satellites, the radio and the rotator.
    """
    if plan:
        _print_plan(printer.as_json)
        return
    from ...station.service import Service
    from ..station_display import live_display

    logging.getLogger("gnuradio.skystation.station").setLevel(logging.INFO)
    is_asked_to_stop, end_s = stop_request(), until.timestamp() if until else math.inf
    config = current_config()
    service = Service(replace(config, outputs=config.outputs.changed_by(destinations)))
    with live_display(service) if sys.stderr.isatty() else nullcontext(lambda: None) as refresh:

        def should_stop() -> bool:
            refresh()
            return is_asked_to_stop() or time.time() >= end_s

        service.run(should_stop, printer)


def _print_plan(as_json: bool) -> None:
    from ...station.planner import Planner

    slots = Planner(current_config()).plan(time.time())
    if as_json:
        for slot in slots:
            emit(slot.as_json())
        return
    rows = [
        (
            slot.name,
            format_time(round(slot.start_s)),
            f"{(slot.end_s - slot.start_s) / 60:.1f}",
            f"{slot.overpass.max_elevation_deg:.0f}°" if slot.overpass else "",
            format_hz(slot.centre_hz),
        )
        for slot in slots
    ]
    print_table(("Name", "Start", "Minutes", "Peak", "Frequency"), rows, left=2)
