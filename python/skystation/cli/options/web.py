# SPDX-License-Identifier: GPL-3.0-or-later
"""--web."""

import click

from ...config.mission import WEB_PORT, parse_web_address
from .common import Decorator, Parsed

WEB_ADDRESS = Parsed("[host:]port", parse_web_address)


def web_option(about: str) -> Decorator:
    return click.option(
        "--web",
        type=WEB_ADDRESS,
        is_flag=False,
        flag_value=str(WEB_PORT),
        metavar="[[HOST:]PORT]",
        help=f"{about} By default on 127.0.0.1:{WEB_PORT}.",
    )
