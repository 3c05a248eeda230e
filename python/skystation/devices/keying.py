# SPDX-License-Identifier: GPL-3.0-or-later
"""Push-to-talk that outlives the program.

No handler runs on `kill -9` or a crash, so a process of its own, the guard, gives every order to
the rig. It releases the key when its pipe closes, or when the program stops renewing its order,
as after Ctrl-Z.
"""

import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection

from ..base.errors import Failure
from .guard import start_guard
from .hamlib import Rig

LEASE_S = 3.0  # of silence from the program; well above a busy computer's pauses
_RENEWAL_S = 0.5
_RELEASE_TRIES = 30  # a second apart, for a daemon that is being restarted


class Key:
    """The program's end. Raises Failure at once unless the rig can be released."""

    def __init__(self, address: tuple[str, int]) -> None:
        self._address = address
        self._lock, self._is_closed = threading.RLock(), threading.Event()
        self._is_down = False
        self._failure: Failure | None = None
        self._pipe, self._guard = start_guard(guard, address)
        try:
            self._order(False)
        except Failure:
            self._pipe.close()
            self._guard.wait()
            raise
        threading.Thread(target=self._renew, daemon=True).start()

    def set(self, is_down: bool) -> None:
        """A failure is kept for `check`, and after one the key stays up."""
        with self._lock:
            if self._is_closed.is_set():
                return
            self._is_down = is_down and not self._failure
            try:
                self._order(self._is_down)
            except Failure as failure:
                self._failure = self._failure or failure

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def close(self) -> None:
        """Back to receiving, for good. If that fails, the guard keeps trying."""
        with self._lock, self._pipe:
            self._is_closed.set()
            self._order(False)
        self._guard.wait()

    def _renew(self) -> None:
        while not self._is_closed.wait(_RENEWAL_S):
            with self._lock:
                if self._is_down:
                    self.set(True)

    def _order(self, is_down: bool) -> None:
        try:
            self._pipe.send(is_down)
            complaint = self._pipe.recv()
        except (EOFError, OSError):
            with Rig(self._address) as rig:
                rig.set_ptt(False)
            complaint = is_down and "the process that guards push-to-talk has been killed"
        if complaint:
            raise Failure(complaint)


def guard(pipe: Connection, address: tuple[str, int]) -> None:
    """The other process. It answers each order with a complaint, or None."""
    rig = Rig(address)
    may_be_keyed = False
    with suppress(EOFError, OSError):
        while True:
            has_lapsed = may_be_keyed and not pipe.poll(LEASE_S)
            is_down = not has_lapsed and pipe.recv()
            complaint = None
            if not (is_down and may_be_keyed):
                complaint = _tell(rig, is_down)
                may_be_keyed = is_down or (may_be_keyed and bool(complaint))
            if may_be_keyed and not is_down:
                complaint = f"{complaint}; the transmitter may still be keyed"
            if not has_lapsed:
                pipe.send(complaint)
    for _ in range(_RELEASE_TRIES * may_be_keyed):
        if not _tell(rig, False):
            return
        time.sleep(1)


def _tell(rig: Rig, is_down: bool) -> str | None:
    try:
        rig.set_ptt(is_down)
    except Failure as failure:
        return str(failure)
    return None
