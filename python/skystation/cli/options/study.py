# SPDX-License-Identifier: GPL-3.0-or-later
"""What the studies and the demo share."""

from pathlib import Path

import click

from ...base.errors import InputError
from .common import FOLDER, Decorator, Parsed, setting

_MOST_VALUES = 50

seed_option = setting("--seed", "seed", click.IntRange(0, 2**32), 1, "Of the channel.")


def out_option(default: str) -> Decorator:
    return setting("--out", "out", FOLDER, Path(default), "For the plots.")


def numbers(least: float, most: float, kind: type = float) -> Parsed:
    """Numbers with commas between, which come out sorted and without repeats."""

    def parse(text: str) -> list[float]:
        try:
            values = sorted({kind(word) for word in text.replace(",", " ").split()})
        except ValueError:
            values = []
        if not 0 < len(values) <= _MOST_VALUES or not all(least <= n <= most for n in values):
            raise InputError(
                f"give 1 to {_MOST_VALUES} {'whole ' * (kind is int)}numbers from {least:g} "
                f"to {most:g} with commas between, not {text!r}"
            )
        return values

    return Parsed("n,...", parse)
