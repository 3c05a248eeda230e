# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and folders, each played as what it is: a recording, or frames that are decoded already."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..base.errors import InputError, describe
from ..recordings import Hints, Recording
from ..recordings.archives import unpacked_name
from ..recordings.encodings import find_encoding
from ..recordings.reading import is_recording_name, open_source
from ..recordings.streams import Source
from ..results.heard import Frame
from .channel import Channel
from .playback import Playback
from .replay import Replay
from .stored_frames import MODE, Reader, read_frames, reader_for

_FRAME_SUFFIXES = (".kiss", ".kss", ".jsonl", ".csv")
_BARE_SUFFIXES = (".bin", ".dat")  # These are samples only if the user names their format.


def files_in(paths: Iterable[str], hints: Hints, takes_frames: bool = False) -> list[str]:
    """The paths, with each folder replaced by the recordings in and below it, in order of name.

    Frames that lie beside recordings most likely came from them, so a folder gives its files of
    frames only if it has no recording.
    """

    def is_recording(path: Path) -> bool:
        is_bare = path.suffix.lower() in _BARE_SUFFIXES
        return is_recording_name(path.name) or (is_bare and bool(hints.sample_format))

    files = []
    for path in paths:
        if path == "-" or not Path(path).is_dir():
            files.append(path)
            continue
        found = _below(path, is_recording) or (_below(path, _has_frames) if takes_frames else [])
        if not found:
            what = "recordings or files of frames" if takes_frames else "recordings"
            raise InputError(f"{path}: holds no {what} with a suffix that is known; name the files")
        files += found
    return files


def _below(folder: str, is_wanted: Callable[[Path], bool]) -> list[str]:
    def refuse(error: OSError) -> None:
        raise InputError(describe(error)) from error

    paths = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [Path(parent, name) for name in names if not name.startswith(".")]
    return [str(path) for path in sorted(paths) if path.is_file() and is_wanted(path)]


def _has_frames(path: Path) -> bool:
    if not unpacked_name(path.name).lower().endswith(_FRAME_SUFFIXES):
        return False
    with suppress(InputError):  # Playing it will say what is wrong.
        return reader_for(open_source(path)) is not None
    return True


def open_playback(given: str | Recording, hints: Hints, channels: Sequence[Channel]) -> Playback:
    """Starts it. What goes wrong is kept in its `error`, and a file's results name the file."""
    if isinstance(given, Recording):
        return Replay(given, hints, channels)
    path, channels = given, [one.from_file(given) for one in channels]
    try:
        source = open_source(Path(path))
        suffix = Path(unpacked_name(path)).suffix[1:]
        is_samples = hints.sample_format or find_encoding(suffix)
        reader = None if is_samples else reader_for(source)
    except InputError as error:
        failed = Playback(path)
        failed.error, failed.has_ended = error, True
        return failed
    if reader:
        return StoredFrames(path, source, reader, channels)
    return Replay(path, hints, channels, source=source)


class StoredFrames(Playback):
    """With one channel, its satellite and its framing's contents hold where the file names none."""

    def __init__(
        self, path: str, source: Source, reader: Reader, channels: Sequence[Channel]
    ) -> None:
        super().__init__(path)
        self._batches: Iterator[tuple[list[Frame], float]] = read_frames(source, reader)
        self._notes = {
            key: one
            for key, one in channels[0].notes.items()
            if all(channel.notes.get(key) == one for channel in channels)
        }
        kinds = {one.contents for channel in channels for one in channel.transmitters}
        self._contents = kinds.pop() if len(kinds) == 1 else "ax25"
        self.description = "frames"
        self._is_live = source.size is None
        self._name_by(channels)

    def collect(self, wait: bool) -> None:
        if self.has_ended or not wait:  # Reading ahead of its turn would only fill the memory.
            return
        frames: list[Frame] = []
        try:
            frames, self._share_done = next(self._batches)
        except StopIteration:
            self.has_ended = True
        except InputError as error:
            self.error, self.has_ended = error, True
        self.heard += self._named(map(self._completed, frames), self._is_live, self.has_ended)

    def cut_short(self) -> None:
        if not self.has_ended:
            self.has_ended = True
            self.heard += self._named((), self._is_live, is_last=True)

    def _completed(self, frame: Frame) -> Frame:
        notes = dict(self._notes)
        if frame.notes.keys() & {"satellite", "number", "unnamed"}:
            notes = {key: one for key, one in notes.items() if key not in ("satellite", "number")}
        contents = self._contents if frame.mode == MODE else frame.contents
        return replace(frame, contents=contents, notes={**notes, **frame.notes})
