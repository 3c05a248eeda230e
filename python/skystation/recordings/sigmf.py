# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads SigMF: a pair of files, or an archive of them."""

import json
import logging
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.text import decode_text, read_text
from ..base.units import parse_time
from .encodings import Encoding, find_encoding
from .model import Capture, Contents, Interleaved
from .streams import ByteStream, Source, decode_spans, find_source

log = logging.getLogger(__name__)

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
RECORDER = "skystation"
_ARCHIVE_NAME = re.compile(r"\.sigmf(\.tar)?(\.(gz|xz|bz2|zip))?$", re.I)
_HOST_JITTER_S = 0.01  # most recorders date a capture by the computer's clock, a time slice late
_LARGEST_METADATA_BYTES = 64 << 20
_MOST_CHANNELS = 64


def is_sigmf(path: Path) -> bool:
    """Also true of the name that a pair shares, with no extension."""
    if path.suffix.lower() in (META, DATA) or _is_archive(path):
        return True
    return not path.exists() and Path(f"{path}{META}").is_file()


def pair_paths(path: Path) -> tuple[Path, Path]:
    """The metadata and data files that `path` stands for."""
    stem = path.with_suffix("") if path.suffix.lower() in (META, DATA, ARCHIVE) else path
    meta, data = (META.upper(), DATA.upper()) if path.suffix.isupper() else (META, DATA)
    return Path(f"{stem}{meta}"), Path(f"{stem}{data}")


def read_sigmf(path: Path) -> Contents:
    if _is_archive(path) and (path.exists() or path.suffix.lower() != ARCHIVE):
        return _read_archive(path)
    meta_path, data_path = pair_paths(path)
    if data_path.exists() and not meta_path.exists():
        raise InputError(
            f"{path}: {meta_path.name} is missing; put it back, or give --format and --rate"
        )
    metadata = _Metadata(str(meta_path), read_text(meta_path, _LARGEST_METADATA_BYTES))
    if isinstance(other := metadata.header.get("core:dataset"), str):
        if not other or Path(other).name != other or "\0" in other:
            raise metadata.error("core:dataset must name a file in the same folder")
        data_path = meta_path.with_name(other)
    source = find_source(data_path)
    if source.size is None:
        raise InputError(f"{data_path}: is not an ordinary file")
    return _contents(metadata, source)


def _is_archive(path: Path) -> bool:
    return _ARCHIVE_NAME.search(path.name) is not None


def _read_archive(path: Path) -> Contents:
    from .archives import list_archive

    members = list_archive(path)
    stems = [name.removesuffix(META) for name in members if name.endswith(META)]
    stems = [stem for stem in stems if stem + DATA in members]
    if len(stems) != 1:
        raise InputError(f"{path}: the archive holds {len(stems)} recordings, not one; unpack it")
    with members[stems[0] + META].open() as stream:
        text = decode_text(stream.read(_LARGEST_METADATA_BYTES), str(path))
    return _contents(_Metadata(str(path), text), members[stems[0] + DATA])


