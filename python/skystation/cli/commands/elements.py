# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation elements`."""

import time
from pathlib import Path

import click

from ...base.network import CELESTRAK_URL
from ...base.terminal import emit, print_table
from ...base.units import format_time
from ...devices import celestrak
from ..options.common import Parsed, json_option
from ..options.config import config_option
from ..options.orbit import OrbitChoice, elements_option, sat_option
from . import elements_fit


@click.group("elements")
def command() -> None:
    """Fetch, list and mend element sets."""


command.add_command(elements_fit.command)


@command.command("update")
@click.option(
    "--group",
    "groups",
    type=Parsed("name", celestrak.parse_group),
    multiple=True,
    help="A CelesTrak group, such as amateur, cubesat or weather.",
)
@click.option(
    "--sat",
    "numbers",
    type=Parsed("number", celestrak.parse_catalogue_number),
    multiple=True,
    help="One satellite, by its catalogue number.",
)
@click.option("--server", metavar="URL", default=CELESTRAK_URL, help="A mirror of gp.php.")
@json_option
def update(
    groups: tuple[celestrak.Query, ...],
    numbers: tuple[celestrak.Query, ...],
    server: str,
    as_json: bool,
) -> None:
    """Fetch sets from CelesTrak, so that --sat needs no --elements.

    With no option it refreshes all that it fetched before, or at first the amateur group. It asks
    for nothing twice within two hours.
    """
    for done in celestrak.update(groups + numbers, server):
        query, allowed = done.query, format_time(round(done.next_allowed_s))
        if as_json:
            file = str(query.path) if query.path.exists() else None
            emit({"query": str(query), "sets": done.sets, "file": file, "next_allowed": allowed})
        elif done.sets is None:
            outcome = "left as it is" if query.path.exists() else "still missing"
            print(f"{query}: {outcome}; CelesTrak may be asked again at {allowed}")
        else:
            print(f"{query}: {done.sets} set{'s' * (done.sets != 1)} in {query.path}")


@command.command("list")
@elements_option
@sat_option
@config_option
@json_option
def list_satellites(
    element_files: tuple[Path, ...], wanted: tuple[str, ...], as_json: bool
) -> None:
    """Show the sets in the cache or in a file, and their ages."""
    rows, now_s = [], time.time()
    for satellite in OrbitChoice(element_files, wanted).satellites():
        name, number, days = satellite.name, satellite.number, satellite.age_days(now_s)
        epoch = format_time(satellite.elements_at(now_s).epoch_s)
        if as_json:
            emit({"name": name, "number": number, "epoch": epoch, "age_days": round(days, 3)})
        rows.append((name, str(number), f"{epoch[:10]} {epoch[11:16]}", f"{days:.1f}"))
    if not as_json:
        print_table(("satellite", "number", "epoch (UTC)", "days old"), rows)
