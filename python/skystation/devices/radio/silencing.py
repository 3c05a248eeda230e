# SPDX-License-Identifier: GPL-3.0-or-later
"""A HackRF stays keyed when its program dies, until another program opens and closes it."""

import time
import weakref
from contextlib import suppress
from multiprocessing.connection import Connection
from subprocess import Popen

from ..guard import start_guard
from .port import DRIVER_ERRORS

_TRIES, _PAUSE_S = 20, 0.25  # the system may not have freed the device yet


def silence_after_a_crash(owner: object, arguments: str) -> None:
    """Guards the device for as long as the owner lives."""
    weakref.finalize(owner, _dismiss, *start_guard(silence, arguments))


def silence(pipe: Connection, arguments: str) -> None:
    """The guard's duty."""
    with suppress(EOFError, OSError):
        pipe.recv()
        return
    from .soapy import open_block

    for _ in range(_TRIES):
        with suppress(*DRIVER_ERRORS):
            open_block(arguments, transmits=False, streams=1)
            return
        time.sleep(_PAUSE_S)


def _dismiss(pipe: Connection, guard: Popen[bytes]) -> None:
    with pipe, suppress(OSError):
        pipe.send(None)
    guard.wait()
