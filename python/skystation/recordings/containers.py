# SPDX-License-Identifier: GPL-3.0-or-later
"""What each format wraps around the samples that are written."""

import json
import logging
import struct
import time
from dataclasses import dataclass
from datetime import UTC
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..base.errors import InputError
from ..base.files import atomic_write
from . import raw, wav
from .encodings import Encoding
from .label import make_label
from .model import Capture, Interleaved
from .sigmf import RECORDER, pair_paths

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Layout:
    path: Path
    sample_rate_hz: float
    encoding: Encoding
    first_capture: Capture
    is_growing: bool = False

    @property
    def is_iq(self) -> bool:
        return self.encoding.channels > 1


class Container:
    """Samples one after another, in a format that has room for one capture at most."""

    def __init__(self, file: BinaryIO, layout: Layout) -> None:
        self.file = file
        self.layout = layout
        self.captures = [layout.first_capture]
        self.data_bytes = 0
        self._has_warned = False

    @staticmethod
    def check(layout: Layout) -> None:
        """Refuses what the format cannot hold, before any file is touched."""

    def write(self, samples: Interleaved) -> None:
        self.data_bytes += self.file.write(self.layout.encoding.encode(samples))
        self.file.flush()

    def start_capture(self, capture: Capture) -> None:
        if capture.first_sample == 0:
            self.captures = [capture]
        elif not self._has_warned:
            self._has_warned = True
            log.warning("%s: cannot mark a gap or a retune; SigMF can", self.layout.path)

    def finish(self) -> None:
        """Completes the file, which is still open."""

    def publish(self) -> None:
        """Called once the file is closed and has its name."""

    def label(self) -> str:
        return make_label(self.layout.sample_rate_hz, self.layout.is_iq, self.captures[0])


Raw = Container


