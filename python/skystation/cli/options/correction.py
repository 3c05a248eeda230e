# SPDX-License-Identifier: GPL-3.0-or-later
"""Options for an oscillator that is off, and for converters between a radio and its antennas."""

import click

from ...config.correction import MOST_PPM
from .common import OFFSET, Number

ppm_option = click.option(
    "--ppm", type=Number(-MOST_PPM, MOST_PPM), help="By how much the radio's oscillator runs fast."
)
converter_option = click.option(
    "--converter",
    "converter_hz",
    type=OFFSET,
    help="The oscillator of a converter before the receiver: 9750M, or -125M if it converts up.",
)
tx_converter_option = click.option(
    "--tx-converter",
    "tx_converter_hz",
    type=OFFSET,
    help="The oscillator of a converter after the transmitter.",
)
