# SPDX-License-Identifier: GPL-3.0-or-later
"""For each modulation, a module whose `demodulator` and `modulator` give a chain of blocks."""

from importlib import import_module
from typing import Any

from ...base.errors import InputError
from ...modes.transmitters import Transmitter, parse_packet_mode


def chain(role: str, mode: Transmitter, *parameters: Any) -> list[Any]:
    """The blocks, in order, of the mode's "demodulator" or "modulator"."""
    modem = import_module(f"{__name__}.{parse_packet_mode(mode).modulation}")
    try:
        return getattr(modem, role)(mode, *parameters)
    except ValueError as error:
        raise InputError(f"{mode.name}: {error}") from error


def demodulator(mode: Transmitter, *parameters: Any, antennas: int = 1) -> list[Any]:
    """Its chain, whose first block has an input for each antenna."""
    if antennas == 1:
        return chain("demodulator", mode, *parameters)
    if not equalises_jointly(mode):
        raise InputError(f"{mode.name} takes one antenna; put an Antenna Combiner before it")
    return chain("demodulator", mode, *parameters, antennas)


def equalises_jointly(mode: Transmitter) -> bool:
    """Skywave differs by frequency, so no one weight for each antenna suits it."""
    return mode.modulation in ("hf", "skywave")
