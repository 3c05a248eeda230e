# SPDX-License-Identifier: GPL-3.0-or-later
"""A process that outlives the program, to take a transmitter off the air.

No handler runs on `kill -9` or a crash. All that the guard sees of either is its pipe closing.
"""

import signal
import subprocess
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe

from .._loading import USE_THIS_COPY

_STOPS = ("SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM")


def start_guard(
    duty: Callable[..., None], argument: object
) -> tuple[Connection, subprocess.Popen[bytes]]:
    """Calls `duty` with the pipe's far end and the argument, which must be a literal."""
    pipe, far_end = Pipe()
    code = (
        f"{USE_THIS_COPY}from {__name__} import stand_guard\n"
        f"from {duty.__module__} import {duty.__name__} as duty\n"
        f"stand_guard(duty, {far_end.fileno()}, {argument!r})"
    )
    with far_end:
        # The code goes by stdin, so that killing `skystation` by name misses the guard.
        process = subprocess.Popen(
            [sys.executable, "-P", "-"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[far_end.fileno()],
            start_new_session=True,
        )
    assert process.stdin
    with process.stdin as stdin:
        stdin.write(code.encode())
    return pipe, process


def stand_guard(duty: Callable[..., None], descriptor: int, argument: object) -> None:
    for name in _STOPS:  # a service manager signals every process at once
        signal.signal(getattr(signal, name), signal.SIG_IGN)
    duty(Connection(descriptor), argument)
