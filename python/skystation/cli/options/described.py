# SPDX-License-Identifier: GPL-3.0-or-later
"""How a command that transmits is given a whole description in place of a mode's name."""

import click

from ...modes.transmitters import Transmitter
from .common import Parsed


def _named_or_described(text: str) -> Transmitter:
    from ...satellites.satyaml import named_or_described

    return named_or_described(text)


def described_transmitter(place: str) -> Transmitter:
    from ...satellites.satyaml import transmitter_in

    return transmitter_in(place, takes_first=True)


MODE_OR_FILE = Parsed("mode", _named_or_described)

description_option = click.option(
    "--transmitters",
    "description",
    metavar="FILE[:LABEL]",
    help="Use this transmitter of a SatYAML file, or its first, in place of --mode.",
)
