# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames for KISS clients, as gr-satellites' `--kiss_server` gives them."""

import logging

from ..base.terminal import note
from ..blocks.link.kiss_hub import KissHub
from ..link.access import AccessSettings, ChannelAccess
from ..link.kiss_clients import Outgoing
from ..results.heard import Heard

_log = logging.getLogger(__name__)


class KissFeed:
    """Each frame follows its time stamp. Nothing that a client sends goes on the air."""

    def __init__(self, host: str, port: int, keeps_repaired: bool) -> None:
        access = ChannelAccess(AccessSettings(full_duplex=True))
        self._hub = KissHub(host, port, access, self._refuse, is_ax25=False)
        self.name, self._keeps_repaired = f"KISS on {host}:{self._hub.port}", keeps_repaired
        self._hub.start()
        note(f"frames go to {self.name}")

    def write(self, heard: Heard) -> None:
        if heard.is_passed_on(self._keeps_repaired):
            self._hub.broadcast(heard.data, heard.time_s)

    def close(self) -> None:
        self._hub.stop()

    def _refuse(self, burst: list[Outgoing]) -> None:
        _log.warning("%s only gives frames; %d from a client were not sent", self.name, len(burst))
