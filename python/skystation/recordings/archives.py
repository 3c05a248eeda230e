# SPDX-License-Identifier: GPL-3.0-or-later
"""The files inside a tar or zip archive, read in place whether or not it is compressed."""

import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from ..base.errors import InputError
from .streams import Source, os_errors_named

_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)
# What zipfile raises for a password, an unknown method, and impossible names and offsets.
_UNREADABLE = (RuntimeError, ValueError, OverflowError)


def list_archive(path: Path) -> dict[str, Source]:
    """Its ordinary files by name, less the shadows that macOS adds."""
    with os_errors_named(str(path)), _damage_named(path):
        with path.open("rb") as file:
            is_zip = file.read(4) == b"PK\3\4"
        if is_zip:
            with zipfile.ZipFile(path) as zipped:
                sizes = {one.filename: one.file_size for one in zipped.infolist()}
            found = {name: (size, partial(_in_zip, path, name)) for name, size in sizes.items()}
        else:
            with tarfile.open(path) as tar:
                files = [one for one in tar if one.isfile()]
            found = {one.name: (one.size, partial(_in_tar, path, one)) for one in files}
    return {
        name: Source(str(path), path, size, opener=opener)
        for name, (size, opener) in found.items()
        if not PurePosixPath(name).name.startswith("._")
    }


@contextmanager
def _in_zip(path: Path, name: str) -> Iterator[IO[bytes]]:
    with _damage_named(path), zipfile.ZipFile(path) as zipped, zipped.open(name) as file:
        yield file


@contextmanager
def _in_tar(path: Path, member: tarfile.TarInfo) -> Iterator[IO[bytes]]:
    with _damage_named(path), tarfile.open(path) as tar:
        file = tar.extractfile(member)
        assert file  # it is an ordinary file
        yield file


@contextmanager
def _damage_named(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, *_UNREADABLE) as error:
        cause = str(error).partition("\n")[0].rstrip(":")
        raise InputError(f"{path}: is not a whole archive: {cause}") from error
