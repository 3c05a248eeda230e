# SPDX-License-Identifier: GPL-3.0-or-later
"""Keying a rig through Hamlib's rigctld."""

from typing import Any

import pmt

from ...devices.keying import Key
from ..message_block import MessageBlock


class PushToTalk(MessageBlock):
    """Follows the true and false that reach `keyed`."""

    def __init__(self, host: str, port: int) -> None:
        super().__init__({"keyed": self._on_keyed})
        self._key = Key((host, port))
        self.check, self.release = self._key.check, self._key.close

    def _on_keyed(self, is_keyed: Any) -> None:
        self._key.set(pmt.to_bool(is_keyed))
