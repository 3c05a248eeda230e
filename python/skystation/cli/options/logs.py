# SPDX-License-Identifier: GPL-3.0-or-later
"""Which folder, span and telemetry, for the commands that read a station's logs."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ...base.errors import InputError
from ...base.files import user_folder
from .common import TIME, Number, option_group, stacked
from .config import config_option, current_config

if TYPE_CHECKING:
    from ...logs.readings import Readings
    from ...logs.records import Who


@dataclass(frozen=True)
class Selection:
    start_s: float
    end_s: float
    wanted: tuple[str, ...]

    def satellites_among(self, known: Collection[Who]) -> Callable[[Who], bool]:
        """Tells whether a satellite is wanted. An exact name wins over those that contain it."""
        from ...logs.names import meant_by

        meant = {who for name in self.wanted for who in meant_by(name, known)}
        return lambda who: not self.wanted or who in meant


def _selection(
    since: datetime | None, until: datetime | None, hours: float | None, wanted: tuple[str, ...]
) -> Selection:
    if since and until and hours:
        raise InputError("give at most two of --since, --until and --hours")
    start_s, end_s = (
        since.timestamp() if since else -math.inf,
        until.timestamp() if until else math.inf,
    )
    if hours and since:
        end_s = start_s + 3600 * hours
    elif hours:
        start_s = (end_s if until else time.time()) - 3600 * hours
    if end_s <= start_s:
        raise InputError("--until must come after --since")
    return Selection(start_s, end_s, wanted)


since_option = click.option("--since", type=TIME, help="Leave out what is earlier.")
until_option = click.option("--until", type=TIME, help="Leave out what is later.")
selection_options = option_group(
    "selection",
    _selection,
    since_option,
    until_option,
    click.option("--hours", type=Number(0, 1e6, min_open=True), help="Only the last so many."),
    click.option("--sat", "wanted", metavar="NAME|NUMBER", multiple=True, help="Only this one."),
)
decoder_options = stacked(
    click.option(
        "--telemetry",
        metavar="NAME|FILE",
        help="Decode the frames afresh, by this layout or decoder of satnogs-decoders.",
    ),
    config_option,
)


def chosen_folder(given: Path | None) -> Path:
    return given or current_config().storage.folder or user_folder("data")


def chosen_decoders(telemetry: str | None) -> dict[str, str]:
    return {"": telemetry} if telemetry else current_config().decoders


def chosen_readings(telemetry: str | None) -> Readings:
    from ...logs.readings import Readings

    return Readings(chosen_decoders(telemetry))
