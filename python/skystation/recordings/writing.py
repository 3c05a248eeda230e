# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a recording in the format that its name asks for."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from types import TracebackType
from typing import BinaryIO

import numpy as np

from ..base.errors import Failure, InputError
from ..base.files import atomic_path
from .containers import C2, Compressed, Container, Layout, Raw, SigMF, Wav
from .encodings import Encoding, find_encoding, parse_encoding
from .model import Capture, Samples, check_rate
from .sigmf import ARCHIVE, DATA, META, pair_paths

log = logging.getLogger(__name__)

_CONTAINERS: dict[str, tuple[type[Container], str]] = {  # with the sample format they default to
    ".wav": (Wav, "s16"),
    ".flac": (Compressed, "s16"),
    ".ogg": (Compressed, "s16"),
    ".c2": (C2, "f32"),
    META: (SigMF, "f32"),
    DATA: (SigMF, "f32"),
    ARCHIVE: (SigMF, "f32"),
}


def create_recording(
    path: str | os.PathLike[str],
    sample_rate_hz: float,
    is_iq: bool,
    *,
    centre_hz: float | None = None,
    start: datetime | None = None,
    sample_format: str | None = None,
    keep_partial: bool = False,
    antennas: int = 1,
) -> "RecordingWriter":
    """Starts a WAV, SigMF, FLAC, Ogg, .c2 or raw file; "-" is WAV, or raw samples, on stdout.

    The file takes its name only when it is closed without an error. With `keep_partial` it grows
    in place instead, and what has been written can be read even after a crash. WAV and SigMF can
    hold the IQ of two `antennas`.
    """
    path = Path(path)
    check_rate(str(path), sample_rate_hz)
    container, encoding = _choose_format(path, is_iq, sample_format)
    if antennas != 1:
        if antennas != 2 or not is_iq or container not in (Wav, SigMF):
            raise InputError(f"{path}: only WAV and SigMF hold more than one antenna: two, as IQ")
        encoding = replace(encoding, channels=4)
    first_capture = _capture(0, start, centre_hz)
    layout = Layout(path, float(sample_rate_hz), encoding, first_capture, keep_partial)
    container.check(layout)
    return RecordingWriter(container, layout)


def check_new_recording(path: Path, is_iq: bool, sample_format: str | None) -> None:
    """Refuses a name that says no format, or that a recording already has."""
    container, _ = _choose_format(path, is_iq, sample_format)
    for file in pair_paths(path) if container is SigMF else [path]:
        if file.is_file() and file.stat().st_size:
            raise InputError(f"{file}: exists already; choose another name, or remove it")


def _capture(first_sample: int, start: datetime | None, centre_hz: float | None) -> Capture:
    if start is not None and start.tzinfo is None:
        start = start.replace(tzinfo=UTC)
    return Capture(first_sample, start, None if centre_hz is None else float(centre_hz))


def _choose_format(
    path: Path, is_iq: bool, sample_format: str | None
) -> tuple[type[Container], Encoding]:
    suffix, channels = path.suffix.lower(), 2 if is_iq else 1
    if str(path) == "-" and not sample_format:
        suffix = ".wav"
    if suffix in _CONTAINERS:
        container, default = _CONTAINERS[suffix]
        return container, replace(parse_encoding(sample_format or default), channels=channels)
    if named := find_encoding(suffix[1:]):
        if named.channels != channels:
            holds, other = ("audio", ".cf32 or .cs16") if is_iq else ("IQ", ".f32 or .s16")
            raise InputError(f"{path}: a {suffix} file holds {holds}; use .wav, {other}")
        return Raw, named
    if sample_format or path.name.endswith("_fc.raw"):
        return Raw, replace(parse_encoding(sample_format or "cf32"), channels=channels)
    raise InputError(
        f"{path}: its name does not say the format; "
        "end it in .wav, .sigmf-meta, .flac, .ogg, .c2, .cf32, .cs16, .cs8 or .cu8"
    )


class RecordingWriter:
    """A recording that is being written; see `create_recording`. It is a context manager."""

    def __init__(self, container: type[Container], layout: Layout) -> None:
        self.sample_count = 0
        self._layout = layout
        self._has_clipped = False
        self._path = pair_paths(layout.path)[1] if container is SigMF else layout.path
        self._opened = ExitStack()
        with self._errors_named(InputError):
            self._container = container(self._open(), layout)
            self._opened.callback(self._container.finish)

    def write(self, samples: Samples) -> None:
        """Appends samples: complex for IQ, real for audio, a column for each of two antennas.

        Full scale is 1.
        """
        encoding = self._layout.encoding
        if encoding.channels == 1 and np.iscomplexobj(samples):
            raise InputError(f"{self._path}: holds audio, so it cannot take complex samples")
        if encoding.channels == 4 and np.shape(samples)[1:] != (2,):
            raise InputError(f"{self._path}: holds two antennas, so it takes two columns")
        values = np.ascontiguousarray(
            samples, np.complex64 if encoding.channels > 1 else np.float32
        )
        parts = values.view(np.float32).reshape(-1, encoding.channels)
        if encoding.kind != "f" and len(parts) and not -1 <= parts.min() <= parts.max() <= 1:
            parts = np.clip(np.nan_to_num(parts), -1, 1)
            if not self._has_clipped:
                self._has_clipped = True
                log.warning("%s: samples beyond full scale are clipped", self._path)
        with self._errors_named(Failure):
            self._container.write(parts)
        self.sample_count += len(parts)

    def start_capture(self, start: datetime | None, centre_hz: float | None) -> None:
        """Gives the time and frequency of the next sample, as after a gap or a retune."""
        with self._errors_named(Failure):
            self._container.start_capture(_capture(self.sample_count, start, centre_hz))

    def close(self) -> None:
        with self._errors_named(Failure):
            self._opened.close()

    def __enter__(self) -> "RecordingWriter":
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if error is None:
            self.close()
        else:
            with suppress(OSError):  # the first error is the one to report
                self._opened.__exit__(kind, error, traceback)

    def _open(self) -> BinaryIO:
        if str(self._path) == "-":
            if sys.stdout.isatty():
                raise InputError("stdout is a terminal; pipe the recording on, or name a file")
            return self._opened.enter_context(open(sys.stdout.fileno(), "wb", closefd=False))
        self._opened.push(self._publish)
        path = self._path
        if not self._layout.is_growing:
            path = self._opened.enter_context(atomic_path(path))
        return self._opened.enter_context(path.open("wb"))

    def _publish(self, kind: type[BaseException] | None, *_details: object) -> None:
        if kind is None or self._layout.is_growing:
            self._container.publish()

    @contextmanager
    def _errors_named(self, kind: type[Exception]) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = error.strerror or error
            raise kind(f"{self._layout.path}: cannot be written: {cause}") from error
