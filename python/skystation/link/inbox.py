# SPDX-License-Identifier: GPL-3.0-or-later
"""A folder for files from other stations, whose names cannot be trusted."""

import itertools
import os
import sys
import tempfile
from pathlib import Path

from ..base.errors import Failure, InputError

_LONGEST_NAME_BYTES, _LONGEST_SUFFIX = 255, 12
_PLAIN_MARKS = " ._-+,=@()"
# Persian, Sinhala and others are spelt with joiners; the rest part words in Asian scripts.
_UNSEEN_SPELLING = "\u200c\u200d\u200b\u180e\u202f\u3000"


class Inbox:
    """Each file appears whole, directly in the folder, under a name that was free."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise InputError(f"{folder}: cannot write there: {error.strerror}") from error

    def save(self, name: str, content: bytes) -> Path:
        draft = self._folder / f".{os.urandom(8).hex()}.part"
        try:
            try:
                with draft.open("xb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                return draft.replace(self._reserve(*_harmless_name(name)))
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            # The sender is told this, so it names no path.
            raise Failure(f"the file could not be saved: {error.strerror}") from error

    def _reserve(self, stem: str, suffix: str) -> Path:
        ending, numbers = suffix, itertools.count(1)
        while True:
            room = _LONGEST_NAME_BYTES - len(os.fsencode(ending))
            fitting = os.fsencode(stem)[:room].decode(sys.getfilesystemencoding(), "ignore")
            path = self._folder / f"{fitting}{ending}"
            try:
                path.touch(exist_ok=False)
            except FileExistsError:
                ending = f"-{next(numbers)}{suffix}"
            else:
                return path


def _harmless_name(name: str) -> tuple[str, str]:
    """The stem and suffix of a name that is no path, no hidden file and no option."""
    last_part = name.replace("\\", "/").rpartition("/")[2]
    plain = "".join(c if _is_harmless(c) else "_" for c in last_part)
    path = Path(plain.lstrip(" .-").rstrip(" .") or "file")
    return (path.name, "") if len(path.suffix) > _LONGEST_SUFFIX else (path.stem, path.suffix)


def _is_harmless(character: str) -> bool:
    """Shells give meaning only to ASCII. Beyond it, what can be seen and stored is safe."""
    if character.isascii():
        return character.isalnum() or character in _PLAIN_MARKS
    can_be_stored = bool(character.encode(sys.getfilesystemencoding(), "ignore"))
    return can_be_stored and (character.isprintable() or character in _UNSEEN_SPELLING)
