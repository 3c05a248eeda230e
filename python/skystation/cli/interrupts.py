# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands that run until they are told to stop."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)


def _catch(handler: Callable[[], None], after_one: Any) -> None:
    """A closing terminal hangs up twice, so a second SIGHUP is no sign of impatience."""

    def on_signal(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_IGN if number == signal.SIGHUP else after_one)
        handler()

    for number in _STOPS:
        # `nohup`, and a shell for what it runs in the background, leave some ignored.
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, on_signal)


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Ctrl-C, `kill` or a closed terminal leaves the block in good order, and is no error."""
    _catch(lambda: signal.default_int_handler(signal.SIGINT, None), signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        yield


def stop_request() -> Callable[[], bool]:
    """Tells whether one of those signals has come, for work that must not be cut at a random
    place. A second signal ends the process at once."""
    seen: list[bool] = []
    _catch(lambda: seen.append(True), signal.SIG_DFL)
    return lambda: bool(seen)
