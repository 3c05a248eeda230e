# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a recording's format, and weighs what its header, its name and the user say."""

import logging
import os
from dataclasses import replace
from datetime import UTC
from pathlib import Path

from ..base.errors import InputError
from ..base.units import format_time
from .archives import unpacked, unpacked_name
from .captures import own_first_capture, settled_captures
from .channels import with_channels
from .compressed import is_compressed, read_compressed
from .correcting import corrected
from .encodings import find_encoding, parse_encoding
from .model import Capture, Contents, Hints, Recording, check_rate
from .names import hints_from_name, start_in_assumed_zone
from .raw import SDRIQ_HEADER, is_sdriq, read_c2, read_raw, read_sdriq
from .sigmf import DATA, is_sigmf, pair_paths, read_sigmf
from .streams import Source, find_source, os_errors_named
from .wav import CompressedWav, is_wav, read_wav

log = logging.getLogger(__name__)

_NO_HINTS = Hints()
_HEAD_BYTES = SDRIQ_HEADER.size
_USUAL_FORMATS = {".iq": "cf32"}
_CONTAINERS = (".wav", ".flac", ".ogg", ".oga", ".opus")
_OTHER_SUFFIXES = (".mp3", ".rf64", ".c2", ".sdriq", ".iq", ".raw")


def open_recording(path: str | os.PathLike[str], hints: Hints = _NO_HINTS) -> Recording:
    """Opens a recording, or stdin for "-". Raises InputError if it cannot be read."""
    return read_recording(open_source(Path(path)), hints)


def open_source(path: Path) -> Source:
    """A file's bytes, unpacked if need be. SigMF finds its own, since it comes in pairs."""
    return Source(str(path), path, 0) if is_sigmf(path) else unpacked(find_source(path))


def is_recording_name(file_name: str) -> bool:
    """Whether a file in a folder is worth opening. A SigMF pair counts once."""
    suffix = _suffix(file_name)
    if is_sigmf(Path(file_name)):
        return suffix != DATA
    return suffix in (*_CONTAINERS, *_OTHER_SUFFIXES) or bool(find_encoding(suffix[1:]))


def read_recording(source: Source, hints: Hints) -> Recording:
    """As `open_recording`, for a caller that has looked at the first bytes."""
    path, name = source.path, source.name
    named = hints_from_name(path.name)
    with os_errors_named(name):
        if is_sigmf(path) and not _is_orphan_data(path, hints):
            contents = read_sigmf(path)
        else:
            source = find_source(path) if is_sigmf(path) else source
            contents = _read(source, hints, named)
    if contents.sample_count == 0:
        raise InputError(f"{name}: holds no samples")
    rate_hz = _sample_rate_hz(name, contents, hints, named)
    first, assumed = _first_capture(path, contents, rate_hz, hints, named)
    if hints.sample_rate_hz is None and contents.sample_rate_hz is None:
        assumed.insert(0, f"its rate is {rate_hz:.9g} S/s, by its name (--rate)")
    if contents.is_iq is None and named.is_iq:
        contents = replace(contents, is_iq=True)
    blank = Recording(
        name,
        rate_hz,
        False,
        contents.sample_count,
        settled_captures(contents, rate_hz, first),
        lambda: iter(()),
        assumptions=(*contents.assumptions, *assumed),
    )
    return corrected(with_channels(blank, contents, hints, source.size is None), hints)


def _suffix(file_name: str) -> str:
    return Path(unpacked_name(file_name)).suffix.lower()


def _is_orphan_data(path: Path, hints: Hints) -> bool:
    is_data = path.suffix.lower() == DATA
    return is_data and bool(hints.sample_format) and not pair_paths(path)[0].exists()


def _read(source: Source, hints: Hints, named: Hints) -> Contents:
    with source.open() as stream:
        head = stream.peek(_HEAD_BYTES)
    suffix = _suffix(source.path.name)
    if not head:
        raise InputError(f"{source.name}: is empty")
    if is_wav(head):
        return _read_any_wav(source)
    if suffix == ".c2" or (hints.sample_format or "").lower() == "c2":
        return read_c2(source)
    if is_sdriq(head) or (suffix == ".sdriq" and not hints.sample_format):
        return read_sdriq(source)
    if hints.sample_format and not head.startswith((b"fLaC", b"OggS")):
        return _read_bare(source, hints.sample_format, hints, named)
    if is_compressed(head) or suffix == ".mp3":
        return read_compressed(source)
    for sample_format in suffix[1:], named.sample_format, _USUAL_FORMATS.get(suffix):
        if sample_format and find_encoding(sample_format):
            contents = _read_bare(source, sample_format, hints, named)
            guess = f"its samples are {sample_format}, by its name (--format)"
            return replace(contents, assumptions=(guess, *contents.assumptions))
    what = f"is not a {suffix} file" if suffix in _CONTAINERS else "is of no known format"
    raise InputError(
        f"{source.name}: {what}; if it holds bare samples, "
        "give --format (cf32, cs16, cs8, cu8, f32 or s16) and --rate"
    )


def _read_bare(source: Source, sample_format: str, hints: Hints, named: Hints) -> Contents:
    """Some programs, SatDump among them, name IQ by the type of one part: .f32, .s16, .u8."""
    encoding = parse_encoding(sample_format)
    if hints.is_iq or hints.swap_iq:
        return read_raw(source, replace(encoding, channels=2))
    if encoding.channels == 2 or hints.is_iq is False or hints.audio_channel:
        return read_raw(source, encoding)
    if named.is_iq:
        contents = read_raw(source, replace(encoding, channels=2))
        return replace(contents, assumptions=("it is IQ, as SatDump's are (--audio)",))
    return replace(read_raw(source, encoding), assumptions=("it is audio (--iq)",))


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


def _first_capture(
    path: Path, contents: Contents, rate_hz: float, hints: Hints, named: Hints
) -> tuple[Capture, list[str]]:
    """The time and frequency of sample 0, and what was assumed for them."""
    own, assumed = own_first_capture(contents, rate_hz), []
    start, centre_hz = hints.start or own.start, hints.centre_hz
    if start is None and (start := named.start):
        count = contents.sample_count
        began_s = path.stat().st_mtime - count / rate_hz if count and path.is_file() else None
        if guess := start_in_assumed_zone(path.name, began_s):
            start, zone = guess
            message = "%s: its name gives no zone; in %s it starts at %s (--start)"
            log.warning(message, path, zone, format_time(start))
        else:
            assumed.append(f"it starts at {format_time(start)}, by its name (--start)")
    if start is not None and start.tzinfo is None:
        start = start.replace(tzinfo=UTC)
    if centre_hz is None:
        centre_hz = own.centre_hz
    if centre_hz is None and (centre_hz := named.centre_hz):
        assumed.append(f"its frequency is {centre_hz / 1e6:.9g} MHz, by its name (--freq)")
    return Capture(0, start, centre_hz), assumed
