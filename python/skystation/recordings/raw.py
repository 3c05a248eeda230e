# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of bare samples, and WSPR's .c2, which is little more."""

import math
import struct
from collections.abc import Iterator

import numpy as np

from ..errors import InputError
from .encodings import Encoding
from .model import Capture, Contents, Interleaved
from .names import hints_from_name
from .streams import Source, decode_spans

C2_HEADER = struct.Struct("<14sid")  # name, minutes in a slot, dial frequency in MHz
C2_ENCODING = Encoding("f", 4, 2)
C2_RATE_HZ = 375.0
C2_SAMPLES = 45_000
C2_CENTRE_ABOVE_DIAL_HZ = 1500.0
C2_SIGNS = np.array([1, -1], np.float32)  # it stores -Q


def read_raw(source: Source, encoding: Encoding, header_bytes: int = 0) -> Contents:
    def chunks(every: int) -> Iterator[Interleaved]:
        with source.open() as stream:
            stream.skip(header_bytes)
            yield from decode_spans(stream, [None], encoding, every)

    count = None if source.size is None else (source.size - header_bytes) // encoding.sample_bytes
    return Contents(encoding.channels, chunks, count, is_iq=encoding.channels == 2)


def read_c2(source: Source) -> Contents:
    with source.open() as stream:
        header = stream.peek(C2_HEADER.size)
    if len(header) < C2_HEADER.size:
        raise InputError(f"{source.name}: is too short to be a .c2 file")
    first_name, minutes, dial_mhz = C2_HEADER.unpack(header)
    if minutes != 2 or not (math.isfinite(dial_mhz) and 0 <= dial_mhz < 1e6):
        raise InputError(f"{source.name}: is not a .c2 file of two-minute WSPR")
    stored = read_raw(source, C2_ENCODING, C2_HEADER.size)
    names = source.path.name, first_name.decode("ascii", "replace")
    start = next(filter(None, (hints_from_name(name).start for name in names)), None)
    centre_hz = round(dial_mhz * 1e6, 3) + C2_CENTRE_ABOVE_DIAL_HZ

    def chunks(every: int) -> Iterator[Interleaved]:
        for chunk in stored.chunks(every):
            with np.errstate(invalid="ignore"):
                signed = chunk * C2_SIGNS
            yield signed

    captures = (Capture(0, start, centre_hz),)
    return Contents(2, chunks, stored.sample_count, C2_RATE_HZ, True, captures)
