# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a recording's format, and weighs what its header, its name and the user say."""

import logging
import os
from dataclasses import replace
from datetime import UTC
from pathlib import Path

from ..errors import InputError
from .channels import select_channels
from .compressed import is_compressed, read_compressed
from .encodings import find_encoding, parse_encoding
from .model import Capture, Contents, Hints, Recording, check_rate
from .names import hints_from_name
from .raw import read_c2, read_raw
from .sigmf import DATA, is_sigmf, pair_paths, read_sigmf
from .streams import Source, find_source, os_errors_named
from .wav import CompressedWav, is_wav, read_wav

log = logging.getLogger(__name__)

_NO_HINTS = Hints()
_HEAD_BYTES = 12
_CONTAINERS = (".wav", ".flac", ".ogg", ".oga", ".opus")


def open_recording(path: str | os.PathLike[str], hints: Hints = _NO_HINTS) -> Recording:
    """Opens a recording, or stdin for "-". Raises InputError if it cannot be read."""
    path = Path(path)
    named = hints_from_name(path.name)
    with os_errors_named(str(path)):
        if is_sigmf(path) and not _is_orphan_data(path, hints):
            name, contents, is_pipe = str(path), read_sigmf(path), False
        else:
            source = find_source(path)
            name, contents, is_pipe = source.name, _read(source, hints, named), source.size is None
    if contents.sample_count == 0:
        raise InputError(f"{name}: holds no samples")
    rate_hz = _sample_rate_hz(name, contents, hints, named)
    is_iq, chunks = select_channels(name, contents, hints.is_iq, is_pipe)
    captures = _captures(contents, rate_hz, hints, named)
    return Recording(name, rate_hz, is_iq, contents.sample_count, captures, chunks)


def _is_orphan_data(path: Path, hints: Hints) -> bool:
    is_data = path.suffix.lower() == DATA
    return is_data and bool(hints.sample_format) and not pair_paths(path)[0].exists()


def _read(source: Source, hints: Hints, named: Hints) -> Contents:
    with source.open() as stream:
        head = stream.peek(_HEAD_BYTES)
    suffix = source.path.suffix.lower()
    if not head:
        raise InputError(f"{source.name}: is empty")
    if is_wav(head):
        return _read_any_wav(source)
    if suffix == ".c2" or (hints.sample_format or "").lower() == "c2":
        return read_c2(source)
    if hints.sample_format and not head.startswith((b"fLaC", b"OggS")):
        encoding = parse_encoding(hints.sample_format)
    elif is_compressed(head) or suffix == ".mp3":
        return read_compressed(source)
    elif found := find_encoding(suffix[1:]) or find_encoding(named.sample_format or ""):
        encoding = found
    else:
        what = f"is not a {suffix} file" if suffix in _CONTAINERS else "is of no known format"
        raise InputError(
            f"{source.name}: {what}; if it holds bare samples, "
            "give --format (cf32, cs16, cs8, cu8, f32 or s16) and --rate"
        )
    # Some programs name IQ files by the type of one part: .f32, .s16, .u8.
    return read_raw(source, replace(encoding, channels=2) if hints.is_iq else encoding)


def _read_any_wav(source: Source) -> Contents:
    try:
        return read_wav(source)
    except CompressedWav:
        if source.size is None:
            raise InputError(f"{source.name}: compressed WAV must come from a file") from None
        return read_compressed(source)


def _sample_rate_hz(name: str, contents: Contents, hints: Hints, named: Hints) -> float:
    claims = hints.sample_rate_hz, contents.sample_rate_hz, named.sample_rate_hz
    rate_hz = next((claim for claim in claims if claim is not None), None)
    if rate_hz is None:
        raise InputError(f"{name}: does not say its sample rate; give it with --rate")
    check_rate(name, rate_hz)
    if contents.sample_rate_hz and abs(contents.sample_rate_hz / rate_hz - 1) > 0.01:
        log.warning("%s: says %g S/s; using %g as told", name, contents.sample_rate_hz, rate_hz)
    return float(rate_hz)


def _captures(
    contents: Contents, rate_hz: float, hints: Hints, named: Hints
) -> tuple[Capture, ...]:
    """The file's captures, starting at sample 0, each with all that can be known about it.

    The user's start and frequency are those of the first sample; gaps and retunes are kept.
    """
    count = contents.sample_count
    head = contents.captures[0]
    own = Capture(0, head.time_after(-head.first_sample, rate_hz), head.centre_hz)
    start = hints.start or own.start or named.start
    if start is not None and start.tzinfo is None:
        start = start.replace(tzinfo=UTC)
    claims = hints.centre_hz, own.centre_hz, named.centre_hz
    centre_hz = next((claim for claim in claims if claim is not None), None)
    captures = [Capture(0, start, centre_hz)]
    for capture in contents.captures[1:]:
        if count is not None and capture.first_sample >= count:
            break
        following = _follow(captures[-1], _moved(capture, own, captures[0]), rate_hz)
        if following.first_sample == captures[-1].first_sample:
            captures.pop()
        captures.append(following)
    return tuple(captures)


def _moved(capture: Capture, old_first: Capture, new_first: Capture) -> Capture:
    start, centre_hz = capture.start, capture.centre_hz
    if start and old_first.start and new_first.start:
        start = new_first.start + (start - old_first.start)
    if (
        centre_hz is not None
        and old_first.centre_hz is not None
        and new_first.centre_hz is not None
    ):
        centre_hz += new_first.centre_hz - old_first.centre_hz
    return Capture(capture.first_sample, start, centre_hz)


def _follow(previous: Capture, capture: Capture, rate_hz: float) -> Capture:
    """What a capture leaves unsaid carries on from the one before."""
    carried = previous.time_after(capture.first_sample - previous.first_sample, rate_hz)
    centre_hz = previous.centre_hz if capture.centre_hz is None else capture.centre_hz
    return Capture(capture.first_sample, capture.start or carried, centre_hz)
