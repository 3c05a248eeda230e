# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands that run until they are told to stop."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Ctrl-C, `kill` or a closed terminal leaves the block in good order, and is no error."""
    for number in signal.SIGTERM, signal.SIGHUP:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as `nohup` leaves it
            signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        yield
