# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation budget`."""

import click

from ..main import LazyGroup


@click.group("budget", cls=LazyGroup, names=("hf", "satellite"), prefix="budget_")
def command() -> None:
    """Work out whether a link closes, and by what margin."""
