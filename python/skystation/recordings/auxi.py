# SPDX-License-Identifier: GPL-3.0-or-later
"""The `auxi` chunk of a WAV file, in which recorders keep the start and the centre frequency."""

import re
import struct
from datetime import UTC, datetime

from .model import Capture

_SPECTRAVUE = struct.Struct("<8H16xI")  # Windows' SYSTEMTIME of the start and the end, and hertz
_YEARS = range(1970, 2200)


def auxi_capture(body: bytes) -> Capture | None:
    """None if the chunk is in no form that we know."""
    # SDR Console writes XML, in UTF-16 or in UTF-8. What we need of it is ASCII.
    text = body.replace(b"\0", b"").decode("ascii", "replace")
    try:
        capture = _sdr_console(text) if "<SDR-XML-Root" in text else _spectravue(body)
    except (ValueError, OverflowError, OSError):
        return None
    return capture if capture.start is None or capture.start.year in _YEARS else None


def _spectravue(body: bytes) -> Capture:
    """SDR#, HDSDR and SDRuno follow it."""
    fields = _SPECTRAVUE.unpack_from(body.ljust(_SPECTRAVUE.size, b"\0"))
    year, month, _, day, hour, minute, second, ms, centre_hz = fields
    start = datetime(year, month, day, hour, minute, second, 1000 * ms, UTC)
    return Capture(0, start, float(centre_hz) or None)


def _sdr_console(xml: str) -> Capture:
    attributes = dict(re.findall(r'\b(\w+)="([^"]*)"', xml))
    start = None
    if seconds := attributes.get("UTCSeconds"):
        start = datetime.fromtimestamp(int(seconds), UTC)
    elif written := attributes.get("CurrentTimeUTC"):
        start = datetime.strptime(written + "Z", "%d-%m-%Y %H:%M:%S%z")
    return Capture(0, start, float(abs(int(attributes.get("RadioCenterFreq", 0)))) or None)
