# SPDX-License-Identifier: GPL-3.0-or-later
"""The pictures, files and audio that a station has received."""

import io
import itertools
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path, PurePosixPath

from ...logs.folder import StationFolder
from ...logs.records import Logged, PassRecord
from ...products.files.store import current_path
from ...products.pictures.files import received_picture

EXHIBITS = 24  # on a page

_FOLDERS = "pictures", "audio"
_NAME = re.compile(r"(pictures|audio)/[^./][^/]*")
_MEDIA_TYPES = {
    **{".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".gif": "image/gif"},
    **{".wav": "audio/wav", ".flac": "audio/flac", ".ogg": "audio/ogg"},
}
_THUMBNAIL_PIXELS = 560, 380


@dataclass(frozen=True)
class Exhibit:
    name: str  # within the station's folder
    path: Path
    size_bytes: int
    changed_s: float
    # Other files of the same download or picture, each as a label and a name.
    companions: tuple[tuple[str, str], ...] = ()

    @property
    def media_type(self) -> str:
        return _MEDIA_TYPES.get(PurePosixPath(self.name).suffix.lower(), "")

    @property
    def is_unfinished(self) -> bool:
        return any(name.endswith(".gaps") for _, name in self.companions)


def exhibit(folder: StationFolder, name: str) -> Exhibit | None:
    if _NAME.fullmatch(name) and (path := folder.file(name)):
        with suppress(OSError):
            status = path.stat()
            return Exhibit(name, path, status.st_size, status.st_mtime)
    return None


def all_exhibits(folder: StationFolder) -> list[Exhibit]:
    """The newest first."""
    found = [one for subfolder in _FOLDERS for one in _groups(folder, subfolder).values()]
    return sorted(set(found), key=lambda one: (-one.changed_s, one.name))


def exhibits_of(results: Iterable[Logged], folder: StationFolder) -> list[Exhibit]:
    """Those that the results name, wherever the station's folder lay when they were logged."""
    logged = dict.fromkeys(path for one in results for path in one.files)
    if not logged:
        return []
    known = {
        name: one for subfolder in _FOLDERS for name, one in _groups(folder, subfolder).items()
    }
    paths = (folder.path.joinpath(*PurePosixPath(one).parts[-2:]) for one in logged)
    names = (
        f"{one.parent.name}/{current_path(one).name}"
        for one in paths
        if one.parent.name in _FOLDERS
    )
    return list(dict.fromkeys(known[name] for name in names if name in known))


def by_pass(
    exhibits: Sequence[Exhibit], passes: Sequence[PassRecord]
) -> list[tuple[PassRecord | None, list[Exhibit]]]:
    """In runs, each with the pass during which its files were last changed."""

    def pass_of(one: Exhibit) -> PassRecord | None:
        during = [each for each in passes if each.span_s[0] <= one.changed_s <= each.span_s[1]]
        return max(during, key=lambda each: (bool(each.satellite), each.start_s), default=None)

    return [(record, list(run)) for record, run in itertools.groupby(exhibits, pass_of)]


@lru_cache(2 * EXHIBITS)
def thumbnail_jpeg(one: Exhibit) -> bytes | None:
    if not (picture := received_picture(one.path)):
        return None
    picture.thumbnail(_THUMBNAIL_PIXELS)
    picture.save(encoded := io.BytesIO(), "JPEG", quality=85)
    return encoded.getvalue()


def _groups(folder: StationFolder, subfolder: str) -> dict[str, Exhibit]:
    """By the name of each file. The files of one download or one Meteor pass are one exhibit."""
    groups: dict[str, list[tuple[str, Exhibit]]] = {}
    for name in sorted(folder.names_in(subfolder)):
        if found := exhibit(folder, f"{subfolder}/{name}"):
            stem, label = _stem_and_label(name)
            groups.setdefault(stem, []).append((label, found))
    exhibits: dict[str, Exhibit] = {}
    for members in groups.values():
        (_, first), *others = sorted(members, key=lambda one: (bool(one[0]), one[0] == "gaps"))
        whole = replace(
            first, companions=tuple((label or "copy", one.name) for label, one in others)
        )
        exhibits |= {one.name: whole for _, one in members}
    return exhibits


def _stem_and_label(name: str) -> tuple[str, str]:
    """The label is empty for the file that is shown."""
    if found := re.fullmatch(r"(meteor-.*)-channel-(\d)\.png", name):
        return found[1], f"channel {found[2]}"
    path = PurePosixPath(name)
    return path.stem, {".part": "data", ".ssdv": "packets", ".gaps": "gaps"}.get(path.suffix, "")
