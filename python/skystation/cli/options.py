# SPDX-License-Identifier: GPL-3.0-or-later
"""Option types that several commands use."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..modes import parse_mode
from ..units import parse_hz, parse_time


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
FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)

json_option = click.option("--json", "as_json", is_flag=True, help="One JSON object per line.")
