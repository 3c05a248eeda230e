# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation link`."""

import click

from ..main import LazyGroup


@click.group("link", cls=LazyGroup, names=("listen", "send", "chat"), prefix="link_")
def command() -> None:
    """Exchange acknowledged text and files, in AX.25 connected mode."""
