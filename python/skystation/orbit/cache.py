# SPDX-License-Identifier: GPL-3.0-or-later
"""The element sets that `skystation elements update` keeps: CelesTrak's JSON, a file a query."""

import logging
import os
from pathlib import Path

from ..base.errors import InputError
from ..base.files import user_folder
from ..base.text import read_text
from .catalogue import group_by_satellite, parse_elements, read_satellites
from .targets import Satellite

log = logging.getLogger(__name__)


def cache_folder() -> Path:
    return user_folder("cache") / "elements"


def load_satellites(*paths: str | os.PathLike[str]) -> list[Satellite]:
    """The satellites in the files; with no file, those in the cache."""
    if paths:
        return read_satellites(*paths)
    sets = []
    for path in sorted(cache_folder().glob("[!.]*.json")):
        try:
            sets += parse_elements(read_text(path), str(path))
        except InputError as error:
            log.warning("%s", error)
    if not sets:
        raise InputError(
            "no element sets; give a file with --elements, or run `skystation elements update`"
        )
    return group_by_satellite(sets)