class _Metadata:
    def __init__(self, name: str, text: str) -> None:
        self.name = name
        try:
            document = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise self.error(f"is not valid JSON: {error}") from error
        if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
            raise self.error('is not SigMF metadata: it has no "global" object')
        self.header: dict[str, Any] = document["global"]
        entries = document.get("captures") or [{}]
        if not isinstance(entries, list) or not all(isinstance(one, dict) for one in entries):
            raise self.error('"captures" must be a list of objects')
        self.entries = sorted(entries, key=lambda entry: self.count(entry, "core:sample_start"))

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")

    def number(self, entry: dict[str, Any], key: str) -> float | None:
        value = entry.get(key)
        if value is None:
            return None
        try:
            if not isinstance(value, bool) and math.isfinite(number := float(value)):
                return number
        except (TypeError, ValueError, OverflowError):
            pass
        raise self.error(f"{key} must be a number, not {value!r:.40}")

    def count(self, entry: dict[str, Any], key: str) -> int:
        number = self.number(entry, key) or 0.0
        if not (0 <= number < 2**63 and number.is_integer()):
            raise self.error(f"{key} must be a whole number from 0 up, not {number:g}")
        return int(number)

    def encoding(self) -> Encoding:
        datatype = self.header.get("core:datatype")
        encoding = find_encoding(datatype) if isinstance(datatype, str) else None
        if encoding is None:
            raise self.error(f"core:datatype is {datatype!r:.40}, not a type such as cf32_le")
        return encoding

    def first_samples(self) -> list[int]:
        """Indices count from core:offset in a recording that was split over several files."""
        firsts = [self.count(entry, "core:sample_start") for entry in self.entries]
        offset = self.count(self.header, "core:offset")
        return [first - offset for first in firsts] if firsts[0] >= offset else firsts

    def captures(self, sample_rate_hz: float | None) -> tuple[Capture, ...]:
        captures: list[Capture] = []
        dated: tuple[Capture, int] | None = None  # the latest with both a time and a global index
        for entry, first in zip(self.entries, self.first_samples(), strict=True):
            capture = Capture(first, self._start(entry), self.number(entry, "core:frequency"))
            index = self.count(entry, "core:global_index") or first
            if capture.start is not None:
                dated = capture, index
            elif dated and sample_rate_hz and "core:global_index" in entry:
                start = dated[0].time_after(index - dated[1], sample_rate_hz)
                capture = replace(capture, start=start)
            captures.append(capture)
        return tuple(captures)

    def counts_samples(self) -> bool:
        """Whether the captures' times come from a count of samples, so that any step is a gap."""
        is_indexed = any("core:global_index" in entry for entry in self.entries)
        return is_indexed or self.header.get("core:recorder") == RECORDER

    def _start(self, entry: dict[str, Any]) -> datetime | None:
        text = entry.get("core:datetime")
        if text is None or text == "":
            return None
        try:
            return parse_time(str(text))
        except InputError as error:
            raise self.error(f"core:datetime: {error}") from error


def _contents(metadata: _Metadata, dataset: Source) -> Contents:
    sample = metadata.encoding()
    channels = metadata.count(metadata.header, "core:num_channels") or 1
    if channels > _MOST_CHANNELS:
        raise metadata.error(f"has {channels} channels; the most is {_MOST_CHANNELS}")
    if channels > 2:
        log.warning("%s: has %d channels; reading the first two", metadata.name, channels)
    kept = sample.channels * min(channels, 2)
    stored = replace(sample, channels=sample.channels * channels)
    runs = _runs(metadata, dataset.size or 0, stored.sample_bytes)

    def spans(stream: ByteStream) -> Iterator[int]:
        for start, end in runs:
            stream.skip(start - stream.position)
            yield end - start

    def chunks(every: int) -> Iterator[Interleaved]:
        with dataset.open() as stream:
            for chunk in decode_spans(stream, spans(stream), stored, every):
                yield chunk[:, :kept]

    count = sum(end - start for start, end in runs) // stored.sample_bytes
    rate_hz = metadata.number(metadata.header, "core:sample_rate")
    captures = metadata.captures(rate_hz)
    if captures[-1].first_sample > count:
        log.warning("%s: its data is cut short; reading what is there", metadata.name)
    jitter_s = 0 if metadata.counts_samples() else _HOST_JITTER_S
    return Contents(kept, chunks, count, rate_hz, sample.channels == 2, captures, jitter_s)


def _runs(metadata: _Metadata, size_bytes: int, sample_bytes: int) -> list[tuple[int, int]]:
    """Where samples start and end in the file, around the headers that captures may have."""
    trailing_bytes = metadata.count(metadata.header, "core:trailing_bytes")
    end = size_bytes - trailing_bytes
    runs, start, passed_bytes = [], 0, 0
    for entry, first in zip(metadata.entries, metadata.first_samples(), strict=True):
        if header_bytes := metadata.count(entry, "core:header_bytes"):
            header_at = passed_bytes + first * sample_bytes
            runs.append((start, min(header_at, end)))
            start, passed_bytes = header_at + header_bytes, passed_bytes + header_bytes
    runs.append((start, end))
    return [(start, end) for start, end in runs if end > start]
