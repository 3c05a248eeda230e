# SPDX-License-Identifier: GPL-3.0-or-later
"""The entry point: finds the command and turns errors into a message and an exit status."""

import gc
import io
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from .._build_info import VERSION
from ..base.terminal import WarningHandler, report_error
from .repeats import refuse_repeats

COMMANDS = (
    *("demo", "decode", "scan", "learn", "encode", "receive", "send", "tnc", "link"),
    *("look", "passes", "track", "decay", "elements", "satellites", "budget", "study"),
    *("station", "queue", "doctor", "identify", "telemetry", "report", "web", "satnogs"),
)


class LazyGroup(click.Group):
    """Imports only the command that runs: `command` in the module `prefix` + its name."""

    def __init__(self, *args: Any, names: Sequence[str], prefix: str = "", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._names, self._prefix = names, prefix

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._names)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._names:
            return None
        return import_module(f"{__package__}.commands.{self._prefix}{cmd_name}").command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        with _uncollected():
            name, command, rest = super().resolve_command(ctx, args)
        if command:
            refuse_repeats(command, rest, ctx)
        return name, command, rest


@contextmanager
def _uncollected() -> Iterator[None]:
    """Modules live to the end, and searching them for garbage takes a tenth of a short run."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@click.group(
    cls=LazyGroup,
    names=COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="skystation")
@click.option("--debug", is_flag=True, expose_value=False, help="Show tracebacks.")
def skystation() -> None:
    """A ground station for small satellites and HF. Start with `skystation demo`."""


def main() -> None:
    """Run the command line and exit."""
    # Idle BLAS threads spin at start-up, and cost more CPU than decoding a short file.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")  # GNU Radio would log among the results
    logging.getLogger("gnuradio.skystation").addHandler(WarningHandler())
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # the locale may have no ° or α
    arguments = [word for word in sys.argv[1:] if word != "--debug"]
    try:
        skystation(arguments, prog_name="skystation")
    except Exception as error:
        if "--debug" in sys.argv:
            raise
        sys.exit(report_error(error))
