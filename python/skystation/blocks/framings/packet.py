# SPDX-License-Identifier: GPL-3.0-or-later
"""The framings that a description gives."""

from typing import Any

from ... import _native
from ...base.errors import InputError
from ...modes.framings import AUTO
from ...modes.transmitters import Transmitter


def deframer(transmitter: Transmitter) -> Any:
    framing = transmitter.framing
    return _native.packet_deframer(framing.name, dict(framing.options), mode=transmitter.name)


def framer(transmitter: Transmitter) -> Any:
    if transmitter.framing.name == AUTO:
        raise InputError(f"{transmitter.name} is only for receiving; name a framing")
    return _native.packet_framer(transmitter.framing.name, dict(transmitter.framing.options))
