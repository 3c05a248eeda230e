# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of bare samples, and WSPR's .c2 and SDRangel's .sdriq, which are little more."""

import math
import struct
import zlib
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from ..base.errors import InputError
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

# Rate, centre in Hz, Unix time, bits in a sample, padding, and the CRC-32 of all that.
SDRIQ_HEADER = struct.Struct("<IQQI4xI")
_YEAR_2200_S = 7_258_118_400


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


def is_sdriq(head: bytes) -> bool:
    checked, crc = head[: SDRIQ_HEADER.size - 4], head[SDRIQ_HEADER.size - 4 : SDRIQ_HEADER.size]
    return crc == zlib.crc32(checked).to_bytes(4, "little")


def read_sdriq(source: Source) -> Contents:
    with source.open() as stream:
        header = stream.peek(SDRIQ_HEADER.size)
    if not is_sdriq(header):
        raise InputError(
            f"{source.name}: its SDRangel header is damaged; give --format cs16 and --rate"
        )
    rate_hz, centre_hz, stamp, bits, _ = SDRIQ_HEADER.unpack(header)
    if bits not in (16, 24):
        raise InputError(f"{source.name}: has samples of {bits} bits, not SDRangel's 16 or 24")
    start_s = stamp if stamp < _YEAR_2200_S else stamp / 1000  # early versions counted seconds
    start = datetime.fromtimestamp(start_s, UTC) if 0 < start_s < _YEAR_2200_S else None
    stored = read_raw(source, Encoding("i", 2 if bits == 16 else 4, 2), SDRIQ_HEADER.size)
    gain = np.float32(1 if bits == 16 else 256)  # 24 bits lie at the bottom of a 32-bit word

    def chunks(every: int) -> Iterator[Interleaved]:
        return (chunk * gain for chunk in stored.chunks(every))

    captures = (Capture(0, start, float(centre_hz) or None),)
    return Contents(2, chunks, stored.sample_count, float(rate_hz) or None, True, captures)
