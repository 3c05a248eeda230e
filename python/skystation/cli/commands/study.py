# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation study`."""

import click

from ..main import LazyGroup


@click.group("study", cls=LazyGroup, names=("doppler", "hf", "wspr"), prefix="study_")
def command() -> None:
    """Run a published experiment, with tables and plots."""
