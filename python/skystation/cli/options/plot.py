# SPDX-License-Identifier: GPL-3.0-or-later
"""--plot."""

from pathlib import Path

import click

from ...base.errors import InputError
from .common import Parsed


def _picture_path(text: str) -> Path:
    if Path(text).suffix.lower() not in (".png", ".svg", ".pdf", ".jpg", ".jpeg"):
        raise InputError(f"{text!r} must end in .png, .svg, .pdf or .jpg")
    return Path(text)


plot_option = click.option(
    "--plot", type=Parsed("file", _picture_path), help="Also draw it, as PNG, SVG, PDF or JPEG."
)
