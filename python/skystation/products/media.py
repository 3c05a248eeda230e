# SPDX-License-Identifier: GPL-3.0-or-later
"""Saves SSTV pictures and clips of sound."""

from datetime import UTC, datetime
from pathlib import Path

from ..base.files import atomic_write
from ..results.media import Medium
from .files.names import claim, require_room, safe_name


def new_file(medium: Medium, folder: Path) -> Path:
    """It is empty, and is named after its time, or else after its recording."""
    if medium.time_s is not None:
        when = f"{datetime.fromtimestamp(medium.time_s, UTC):%Y%m%dT%H%M%SZ}"
    else:
        recording = Path(str(medium.notes.get("file", ""))).stem
        when = f"{recording}-{medium.offset_s:.0f}s".lstrip("-")
    require_room(folder)
    return claim(folder / f"{medium.mode}-{safe_name(when)}{medium.SUFFIX}")


def save(medium: Medium, folder: Path) -> Path:
    path = new_file(medium, folder)
    try:
        atomic_write(path, medium.content)
    except OSError:
        path.unlink()
        raise
    return path
