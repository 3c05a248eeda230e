# SPDX-License-Identifier: GPL-3.0-or-later
"""Option types that several commands use."""

import functools
import inspect
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ...base.errors import InputError
from ...base.network import parse_endpoint
from ...base.units import parse_hz, parse_time
from ...modes.transmitters import parse_mode, parse_modes

Decorator = Callable[[Callable[..., Any]], Any]


class Parsed(click.ParamType):
    """An option read by a function that raises InputError."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except InputError as error:
            self.fail(str(error), param, ctx)


class Number(click.FloatRange):
    """A finite number, between limits if they are given. Click's own type lets NaN through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number", param, ctx)
        return number

    def _describe_range(self) -> str:
        return "" if self.min is None and self.max is None else super()._describe_range()


def _positive_hz(text: str) -> float:
    if (value := parse_hz(text)) <= 0:
        raise InputError(f"{text} must be above zero")
    return value


FREQUENCY = Parsed("hz", _positive_hz)
OFFSET = Parsed("hz", parse_hz)
TIME = Parsed("time", parse_time)
MODE = Parsed("mode", parse_mode)
MODES = Parsed("mode", parse_modes)
FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)

json_option = click.option("--json", "as_json", is_flag=True, help="One JSON object per line.")
form_option = click.option(
    "--iq/--audio", "is_iq", default=None, help="Complex samples, or a radio's audio."
)


def endpoint_type(default_port: int) -> Parsed:
    return Parsed("[host:]port", lambda text: parse_endpoint(text, default_port))


def setting(flag: str, name: str, kind: Any, default: object, about: str) -> Decorator:
    """An option that shows its default."""
    return click.option(flag, name, type=kind, default=default, show_default=True, help=about)


def stacked(*decorators: Decorator) -> Decorator:
    """As if written one above the other."""
    return lambda inner: functools.reduce(lambda f, outer: outer(f), reversed(decorators), inner)


def option_group(keyword: str, make: Callable[..., Any], *options: Decorator) -> Decorator:
    """Adds the options, and hands the command what `make` makes of them, under one keyword.

    `make` takes each option's value by name.
    """
    names = list(inspect.signature(make).parameters)

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def gather(**values: Any) -> Any:
            made = make(**{name: values.pop(name) for name in names})
            return command(**values, **{keyword: made})

        return stacked(*options)(gather)

    return decorate
