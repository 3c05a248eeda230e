# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation queue`."""

import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import click

from ...base.errors import InputError
from ...base.terminal import emit, note, print_table
from ...base.text import parse_hex, read_bytes
from ...base.units import format_time, parse_time
from ...station.service.archive import storage_folder
from ...station.service.command_queue import CommandQueue, Queued
from ..options.common import TIME, Number, Parsed, json_option, setting
from ..options.config import config_option, current_config

_SHOWN_BYTES = 16
_MOST_FILE_BYTES = 65_536  # more than any framing carries


@click.group("queue")
def command() -> None:
    """Keep commands for a later pass of the station."""


def _pass_time_s(written: str) -> float | None:
    return None if written.strip().lower() == "next" else parse_time(written).timestamp()


@command.command("add")
@click.argument("written", metavar="[HEX]...", type=Parsed("hex", parse_hex), nargs=-1)
@click.option("--text", "texts", multiple=True, help="A command as text, in place of HEX.")
@click.option(
    "--file",
    "files",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    multiple=True,
    help="A file that holds one command's bytes, in place of HEX.",
)
@click.option("--sat", default="", help="Whose uplink to use, if several satellites have one.")
@click.option(
    "--pass",
    "named",
    metavar="TIME|next",
    required=True,
    help="The pass, by a time in it as `station --plan` shows.",
)
@click.option("--expires", type=TIME, help="They never go after this [the end of that pass].")
@setting("--pause", "pause_s", Number(0, 600), 1, "Seconds to leave for an answer after each.")
@config_option
@json_option
def add(
    written: tuple[bytes, ...],
    texts: tuple[str, ...],
    files: tuple[Path, ...],
    sat: str,
    named: str,
    expires: datetime | None,
    pause_s: float,
    as_json: bool,
) -> None:
    """Queue commands. Each goes once, in the order given."""
    from ...station.service.booking import book

    if sum(map(bool, (written, texts, files))) != 1:
        raise InputError("give the commands in one way: as hex, with --text or with --file")
    commands = [
        *written,
        *(one.encode(errors="surrogateescape") for one in texts),
        *(read_bytes(one, _MOST_FILE_BYTES) for one in files),
    ]
    when = _pass_time_s(named), expires.timestamp() if expires else None
    booked = book(current_config(), sat, commands, *when, pause_s)
    _show(_queue().add(booked), as_json)


@command.command("list")
@click.option("--all", "shows_all", is_flag=True, help="Also those that no longer wait.")
@config_option
@json_option
def list_commands(shows_all: bool, as_json: bool) -> None:
    """Show the commands that wait, in the order in which they will go."""
    now_s = time.time()
    commands = [  # A station that is not running has not marked them yet.
        replace(one, state="expired") if one.state == "waiting" and one.expires_s <= now_s else one
        for one in _queue().all()
    ]
    if shown := [one for one in commands if shows_all or one.state in ("waiting", "sending")]:
        _show(shown, as_json)
    else:
        note("no command waits" + ("; --all shows the earlier ones" if commands else ""))


@command.command("withdraw")
@click.argument("ids", metavar="[ID]...", type=int, nargs=-1)
@click.option("--all", "takes_all", is_flag=True, help="Every command that waits.")
@config_option
@json_option
def withdraw(ids: tuple[int, ...], takes_all: bool, as_json: bool) -> None:
    """Take commands out of the queue. Those behind them still go."""
    if bool(ids) == takes_all:
        raise InputError("give either the ids that `skystation queue list` shows, or --all")
    _show(_queue().withdraw(ids or None), as_json)


def _queue() -> CommandQueue:
    return CommandQueue(storage_folder(current_config().storage))


def _show(commands: Sequence[Queued], as_json: bool) -> None:
    if as_json:
        for one in commands:
            emit(one.as_json())
    else:
        headings = "Id", "State", "Satellite", "Pass", "Expires", "Bytes", ""
        print_table(headings, map(_cells, commands), left=len(headings))


def _cells(one: Queued) -> tuple[str, ...]:
    times = (format_time(round(time_s)) for time_s in (one.pass_start_s, one.expires_s))
    shown = one.frame[:_SHOWN_BYTES].hex() + "…" * (len(one.frame) > _SHOWN_BYTES)
    return str(one.id), one.state, one.satellite, *times, shown, one.reason
