# SPDX-License-Identifier: GPL-3.0-or-later
"""The segments of a JPEG file (ITU-T T.81). Pillow's libjpeg does the arithmetic."""

import io
import re
import struct
from collections.abc import Iterator, Sequence
from functools import cache

START_OF_IMAGE, END_OF_IMAGE = b"\xff\xd8", b"\xff\xd9"

_BASELINE, _EXTENDED, _HUFFMAN, _SCAN, _QUANTISERS = 0xC0, 0xC1, 0xC4, 0xDA, 0xDB
_FRAME_MARKERS = {0xC0, 0xC1, 0xC2, 0xC9, 0xCA}
MOST_PIXELS = 64_000_000  # A header from the air could otherwise exhaust a viewer's memory.
_JFIF = b"JFIF\0\1\1\0\0\1\0\1\0\0"
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_RESTART_NUMBERS = 8
_SEGMENT_AFTER_SCAN = re.compile(rb"\xff[\xc4\xda\xdb\xdd\xe0-\xfe]")


def scan_start(head: bytes) -> int | None:
    """Where the coded picture begins; None unless the whole header is there, and is sound."""
    pixels = 0
    for marker, body, end in _segments(head):
        if marker in _FRAME_MARKERS:
            pixels = int.from_bytes(body[1:3]) * int.from_bytes(body[3:5])
        if marker == _SCAN:
            return end if 0 < pixels <= MOST_PIXELS else None
    return None


def viewable(stretches: Sequence[tuple[int, bytes]]) -> bytes | None:
    """A JPEG of what has arrived of one, given as offsets and bytes.

    What follows a gap has lost its place in the picture, unless restart markers give it again.
    """
    if not stretches or stretches[0][0] or not (start := scan_start(head := stretches[0][1])):
        return None
    if not _SEGMENT_AFTER_SCAN.search(head, start):
        return _with_restarts(stretches, start).rstrip(b"\xff") + END_OF_IMAGE
    # A progressive JPEG has segments between its scans, and half of one would spoil it.
    while found := _SEGMENT_AFTER_SCAN.search(head, start):
        start = found.end() + max(int.from_bytes(head[found.end() :][:2]), 2)
        if start > len(head):
            head = head[: found.start()]
    return head.rstrip(b"\xff") + END_OF_IMAGE


def _with_restarts(stretches: Sequence[tuple[int, bytes]], start: int) -> bytes:
    """Puts back the markers that were lost. They count only to eight, so a gap's length helps."""
    marked = [list(_RESTART.finditer(data, 0 if offset else start)) for offset, data in stretches]
    interval_bytes = (sum(len(data) for _, data in stretches) - start) / (
        sum(map(len, marked)) or 1
    )
    file, count, last_place = bytearray(), 0, start
    for (offset, data), markers in zip(stretches, marked, strict=True):
        if not offset:
            file += data
        elif markers:
            expected = (offset + markers[0].start() - last_place) / interval_bytes - 1
            lost = (markers[0][0][1] - count) % _RESTART_NUMBERS
            lost += _RESTART_NUMBERS * max(round((expected - lost) / _RESTART_NUMBERS), 0)
            for number in range(count, count + lost):
                file += bytes([0xFF, 0xD0 + number % _RESTART_NUMBERS])
            file += data[markers[0].start() :]
            count += lost
        if markers:
            count, last_place = count + len(markers), offset + markers[-1].start()
    return bytes(file)


def header(
    width: int, height: int, quantisers: Sequence[Sequence[int]], sampling: tuple[int, int] = (1, 1)
) -> bytes:
    """With the standard Huffman tables. One quantiser, in zigzag order, is grey; two are colour.

    `sampling` is the number of luminance blocks across and down an MCU.
    """
    is_wide = max(map(max, quantisers)) > 255
    tables = [0, 1, 1] if len(quantisers) > 1 else [0]
    frame, scan = struct.pack(">BHHB", 8, height, width, len(tables)), bytes([len(tables)])
    for number, table in enumerate(tables, 1):
        frame += bytes([number, 0x11 if table else sampling[0] << 4 | sampling[1], table])
        scan += bytes([number, 0x11 * table])
    segments = [(0xE0, _JFIF)]
    for number, steps in enumerate(quantisers):
        packed = struct.pack(">64H", *steps) if is_wide else bytes(steps)
        segments.append((_QUANTISERS, bytes([is_wide << 4 | number]) + packed))
    segments.append((_EXTENDED if is_wide else _BASELINE, frame))
    segments += [(_HUFFMAN, body) for body in _standard(_HUFFMAN)[: 2 * len(quantisers)]]
    segments.append((_SCAN, scan + b"\0\x3f\0"))
    return START_OF_IMAGE + b"".join(
        struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body for marker, body in segments
    )


def with_scan(head: bytes, scan: bytes) -> bytes:
    """A whole file, from a header and a scan that has no byte stuffing."""
    return head + scan.replace(b"\xff", b"\xff\0") + END_OF_IMAGE


def bare_scan(file: bytes) -> bytes:
    """The scan of a baseline JPEG, without its byte stuffing."""
    return file[scan_start(file) : -len(END_OF_IMAGE)].replace(b"\xff\0", b"\xff")


def huffman_tables() -> list[bytes]:
    """Those of Annex K: luminance DC and AC, then colour DC and AC."""
    return [body[1:] for body in _standard(_HUFFMAN)]


def luminance_quantiser() -> bytes:
    """That of Annex K, in zigzag order."""
    return _standard(_QUANTISERS)[0][1:]


def row_order(zigzag: Sequence[int]) -> list[int]:
    """A quantiser as Pillow takes it."""
    places = sorted(
        range(64), key=lambda n: (n // 8 + n % 8, n // 8 if (n // 8 + n % 8) % 2 else n % 8)
    )
    return [step for _, step in sorted(zip(places, zigzag, strict=True))]


@cache
def _standard(marker: int) -> list[bytes]:
    """At quality 50, libjpeg writes the tables of Annex K as they stand."""
    from PIL import Image

    Image.new("RGB", (8, 8)).save(file := io.BytesIO(), "JPEG", quality=50)
    return [body for found, body, _ in _segments(file.getvalue()) if found == marker]


def _segments(file: bytes) -> Iterator[tuple[int, bytes, int]]:
    """Each one's marker, body and end, as far as the first scan."""
    place = len(START_OF_IMAGE) if file.startswith(START_OF_IMAGE) else len(file)
    while place + 4 <= len(file) and file[place] == 0xFF:
        marker, end = file[place + 1], place + 2 + int.from_bytes(file[place + 2 : place + 4])
        if marker == 0xFF:  # Any marker may have fill bytes before it.
            place += 1
            continue
        if end > len(file):
            return
        yield marker, file[place + 4 : end], end
        place = len(file) if marker == _SCAN else end
