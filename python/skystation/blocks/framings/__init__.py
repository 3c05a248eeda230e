# SPDX-License-Identifier: GPL-3.0-or-later
"""For each kind of framing, a module whose `deframer` and `framer` give its block."""

from importlib import import_module
from typing import Any

from ...modes.transmitters import Transmitter


def block(role: str, transmitter: Transmitter) -> Any:
    """The transmitter's "deframer" or "framer"."""
    return getattr(import_module(f"{__name__}.{transmitter.framing.kind}"), role)(transmitter)
