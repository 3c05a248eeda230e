# SPDX-License-Identifier: GPL-3.0-or-later
"""The comment in which our WAV, FLAC and Ogg files keep what their headers cannot.

It reads `skystation/1 is_iq=1 sample_rate_hz=195312.5 centre_hz=7e6 start_s=1221790800.0`.
Readers pass over keys that they do not know, so later releases may add some.
"""

import math
import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from .model import Capture, Contents

_MARK = "skystation/1"
_FIELD = re.compile(r"(\w+)=(-?\d+(?:\.\d*)?(?:e[-+]?\d+)?)(?!\S)")


def make_label(sample_rate_hz: float, is_iq: bool, capture: Capture) -> str:
    fields = {
        "is_iq": int(is_iq),
        "sample_rate_hz": sample_rate_hz,
        "centre_hz": capture.centre_hz,
        "start_s": capture.start and capture.start.timestamp(),
    }
    known = (f"{key}={value}" for key, value in fields.items() if value is not None)
    return " ".join([_MARK, *known])


def apply_label(contents: Contents, comment: str) -> Contents:
    if not comment.startswith(_MARK + " "):
        return contents
    fields = {key: float(text) for key, text in _FIELD.findall(comment)}
    fields = {key: value for key, value in fields.items() if math.isfinite(value)}
    start = None
    with suppress(KeyError, OverflowError, OSError, ValueError):
        start = datetime.fromtimestamp(fields["start_s"], UTC)
    contents = replace(contents, captures=(Capture(0, start, fields.get("centre_hz")),))
    # An editor keeps the comment when it resamples or mixes down, so the header has the last word.
    if abs(fields.get("sample_rate_hz", -1) - (contents.sample_rate_hz or 0)) < 1:
        contents = replace(contents, sample_rate_hz=fields.get("sample_rate_hz"))
    if fields.get("is_iq") and contents.channels == 2:
        contents = replace(contents, is_iq=True)
    return contents
