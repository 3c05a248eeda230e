# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing files so that a crash or a full disk loses nothing that was there."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from platformdirs.unix import Unix


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """A name to write to, with the same suffix, that becomes `path` if the block succeeds."""
    if path.exists() and not path.is_file():
        yield path  # a device or a pipe must not be replaced
        return
    target = path.resolve()
    draft = target.with_name(f".{target.stem[:100]}.{os.urandom(4).hex()}{path.suffix}")
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    try:
        yield draft
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def atomic_write(path: Path, content: bytes | str) -> None:
    """Replace the file with the whole content, or leave it as it was."""
    with atomic_path(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def append_line(path: Path, line: str) -> None:
    """Add a line and wait for the disk. A line that a crash cut short is closed first."""
    with path.open("a+b", buffering=0) as file:
        size = os.fstat(file.fileno()).st_size
        torn = size > 0 and os.pread(file.fileno(), 1, size - 1) != b"\n"
        unwritten = b"\n" * torn + line.encode() + b"\n"
        try:
            while unwritten:
                unwritten = unwritten[file.write(unwritten) :]
            os.fsync(file.fileno())
        except OSError:
            file.truncate(size)  # a full disk leaves no half line
            raise


def user_folder(kind: Literal["config", "cache", "data"]) -> Path:
    """This program's folder of that kind, by the XDG rules. It may not exist yet."""
    return Path(getattr(Unix("skystation"), f"user_{kind}_dir"))
