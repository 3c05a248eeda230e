# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames that are decoded already: KISS files, SatNOGS DB's export and our own JSON lines."""

import codecs
import json
import logging
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, get_args

from ..base.errors import InputError
from ..base.text import printable
from ..base.units import format_time, parse_time
from ..link import kiss
from ..link.monitor import Monitor
from ..logs.records import Logged
from ..modes.transmitters import parse_mode
from ..recordings.archives import unpacked_name
from ..recordings.streams import ByteStream, Source
from ..results.heard import Check, Frame
from ..satellites import csp

log = logging.getLogger(__name__)

MODE = "stored"  # of a frame whose file does not say how it was sent

_KISS_SUFFIXES = (".kiss", ".kss")
_HEAD_BYTES, _PIPE_HEAD_BYTES = 4096, 48
_CHUNK_BYTES = 1 << 16
_LONGEST_LINE = 1 << 22
_LATEST_S = 7_258_118_400  # 2200
_EXPORT_LINE = re.compile(
    r"""[^\w{]*(?P<time>\d[^|,;\t"]*)"?\s*(?P<separator>[|,;\t])[|,;"\s]*"""
    r"""(?P<hex>(?:[\da-f]{2}\ ?)+)"?\s*(?:[|,;\t].*)?""",
    re.IGNORECASE,
)
_OPENING_LINE = re.compile(r"(?m)^[ \t]*\{\n")
_SPREAD_OBJECT = re.compile(r"(?m)^([ \t]*)\{\n+(?:\1[ \t].*\n+)*\1\}")
_LEAST_UNMISTAKABLE_HEX = 24  # digits; after a comma, fewer may be a frequency
# What a frame's own fields give, or the outputs work out afresh.
_DERIVED_KEY = re.compile(
    r"time|offset_s|mode|snr_db|freq_hz|freq_offset_hz|check|repaired_bits|hex|format|file"
    r"|source|destination|type|text|provisional|picture.*|download.*|telemetry.*"
    r"|spacecraft|virtual_channel|frame_count|lost_frames|fecf"
)


@dataclass(frozen=True)
class BareFrame(Frame):
    """One of which a file tells only the bytes, and perhaps the time."""

    def as_json(self) -> dict[str, Any]:
        unknown = "offset_s", "snr_db", "freq_hz", "freq_offset_hz", "check", "repaired_bits"
        return {key: one for key, one in super().as_json().items() if key not in unknown}

    def as_text(self, monitor: Monitor | None = None) -> str:
        words = [] if self.time_s is None else [format_time(self.time_s)]
        if satellite := self.notes.get("satellite"):
            words.append(f"[{printable(str(satellite))}]")
        return "  ".join([*words, self.body(monitor)])


# It gives the frames of each piece of a stream, and counts what it skips by the reason.
Reader = Callable[[ByteStream, Counter[str]], Iterator[list[Frame]]]


def reader_for(source: Source) -> Reader | None:
    """None if it is no file of frames."""
    if source.size == 0:
        return None
    with source.open() as stream:
        head = stream.peek(_HEAD_BYTES if source.size else _PIPE_HEAD_BYTES)
    if unpacked_name(source.path.name).lower().endswith(_KISS_SUFFIXES) or _is_kiss(head):
        return _read_kiss
    text = head.decode(json.detect_encoding(head), "ignore")
    if "\0" in text:
        return None
    if re.search(r'(?m)^\W*\{\s*"[\w :]+"\s*:', text):
        return _read_lines
    for found in filter(None, map(_EXPORT_LINE.match, text.splitlines())):
        if found["separator"] == "|" or len(found["hex"]) >= _LEAST_UNMISTAKABLE_HEX:
            return _read_lines
    return None


def read_frames(source: Source, reader: Reader) -> Iterator[tuple[list[Frame], float]]:
    """Frames as they come, with the share of the file that is done. An idle pipe gives none."""
    skipped, has_frames = Counter[str](), False
    with source.open() as stream:
        for frames in reader(stream, skipped):
            has_frames |= bool(frames)
            yield frames, stream.position / source.size if source.size else 0
    losses = "; ".join(f"{what}: {count}" for what, count in skipped.items())
    if losses and not has_frames:
        raise InputError(f"{source.name}: holds no frames, only {losses}")
    if losses:
        log.warning("%s: skipped %s", source.name, losses)


def _is_kiss(head: bytes) -> bool:
    """Samples may begin like a packet, but not with a time stamp or two AX.25 addresses."""
    return bool(
        re.match(rb"\xc0+(?:\x09\0\0.{6,12}\xc0|\0[\x40-\xb4]{6}.[\x40-\xb4]{6})", head, re.S)
    )


def _pieces(stream: ByteStream) -> Iterator[bytes]:
    """A file ends where it did when it was opened, since an output may be adding to it."""
    end = math.inf if stream.size is None else stream.size
    while stream.position < end:
        piece = stream.read_available(int(min(_CHUNK_BYTES, end - stream.position)))
        if piece is None:
            return
        yield piece


