# SPDX-License-Identifier: GPL-3.0-or-later
"""The templates, and how they word numbers. Whatever they are given is shown as text."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ...base.text import printable
from ...base.units import format_hz, format_time
from ...products.telemetry.reading import format_value
from .charts import DATE, clock
from .spots import MOST_PATHS, land, map_place
from .telemetry import MOST_STATES

STATIC = Path(__file__).with_name("static")


def render(template: str, **page: object) -> str:
    return _environment().get_template(template).render(page)


def compile_templates() -> None:
    """So that the first visitor does not wait for it."""
    for name in _environment().list_templates():
        _environment().get_template(name)
    land()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_visible,
    )
    environment.filters |= {
        "clock": clock,
        "date": lambda time_s: clock(time_s, DATE),
        "moment": lambda time_s: clock(time_s, f"{DATE}, %H:%M UTC"),
        "iso": format_time,
        "hz": lambda hz: "–" if hz is None else format_hz(hz),
        "value": format_value,
        "figure": _figure,
        "duration": _duration,
        "dump": _dump,
    }
    environment.globals |= {"land": land, "map_place": map_place}
    environment.globals |= {"MOST_PATHS": MOST_PATHS, "MOST_STATES": MOST_STATES}
    return environment


def _visible(shown: object) -> object:
    """Spells out what could reorder or hide the text around it."""
    return printable(shown) if isinstance(shown, str) and not isinstance(shown, Markup) else shown


def _figure(number: float | None, form: str = ",.0f", unit: str = "") -> str:
    if number is None:
        return "–"
    sign = "+" * form.startswith("+")
    return f"{number:{sign}z{form.removeprefix('+')}}{unit}".replace("-", "−")  # z: never −0


def _duration(span_s: float) -> str:
    minutes, seconds = divmod(max(round(span_s), 0), 60)
    hours, minutes = divmod(minutes, 60)
    if hours >= 48:
        return f"{hours // 24} days"
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min {seconds:02} s"


def _dump(data: bytes) -> str:
    return data.hex(" ")
