# SPDX-License-Identifier: GPL-3.0-or-later
"""Keying a rig through Hamlib's rigctld."""

import threading
from contextlib import closing
from typing import Any

import pmt

from ..devices.hamlib import Rig
from ..errors import Failure
from .message_block import MessageBlock


class PushToTalk(MessageBlock):
    """Follows the true and false that reach `keyed`."""

    def __init__(self, host: str, port: int) -> None:
        super().__init__({"keyed": self._on_keyed})
        self._rig, self._lock = Rig((host, port)), threading.Lock()
        self._failure: Failure | None = None
        self._is_released = False
        self._rig.set_ptt(False)  # so that a rig that cannot be keyed shows at once

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def release(self) -> None:
        """Back to receiving, for good."""
        with self._lock:
            self._is_released = True
            with closing(self._rig):
                self._rig.set_ptt(False)

    def _on_keyed(self, is_keyed: Any) -> None:
        with self._lock:
            try:
                if not self._is_released:
                    self._rig.set_ptt(pmt.to_bool(is_keyed))
            except Failure as failure:
                self._failure = failure
