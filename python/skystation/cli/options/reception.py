# SPDX-License-Identifier: GPL-3.0-or-later
"""What `decode` and `receive` listen for."""

from dataclasses import replace
from itertools import chain

import click

from ...base.errors import InputError
from ...modes.transmitters import WSPR, Transmitter
from ...reception.channel import USUAL_SQUELCH_DB, Channel
from .common import FREQUENCY, MODES, Number, option_group, setting
from .wspr import dial_option


def _channel(
    modes: tuple[Transmitter, ...],
    search_hz: float | None,
    repair: bool,
    dials_hz: tuple[float, ...],
    squelch_db: float,
    speaker: str | None,
) -> Channel:
    if WSPR in modes:
        modes += tuple(replace(WSPR, frequency_hz=dial_hz) for dial_hz in dials_hz)
    if speaker is not None and not any(one.is_sound for one in modes):
        raise InputError("--speaker has nothing to play; add --mode fm, usb or lsb")
    return Channel(
        modes, search_hz=search_hz, repair=repair, squelch_db=squelch_db, speaker=speaker
    )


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
        help="bpskN, qpskN, oqpskN, fskN, afskN, loraB-sfN, lrpt, hf, skywaveN, wspr, sstv, fm, "
        "usb or lsb, or several with commas; a suffix such as -ax100 names the framing.",
    ),
    click.option(
        "--search",
        "search_hz",
        type=FREQUENCY,
        help="Seek the carrier only this far from the centre, which saves CPU at high rates.",
    ),
    click.option("--repair/--no-repair", default=True, help="Try to mend damaged frames."),
    dial_option,
    setting(
        "--squelch",
        "squelch_db",
        Number(0, 60),
        USUAL_SQUELCH_DB,
        "The SNR in dB that fm, usb and lsb need to be heard; 0 lets all through.",
    ),
    click.option(
        "--speaker",
        metavar="[DEVICE]",
        is_flag=False,
        flag_value="",
        help="Play fm, usb or lsb on the sound card too.",
    ),
)

failed_option = click.option(
    "--failed",
    "shows_failures",
    is_flag=True,
    help="Also show, on stderr, each frame that failed its check, and its raw bits.",
)
