# SPDX-License-Identifier: GPL-3.0-or-later
"""The unattended station's status, kept at the foot of a terminal."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from rich.console import Console
from rich.constrain import Constrain
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from ..base.text import printable
from ..base.units import format_hz
from ..orbit import look
from ..station.service.archive import free_gb
from ..station.service.slots import Slot
from ..station.service.supervisor import Service

REFRESH_S = 0.5
SLOTS_SHOWN = 4

Row = tuple[str, str, bool]  # label, text, and whether it is bad news


@contextmanager
def live_display(service: Service) -> Iterator[Callable[[], None]]:
    """Gives a function to call often. Frames and messages scroll past above the display."""
    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    drawn_at_s = -math.inf
    shares_terminal = sys.stdout.isatty()
    with Live(
        console=console, auto_refresh=False, transient=True, redirect_stdout=shares_terminal
    ) as live:

        def refresh() -> None:
            nonlocal drawn_at_s
            if time.monotonic() - drawn_at_s >= REFRESH_S:
                drawn_at_s = time.monotonic()
                # The margin keeps an echoed ^C from wrapping, which would strand a line.
                live.update(Constrain(_panel(service), console.width - 3), refresh=True)

        yield refresh


def _panel(service: Service) -> Panel:
    now_s = service.clock.now_s()
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold")
    for label, text, is_bad in _rows(service, now_s):
        grid.add_row(label, Text(printable(text), style="red" if is_bad else ""))
    title = f"skystation  {datetime.fromtimestamp(now_s, UTC):%F %T} UTC"
    return Panel.fit(grid, title=title, title_align="left")


def _rows(service: Service, now_s: float) -> Iterator[Row]:
    if tally := service.tally:
        slot, left = tally.slot, _span(tally.slot.end_s - now_s)
        now = f"{slot.name} on {format_hz(slot.centre_hz)}, {left} left, {tally.heard} heard"
        yield "Now", now, False
        if slot.visits and service.config.station:
            visit = min(slot.visits, key=lambda one: not one.start_s <= now_s <= one.end_s)
            seen = look(visit.overpass.satellite, service.config.station, now_s)
            angles = f"azimuth {seen.azimuth_deg[0]:.1f}°, elevation {seen.elevation_deg[0]:.1f}°"
            shift_hz = seen.doppler_hz(visit.downlink.frequency_hz)[0]
            yield "Sky", f"{angles}, Doppler {shift_hz:+.0f} Hz", False
        yield _radio_row(service, tally.radio_fault)
    else:
        yield "Now", "waiting", False
    if steering := service.follower.steering:
        pose, fault = steering.pose, steering.problem
        where = "azimuth {:.1f}°, elevation {:.1f}°".format(*pose) if pose else "position unknown"
        yield "Rotator", fault or where, bool(fault)
    yield _disk_row(service)
    for index, slot in enumerate(service.slots[:SLOTS_SHOWN]):
        yield "" if index else "Next", _coming(slot, now_s), False


def _radio_row(service: Service, fault: str) -> Row:
    progress = service.progress
    if not progress or not progress.listened_s:
        return "Radio", fault or "starting", bool(fault)
    text = f"level {progress.level_dbfs:.0f} dBFS, overflows {progress.overflows}"
    return "Radio", text + ", recording" * progress.is_recording, progress.overflows > 0


def _disk_row(service: Service) -> Row:
    archive = service.archive
    free = free_gb(archive.folder)
    text = f"{free:.1f} GB free in {archive.folder}"
    if archive.lines_waiting:
        return "Disk", f"{text}; {archive.lines_waiting} lines wait to be written", True
    return "Disk", text, free < service.config.storage.min_free_gb


def _coming(slot: Slot, now_s: float) -> str:
    peak = f", up to {slot.visits[0].max_elevation_deg:.0f}°" if slot.visits else ""
    when = f"{datetime.fromtimestamp(slot.start_s, UTC):%T}, in {_span(slot.start_s - now_s)}"
    return f"{when}  {slot.name} for {(slot.end_s - slot.start_s) / 60:.0f} min{peak}"


def _span(duration_s: float) -> str:
    return str(timedelta(seconds=round(max(duration_s, 0))))
