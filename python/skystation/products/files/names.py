# SPDX-License-Identifier: GPL-3.0-or-later
"""Names and room for what is received. It stays in its folder, and takes no other file's place."""

import errno
import itertools
import re
import shutil
from pathlib import Path

LEAST_FREE_BYTES = 100_000_000

_LONGEST_NAME = 80
_SUFFIXES = {b"\xff\xd8\xff": ".jpg", b"\x89PNG": ".png", b"GIF8": ".gif"}


def safe_name(announced: str) -> str:
    """The last part of a path from the air, in ASCII letters, digits, dots, `_` and `-`."""
    last = re.split(r"[/\\]", announced)[-1]
    return re.sub(r"[^A-Za-z0-9._-]+", "_", last)[-_LONGEST_NAME:].strip(".")


def picture_suffix(first_bytes: bytes) -> str:
    """Empty if they begin no picture."""
    return next((one for magic, one in _SUFFIXES.items() if first_bytes.startswith(magic)), "")


def require_room(folder: Path) -> None:
    """The last of the disk is kept for the logs. Makes the folder if it is not there."""
    folder.mkdir(parents=True, exist_ok=True)
    if shutil.disk_usage(folder).free < LEAST_FREE_BYTES:
        raise OSError(errno.ENOSPC, "the disk is nearly full", str(folder))


def claim(wanted: Path) -> Path:
    """Makes an empty file of that name, or of that name and a number if it is taken."""
    for copy in itertools.count(1):
        path = wanted.with_stem(f"{wanted.stem}-{copy}") if copy > 1 else wanted
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            continue
        break
    return path
