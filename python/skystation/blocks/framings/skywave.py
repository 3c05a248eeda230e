# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames of the skywave modes."""

from typing import Any

from ... import _native
from ...modes.transmitters import Transmitter


def deframer(transmitter: Transmitter) -> Any:
    return _native.skywave_deframer()


def framer(transmitter: Transmitter) -> None:
    """The modulator takes frames itself."""
