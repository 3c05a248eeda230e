# SPDX-License-Identifier: GPL-3.0-or-later
"""Fetches fresh element sets in the background, so that a slow server costs no pass."""

import logging
import math
import time
from threading import Thread

from ...base.errors import Failure, InputError
from ...devices.celestrak import update

log = logging.getLogger(__name__)

INTERVAL_S = 12 * 3600


class Refresher:
    def __init__(self, server: str | None) -> None:
        self._server = server
        self._due_s = -math.inf if server else math.inf

    def poll(self) -> None:
        if time.monotonic() >= self._due_s:
            self._due_s = time.monotonic() + INTERVAL_S
            Thread(target=self._refresh, daemon=True).start()

    def _refresh(self) -> None:
        assert self._server
        try:
            for done in update(server=self._server):
                if done.sets:
                    log.info("fetched %d element sets for %s", done.sets, done.query)
        except (Failure, InputError, OSError) as error:
            log.warning("the elements were not refreshed: %s", error)
