# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands that run until they are told to stop."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)  # nohup has the last ignored


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Ctrl-C, `kill` or a closed terminal leaves the block in good order, and is no error."""
    for number in signal.SIGTERM, signal.SIGHUP:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as `nohup` leaves it
            signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        yield


def stop_request() -> Callable[[], bool]:
    """Tells whether one of those signals has come, for work that must not be cut at a random
    place. A second signal ends the process at once."""
    numbers = [n for n in _STOPS if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
    seen = []

    def note(number: int, _: object) -> None:
        seen.append(number)
        signal.signal(number, signal.SIG_DFL)

    for number in numbers:
        signal.signal(number, note)
    return lambda: bool(seen)
