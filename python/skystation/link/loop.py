# SPDX-License-Identifier: GPL-3.0-or-later
"""An AX.25 endpoint in real time, for the `ax25_link` block and the `link` commands."""

import contextlib
import queue
import time
from collections.abc import Callable

from .access import ChannelAccess
from .endpoint import Endpoint

_LONGEST_SLEEP_S = 1.0


class LinkLoop:
    """One thread calls `turn` over and over, and alone touches the endpoint. Others `post`.

    Without `access`, bursts go out at once: an outside TNC does its own waiting for the channel.
    """

    def __init__(
        self,
        endpoint: Endpoint,
        send: Callable[[list[bytes]], None],
        access: ChannelAccess | None = None,
    ) -> None:
        self.endpoint = endpoint
        self._send, self._access = send, access
        self._actions: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._may_have_frames = True

    def post(self, action: Callable[[], object]) -> None:
        """Have the loop's thread do something."""
        self._actions.put(action)

    def hear(self, frame: bytes, snr_db: float | None = None) -> None:
        self.post(lambda: self.endpoint.receive(frame, time.monotonic(), snr_db))

    def set_carrier(self, is_present: bool) -> None:
        if self._access:
            self._access.has_carrier = is_present
            self.post(lambda: None)

    def turn(self) -> float:
        """Send what is due, or else wait up to a second for something to happen. Gives the time."""
        now_s = time.monotonic()
        if not self._may_have_frames:
            self._wait(self.endpoint.deadline_s - now_s)
        elif self._access and not self._access.request(now_s):
            self._wait(self._access.deadline_s - now_s)
        else:
            self._transmit(now_s)
        return time.monotonic()

    def flush(self, patience_s: float) -> None:
        """Send the endpoint's last words, if the channel comes clear in time."""
        own_burst_end_s = self._access.sending_until_s if self._access else 0
        self._may_have_frames, give_up_s = True, max(time.monotonic(), own_burst_end_s) + patience_s
        while self._may_have_frames and self.turn() < give_up_s:
            pass

    def _transmit(self, now_s: float) -> None:
        self._may_have_frames = False
        if frames := self.endpoint.transmit(now_s):
            if self._access:
                self._access.gear = self.endpoint.gear
                self._access.occupy(frames, now_s)
            self._send(frames)

    def _wait(self, seconds: float) -> None:
        self._may_have_frames = True
        with contextlib.suppress(queue.Empty):
            self._actions.get(timeout=min(max(seconds, 0), _LONGEST_SLEEP_S))()
            for _ in range(self._actions.qsize()):
                self._actions.get_nowait()()
