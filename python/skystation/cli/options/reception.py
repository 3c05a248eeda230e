# SPDX-License-Identifier: GPL-3.0-or-later
"""What `decode` and `receive` listen for."""

from dataclasses import replace
from itertools import chain

import click

from ...modes.transmitters import WSPR, Transmitter
from ...reception.channel import Channel
from .common import FREQUENCY, MODES, option_group
from .wspr import dial_option


def _channel(
    modes: tuple[Transmitter, ...],
    search_hz: float | None,
    repair: bool,
    dials_hz: tuple[float, ...],
) -> Channel:
    if WSPR in modes:
        modes += tuple(replace(WSPR, frequency_hz=dial_hz) for dial_hz in dials_hz)
    return Channel(modes, search_hz=search_hz, repair=repair)


channel_options = option_group(
    "channel",
    _channel,
    click.option(
        "--mode",
        "modes",
        type=MODES,
        multiple=True,
        default=["auto"],
        show_default=True,
        callback=lambda _context, _option, lists: tuple(dict.fromkeys(chain(*lists))),
        help="bpskN, fskN, afskN, hf, skywaveN or wspr, or several with commas; a suffix such as "
        "-ax100 names the framing.",
    ),
    click.option(
        "--search",
        "search_hz",
        type=FREQUENCY,
        help="Seek the carrier only this far from the centre, which saves CPU at high rates.",
    ),
    click.option("--repair/--no-repair", default=True, help="Try to mend damaged frames."),
    dial_option,
)
