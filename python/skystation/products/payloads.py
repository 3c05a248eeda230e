# SPDX-License-Identifier: GPL-3.0-or-later
"""A frame or a packet, with any AX.25 header taken off."""

from typing import NamedTuple

from ..link.frames import parse


class Payload(NamedTuple):
    data: bytes
    whole: bytes
    source: str = ""  # the call sign in the header


def payload_of(frame: bytes) -> Payload:
    if ax25 := parse(frame):
        return Payload(ax25.info, frame, str(ax25.source))
    return Payload(frame, frame)
