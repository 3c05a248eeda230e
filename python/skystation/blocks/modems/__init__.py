# SPDX-License-Identifier: GPL-3.0-or-later
"""For each modulation, a module whose `demodulator` and `modulator` give a chain of blocks."""

from importlib import import_module
from typing import Any

from ...errors import InputError
from ...transmitters import Mode


def chain(role: str, mode: Mode, *parameters: Any) -> list[Any]:
    """The blocks, in order, of the mode's "demodulator" or "modulator"."""
    if mode.modulation == "wspr":
        raise InputError("wspr carries no AX.25 frames; choose a mode such as bpsk1200")
    modem = import_module(f"{__name__}.{mode.modulation}")
    try:
        return getattr(modem, role)(mode, *parameters)
    except ValueError as error:
        raise InputError(f"{mode.name}: {error}") from error
