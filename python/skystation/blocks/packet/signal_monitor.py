# SPDX-License-Identifier: GPL-3.0-or-later
"""A band receiver's signals to text for display."""

from typing import Any

import pmt

from ...results.signals import Signal
from ..message_block import MessageBlock


class signal_monitor(MessageBlock):
    """Each dictionary into `signals` leaves `text` as a PDU of one line. Others are ignored."""

    def __init__(self) -> None:
        super().__init__({"signals": self._on_signal}, ["text"])

    def _on_signal(self, message: Any) -> None:
        try:
            line = Signal.from_dictionary(pmt.to_python(message)).as_text()
        except (KeyError, TypeError, ValueError):
            return
        self._publish_line(line)