def _read_kiss(stream: ByteStream, skipped: Counter[str]) -> Iterator[list[Frame]]:
    decoder, time_s, last = kiss.Decoder(), None, kiss.END
    for piece in _pieces(stream):
        frames: list[Frame] = []
        for packet in decoder.feed(piece):
            if packet.command == kiss.Command.TIMESTAMP and len(packet.data) == 8:
                time_s = _plausible(int.from_bytes(packet.data, "big") / 1000)
            elif packet.command == kiss.Command.DATA and packet.data:
                frames.append(BareFrame(packet.data, MODE, time_s=time_s))
                time_s = None
        last = piece[-1:] or last
        yield frames
    if damaged := decoder.malformed + (last != kiss.END):
        skipped["damaged KISS packets"] = damaged


def _read_lines(stream: ByteStream, skipped: Counter[str]) -> Iterator[list[Frame]]:
    decoder = codecs.getincrementaldecoder(json.detect_encoding(stream.peek(4)))("replace")
    rest = ""
    for piece in _pieces(stream):
        text = rest + decoder.decode(piece).replace("\r", "\n")
        # An object that a program such as jq has spread over several lines is made one line.
        text = _SPREAD_OBJECT.sub(lambda found: found[0].replace("\n", " "), text)
        unfinished = _OPENING_LINE.search(text)
        end = unfinished.start() if unfinished else text.rfind("\n") + 1
        lines, rest = text[:end].split("\n"), text[end:]
        if len(rest) > _LONGEST_LINE:
            skipped[f"lines of over {_LONGEST_LINE:,} characters"] += 1
            return
        yield [frame for line in lines for frame in _in_line(line, skipped)]
    yield [frame for line in rest.split("\n") for frame in _in_line(line, skipped)]


def _in_line(line: str, skipped: Counter[str]) -> Iterator[Frame]:
    if not (line := line.strip(" \t,;[]\ufeff\x1a")):
        return
    if found := _EXPORT_LINE.fullmatch(line):
        try:
            time_s = _plausible(parse_time(found["time"]).timestamp())
        except InputError:
            skipped["lines whose time is not written like 2024-01-31 12:00:00"] += 1
        else:
            yield BareFrame(bytes.fromhex(found["hex"]), MODE, time_s=time_s)
        return
    try:
        objects = json.loads(f"[{line}]", parse_constant=lambda _: None)
    except (ValueError, RecursionError):
        skipped["lines that are neither TIME|HEX nor a JSON object"] += 1
        return
    for record in (Logged(keys if isinstance(keys, dict) else {}) for keys in objects):
        if record.data:
            yield _logged_frame(record)
        else:
            skipped["WSPR spots" if record.is_spot else "lines with no frame's `hex`"] += 1


def _logged_frame(record: Logged) -> Frame:
    mode, snr_db = record.text("mode") or MODE, record.number("snr_db")
    offset_hz = record.number("freq_offset_hz") or 0
    centre_hz = round((record.number("freq_hz") or offset_hz) - offset_hz, 1)
    check: Any = record.check if record.check in get_args(Check) else "unchecked"
    return (BareFrame if snr_db is None else Frame)(
        data=record.data,
        mode=printable(mode),
        offset_s=record.number("offset_s") or 0,
        snr_db=snr_db or 0,
        freq_offset_hz=offset_hz,
        check=check,
        repaired_bits=int(record.number("repaired_bits") or 0),
        contents=_contents(record),
        time_s=_plausible(record.time_s),
        centre_hz=centre_hz or None,
        notes=_notes(record),
    )


def _notes(record: Logged) -> dict[str, object]:
    """A log may have been edited, so what later stages compute with must be a number."""
    notes: dict[str, object] = {}
    for key, found in record.keys.items():
        if key.endswith(("_hz", "_deg")):
            found = record.number(key)
        elif key == "number":
            found = record.catalogue_number
        elif isinstance(found, float):
            found = record.number(key)
        if isinstance(found, str | int | float) and not _DERIVED_KEY.fullmatch(key):
            notes[key] = found
    if packets := record.items("packets"):
        notes["packets"] = list(map(str, packets))
    if record.text("mode") == "morse":
        notes["text"] = record.text("text")
    if recording := record.text("recording") or record.text("file"):
        notes["recording"] = recording
    return notes


def _contents(record: Logged) -> str:
    """The keys that a frame was given show what it was taken to hold."""
    if record.text("mode") == "morse":
        return "text"
    if header := record.keys.get("csp"):
        return "csp2" if header == csp.unpack(record.data, 2) else "csp"
    if not record.is_ax25:
        with suppress(InputError):
            return parse_mode(record.text("mode")).contents
    return "ax25"


def _plausible(time_s: float) -> float | None:
    return time_s if 0 < time_s < _LATEST_S else None
