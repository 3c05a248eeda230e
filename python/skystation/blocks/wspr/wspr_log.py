# SPDX-License-Identifier: GPL-3.0-or-later
"""WSPR spots to the console and to files."""

import logging
from pathlib import Path
from typing import Any

import pmt

from ...wspr.logbook import Logbook
from ...wspr.spot import Spot
from ..message_block import MessageBlock

_log = logging.getLogger(__name__)


def read_spot(message: Any, block: str) -> Spot | None:
    try:
        return Spot.from_dictionary(pmt.to_python(message))
    except (TypeError, ValueError):
        _log.warning("%s: dropped a message that is not a spot", block)
        return None


class wspr_log(MessageBlock):
    """Takes `spots` from any number of receivers, prints them, and gives each line as `text`.

    `log_path` is an ALL_WSPR.TXT to append to. `call_signs_path` keeps the table that names the
    senders of hashed messages from one run to the next. Either may be empty.
    """

    def __init__(
        self, log_path: str | Path = "", call_signs_path: str | Path = "", echo: bool = True
    ) -> None:
        super().__init__({"spots": self._on_spot}, ["text"])
        self._logbook = Logbook(*(Path(p) if p else None for p in (log_path, call_signs_path)))
        self._echoes = echo

    def _on_spot(self, message: Any) -> None:
        if not (spot := read_spot(message, self.name())):
            return
        line = self._logbook.enter(spot).as_text()
        if self._echoes:
            print(line, flush=True)
        self._publish("text", pmt.intern(line))