class SigMF(Container):
    _REWRITE_INTERVAL_S = 1.0  # a run of overflows must not be made worse by rewriting metadata

    def __init__(self, file: BinaryIO, layout: Layout) -> None:
        super().__init__(file, layout)
        self._is_stale = True
        self._next_rewrite_s = 0.0

    def write(self, samples: Interleaved) -> None:
        if self.layout.is_growing and self._is_stale and time.monotonic() >= self._next_rewrite_s:
            self.publish()
        super().write(samples)

    def start_capture(self, capture: Capture) -> None:
        if self.captures[-1].first_sample == capture.first_sample:
            self.captures.pop()
        self.captures.append(capture)
        self._is_stale = True

    def publish(self) -> None:
        if not self._is_stale:
            return
        header = {
            "core:datatype": self.layout.encoding.sigmf_name(self.layout.is_iq),
            "core:sample_rate": self.layout.sample_rate_hz,
            "core:version": "1.0.0",
            "core:recorder": RECORDER,
        }
        if (antennas := self.layout.encoding.channels // 2) > 1:
            header["core:num_channels"] = antennas
        captures = [self._entry(capture) for capture in self.captures]
        text = json.dumps({"global": header, "captures": captures, "annotations": []}, indent=2)
        atomic_write(pair_paths(self.layout.path)[0], text + "\n")
        self._is_stale = False
        self._next_rewrite_s = time.monotonic() + self._REWRITE_INTERVAL_S

    @staticmethod
    def _entry(capture: Capture) -> dict[str, Any]:
        entry: dict[str, Any] = {"core:sample_start": capture.first_sample}
        if capture.centre_hz is not None:
            entry["core:frequency"] = capture.centre_hz
        if capture.start is not None:
            entry["core:datetime"] = f"{capture.start.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%f}Z"
        return entry


class Wav(Container):
    """Audio gets the bare 44-byte header that wsprd counts on, and its label after the samples.
    IQ gets its label first, and room to become RF64 past 4 GB."""

    _DS64 = struct.Struct("<QQQI")

    def __init__(self, file: BinaryIO, layout: Layout) -> None:
        super().__init__(file, layout)
        self._is_started = False

    @staticmethod
    def check(layout: Layout) -> None:
        encoding = layout.encoding
        is_offset_binary = encoding.kind == "u"
        if is_offset_binary != (encoding.width_bytes == 1) or encoding.byte_order != "<":
            raise InputError(f"{layout.path}: WAV holds u8, s16, s32, f32 or f64 samples")
        if layout.sample_rate_hz * encoding.sample_bytes > wav.UNKNOWN_LENGTH:
            raise InputError(f"{layout.path}: the rate is too high for WAV; use SigMF")

    def write(self, samples: Interleaved) -> None:
        self._start()
        super().write(samples)

    def finish(self) -> None:
        self._start()
        if not self.file.seekable() or str(self.layout.path) == "-":
            return
        is_long = self.file.tell() + 1024 > wav.UNKNOWN_LENGTH
        if is_long and not self.layout.is_iq:
            return  # the length stays unknown, which means "to the end of the file"
        self.file.write(b"\0" * (self.data_bytes % 2))
        is_plain = self.captures[0] == Capture() and self.layout.sample_rate_hz.is_integer()
        if not self.layout.is_iq and not is_plain:
            self.file.write(self._label_chunk())
        riff_bytes = self.file.tell() - 8
        self.file.seek(0)
        if is_long:
            count = self.data_bytes // self.layout.encoding.sample_bytes
            self.file.write(
                self._header(ds64=self._DS64.pack(riff_bytes, self.data_bytes, count, 0))
            )
        else:
            self.file.write(self._header(riff_bytes, self.data_bytes))

    def start_capture(self, capture: Capture) -> None:
        if capture.first_sample or not self._is_started:  # the header must keep its length
            super().start_capture(capture)

    def _start(self) -> None:
        if not self._is_started:
            self._is_started = True
            self.file.write(self._header())

    def _header(
        self,
        riff_bytes: int = wav.UNKNOWN_LENGTH,
        data_bytes: int = wav.UNKNOWN_LENGTH,
        ds64: bytes | None = None,
    ) -> bytes:
        encoding, rate_hz = self.layout.encoding, round(self.layout.sample_rate_hz)
        tag = wav.FLOAT if encoding.kind == "f" else wav.PCM
        fields = tag, encoding.channels, rate_hz, rate_hz * encoding.sample_bytes
        sizes = encoding.sample_bytes, 8 * encoding.width_bytes
        chunks = _chunk(b"fmt ", struct.pack("<HHIIHH", *fields, *sizes))
        if self.layout.is_iq:
            room = _chunk(b"ds64", ds64) if ds64 else _chunk(b"JUNK", bytes(self._DS64.size))
            chunks = room + chunks + self._label_chunk()
        opening = struct.pack("<4sI4s", b"RF64" if ds64 else b"RIFF", riff_bytes, b"WAVE")
        return opening + chunks + struct.pack("<4sI", b"data", data_bytes)

    def _label_chunk(self) -> bytes:
        return _chunk(b"LIST", b"INFO" + _chunk(b"ICMT", self.label().encode() + b"\0"))


def _chunk(name: bytes, body: bytes) -> bytes:
    return struct.pack("<4sI", name, len(body)) + body + b"\0" * (len(body) % 2)


class Compressed(Container):
    """FLAC or Ogg Vorbis, through libsndfile."""

    _HIGHEST_RATES_HZ = {".flac": 655_350, ".ogg": 200_000}  # noqa: RUF012
    _WRITE_SAMPLES = 1 << 14  # the Vorbis encoder puts each write on the stack

    def __init__(self, file: BinaryIO, layout: Layout) -> None:
        super().__init__(file, layout)
        self._sound: Any = None

    @staticmethod
    def check(layout: Layout) -> None:
        suffix = layout.path.suffix.lower()
        highest_hz = Compressed._HIGHEST_RATES_HZ[suffix]
        if layout.sample_rate_hz > highest_hz:
            raise InputError(f"{layout.path}: {suffix} stops at {highest_hz} S/s; use WAV or SigMF")
        # Above 65,535 S/s FLAC's frame header counts in tens.
        if (
            suffix == ".flac"
            and (rate_hz := round(layout.sample_rate_hz)) > 65_535
            and rate_hz % 10
        ):
            raise InputError(f"{layout.path}: FLAC cannot hold {rate_hz} S/s; use WAV or SigMF")
        if (layout.encoding.kind, layout.encoding.width_bytes) != ("i", 2):
            raise InputError(f"{layout.path}: {suffix} is written with s16 samples only")

    def write(self, samples: Interleaved) -> None:
        words = np.frombuffer(self.layout.encoding.encode(samples), np.int16).reshape(samples.shape)
        try:
            for first in range(0, len(words), self._WRITE_SAMPLES):
                self._opened().write(words[first : first + self._WRITE_SAMPLES])
        except (RuntimeError, AssertionError) as error:  # soundfile asserts on a short write
            raise OSError(str(error) or "the disk is full") from error

    def finish(self) -> None:
        try:
            self._opened().close()
        except RuntimeError as error:
            raise OSError(str(error)) from error

    def _opened(self) -> Any:
        import soundfile

        if self._sound is None:
            rate_hz, channels = round(self.layout.sample_rate_hz), self.layout.encoding.channels
            kind = self.layout.path.suffix[1:].upper()
            self._sound = soundfile.SoundFile(
                self.file.fileno(), "w", rate_hz, channels, format=kind, closefd=False
            )
            self._sound.comment = self.label()
        return self._sound


class C2(Container):
    """One WSPR slot, filled up with silence."""

    def __init__(self, file: BinaryIO, layout: Layout) -> None:
        super().__init__(file, layout)
        self._slot = np.zeros((raw.C2_SAMPLES, 2), np.float32)
        self._count = 0

    @staticmethod
    def check(layout: Layout) -> None:
        if layout.sample_rate_hz != raw.C2_RATE_HZ or layout.encoding != raw.C2_ENCODING:
            raise InputError(f"{layout.path}: a .c2 file holds WSPR as cf32 IQ at 375 S/s")

    def write(self, samples: Interleaved) -> None:
        if self._count + len(samples) > raw.C2_SAMPLES:
            raise InputError(f"{self.layout.path}: a .c2 file holds two minutes at most")
        self._slot[self._count : self._count + len(samples)] = samples * raw.C2_SIGNS
        self._count += len(samples)

    def finish(self) -> None:
        start, centre_hz = self.captures[0].start, self.captures[0].centre_hz
        name = f"{start.astimezone(UTC):%y%m%d_%H%M}.c2" if start else self.layout.path.name
        dial_hz = max(0.0, (centre_hz or 0) - raw.C2_CENTRE_ABOVE_DIAL_HZ)
        self.file.write(raw.C2_HEADER.pack(name.encode("ascii", "replace"), 2, dial_hz / 1e6))
        super().write(self._slot)
