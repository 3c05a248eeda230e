# SPDX-License-Identifier: GPL-3.0-or-later
"""For each modulation, a module whose `demodulator` and `modulator` give a chain of blocks."""

from importlib import import_module
from typing import Any

from ...errors import InputError
from ...transmitters import Transmitter, parse_packet_mode


def chain(role: str, mode: Transmitter, *parameters: Any) -> list[Any]:
    """The blocks, in order, of the mode's "demodulator" or "modulator"."""
    modem = import_module(f"{__name__}.{parse_packet_mode(mode).modulation}")
    try:
        return getattr(modem, role)(mode, *parameters)
    except ValueError as error:
        raise InputError(f"{mode.name}: {error}") from error
