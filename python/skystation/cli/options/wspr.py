# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands need for WSPR: its options, and the message to send."""

import re

import click

from ...base.errors import InputError
from ...base.terminal import warn
from ...wspr.bands import CENTRE_ABOVE_DIAL_HZ
from .common import FREQUENCY

_LOCATOR_AND_POWER = re.compile(r"([A-R]{2}\d\d([A-X]{2})? )?\d+")

dial_option = click.option(
    "--dial",
    "dials_hz",
    type=FREQUENCY,
    multiple=True,
    help="WSPR's dial, 1500 Hz below its band; repeat it for several bands in wide IQ.",
)

tone_option = click.option(
    "--tone",
    "tone_hz",
    type=FREQUENCY,
    default=CENTRE_ABOVE_DIAL_HZ,
    help="How far above the dial WSPR is sent; receivers cover 1400 to 1600 [1500].",
)


def compose(text: str | None, source: str | None) -> list[str]:
    """The messages in --text, which has commas between them and may leave the call to --from."""
    from ...blocks.wspr.wspr_encoder import encode_messages

    if text is None:
        raise InputError("WSPR carries no files or pictures; give --text 'K1ABC FN42 37'")
    messages = [_with_call_sign(" ".join(one.upper().split()), source) for one in text.split(",")]
    encode_messages(",".join(messages))
    return messages


def _with_call_sign(message: str, source: str | None) -> str:
    if _LOCATOR_AND_POWER.fullmatch(message):
        if not source:
            raise InputError("give your call sign with --from, or first in --text")
        return f"{source.upper()} {message}"
    if source and message and source.upper() not in message.split()[0]:
        warn(f"--text has its own call sign, so --from {source} is not sent")
    return message
