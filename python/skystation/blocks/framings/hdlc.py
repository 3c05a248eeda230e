# SPDX-License-Identifier: GPL-3.0-or-later
"""HDLC, as AX.25 uses it."""

from typing import Any

from ... import _native
from ...modes.transmitters import Transmitter


def deframer(transmitter: Transmitter) -> Any:
    return _native.hdlc_deframer(transmitter.framing.scrambled, mode=transmitter.name)


def framer(transmitter: Transmitter) -> Any:
    return _native.hdlc_framer(transmitter.framing.scrambled)
