# SPDX-License-Identifier: GPL-3.0-or-later
"""Keying a rig through Hamlib's rigctld."""

import socket
import threading
from typing import Any

import pmt

from ..blocks.message_block import MessageBlock
from ..errors import Failure

_PATIENCE_S = 3.0


class PushToTalk(MessageBlock):
    """Follows the true and false that reach `keyed`."""

    def __init__(self, host: str, port: int) -> None:
        super().__init__({"keyed": self._on_keyed})
        self._address, self._lock = (host, port), threading.Lock()
        self._failure: Failure | None = None
        self._is_released = False
        self._key(False)  # so that a rig that cannot be keyed shows at once

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def release(self) -> None:
        """Back to receiving, for good."""
        with self._lock:
            self._is_released = True
            self._key(False)

    def _on_keyed(self, is_keyed: Any) -> None:
        with self._lock:
            try:
                if not self._is_released:
                    self._key(pmt.to_bool(is_keyed))
            except Failure as failure:
                self._failure = failure

    def _key(self, is_keyed: bool) -> None:
        problem = "cannot key the rig through rigctld at {}:{}".format(*self._address)
        try:
            with socket.create_connection(self._address, _PATIENCE_S) as rigctld:
                rigctld.sendall(b"T %d\n" % is_keyed)
                answer = rigctld.recv(100).strip()
        except OSError as error:
            raise Failure(f"{problem}: {error.strerror or error}") from error
        if answer != b"RPRT 0":
            raise Failure(f"{problem}: it answers {answer.decode(errors='replace')!r}")
