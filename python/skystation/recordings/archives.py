# SPDX-License-Identifier: GPL-3.0-or-later
"""Compressed files, and the files inside a tar or zip archive, all read in place."""

import bz2
import gzip
import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ..base.errors import InputError
from .streams import Source, os_errors_named

_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)
# What zipfile raises for a password, an unknown method, and impossible names and offsets.
_UNREADABLE = (RuntimeError, ValueError, OverflowError)
_UNPACKERS: dict[bytes, Callable[[Path], Any] | None] = {
    b"\x1f\x8b\x08": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
    b"\x28\xb5\x2f\xfd": None,  # Zstandard
    b"7z\xbc\xaf\x27\x1c": None,
    b"Rar!\x1a\x07": None,
    b"ZIQ_": None,  # SatDump's
}
_ZIP = b"PK\3\4"
_TAR, _TAR_OFFSET = b"ustar", 257
_PACKED_SUFFIXES = (".gz", ".xz", ".bz2", ".zip")


def unpacked_name(name: str) -> str:
    """The name that a compressed file had before."""
    stem, suffix = os.path.splitext(name)  # noqa: PTH122
    return stem if suffix.lower() in _PACKED_SUFFIXES else name


def unpacked(source: Source) -> Source:
    """The content of a compressed file, which would otherwise pass for noise; or the source."""
    with source.open() as stream:
        head = stream.peek(max(map(len, _UNPACKERS)))
    magic = next((one for one in (*_UNPACKERS, _ZIP) if head.startswith(one)), None)
    if magic and source.size is None:
        raise InputError(f"{source.name}: is compressed; unpack it first, as with zcat")
    if magic == _ZIP:
        members = [one for one in list_archive(source.path).values() if one.size]
        if len(members) != 1:
            raise InputError(f"{source.name}: holds {len(members)} files; unpack it first")
        return members[0]
    if magic:
        if not (unpack := _UNPACKERS[magic]):
            raise InputError(f"{source.name}: is compressed, not by gzip or xz; unpack it first")
        opener = partial(_in_packed, source.path, unpack)
        with os_errors_named(source.name), opener() as file:
            source = replace(source, size=file.seek(0, os.SEEK_END), opener=opener)
    if source.size:
        with source.open() as stream:
            if stream.peek(_TAR_OFFSET + len(_TAR))[_TAR_OFFSET:] == _TAR:
                raise InputError(f"{source.name}: is a tar archive; unpack it first")
    return source


def list_archive(path: Path) -> dict[str, Source]:
    """Its ordinary files by name, less the shadows that macOS adds."""
    with os_errors_named(str(path)), _damage_named(path):
        with path.open("rb") as file:
            is_zip = file.read(4) == _ZIP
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
def _in_packed(path: Path, unpack: Callable[[Path], Any]) -> Iterator[IO[bytes]]:
    with _damage_named(path), unpack(path) as file:
        yield file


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
