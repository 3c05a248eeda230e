# SPDX-License-Identifier: GPL-3.0-or-later
"""One call sign's links in real time, over our own modem or an outside TNC."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from typing import Any, Self

from ...base.errors import Failure, InputError
from ...devices.kiss_tnc import KissTnc
from ...link.access import AccessSettings, ChannelAccess
from ...link.address import Address
from ...link.departures import Departures
from ...link.endpoint import Endpoint
from ...link.loop import LinkLoop
from ...link.settings import LinkSettings
from ...modes.transmitters import Transmitter
from .wiring import Wiring

_LAST_WORDS_S = 5.0  # for the channel to clear


@dataclass(frozen=True)
class Modem:
    """Either `tnc` or `wiring` says how frames reach the air."""

    mode: Transmitter
    wiring: Wiring
    access: Mapping[str, Any]  # the fields of AccessSettings that the user has set
    tnc: str | None = None
    serial_baud: int = 9600

    def __post_init__(self) -> None:
        if bool(self.tnc) == self.wiring.has_input:
            raise InputError("give one of --kiss, --audio-in, --udp-in and, for a radio, --freq")
        if self.tnc and self.wiring != Wiring(self.wiring.radio):
            raise InputError(
                "with --kiss, the TNC sees to audio, keying and tuning; leave them out"
            )


class LinkSession:
    """Enter it, and call `turn` over and over. Leaving it ends every link, and says so on the air.

    `monitor` is called with each frame, and whether it was sent, in the thread that calls `turn`.
    Our own modem's frames count as sent when they have gone, and a TNC's when it has them.
    """

    def __init__(
        self,
        address: Address,
        settings: LinkSettings,
        modem: Modem,
        monitor: Callable[[bytes, bool], None] = lambda frame, is_sent: None,
    ) -> None:
        self._modem, self._monitor = modem, monitor
        self._access = ChannelAccess(AccessSettings(**modem.access), modem.mode)
        timed = replace(
            settings,
            mode=modem.mode,
            turnaround_s=self._access.settings.turnaround_s,
            changes_gear=not modem.tnc,
        )
        self.endpoint = Endpoint(address, timed)
        self._loop = LinkLoop(self.endpoint, self._send, None if modem.tnc else self._access)
        self.post = self._loop.post
        self._departures: Departures[bytes] = Departures()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            if self._modem.tnc:
                self._open_tnc(self._modem.tnc, stack)
            else:
                self._open_transceiver(stack)
            stack.callback(self._say_goodbye)
            self._opened = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def turn(self) -> float:
        """Sends what is due or waits up to a second, and gives the endpoint's time."""
        self._check()
        now_s = self._loop.turn()
        self._tell_of_departures()
        return now_s

    def _open_tnc(self, address: str, stack: ExitStack) -> None:
        tnc = KissTnc(address, self._modem.serial_baud, self._hear)
        stack.callback(tnc.close)
        stack.callback(self._tell_of_departures)
        tnc.configure(self._modem.access)
        self._transmit: Callable[[list[bytes]], None] = tnc.send
        self._check: Callable[[], object] = tnc.check
        self.description = f"KISS TNC at {address}"

    def _open_transceiver(self, stack: ExitStack) -> None:
        from ...blocks.frame_bridge import FrameBridge
        from .modem import Transceiver

        modem = Transceiver(self._modem.mode, self._modem.wiring, transmits=True, repair=False)
        bridge = FrameBridge(self._hear, self._loop.set_carrier, self._access)
        modem.attach(bridge)
        stack.enter_context(modem)
        self._departures = Departures(modem.bursts_sent)
        stack.callback(self._tell_of_departures)
        stack.callback(lambda: modem.drain(self._access.sending_until_s))
        self._transmit, self._check = bridge.send, modem.poll
        self.description = modem.description

    def _hear(self, frame: bytes, snr_db: float | None = None) -> None:
        self.post(self._tell_of_departures)
        self.post(lambda: self._monitor(frame, False))
        self._loop.hear(frame, snr_db)

    def _send(self, burst: list[bytes]) -> None:
        air_s = 0 if self._modem.tnc else self._access.air_time_s(burst)
        self._departures.expect(burst, time.monotonic() + air_s)
        self._transmit(burst)

    def _tell_of_departures(self) -> None:
        for frame in self._departures.take(time.monotonic()):
            self._monitor(frame, True)

    def _say_goodbye(self) -> None:
        self.endpoint.abort()
        with suppress(Failure):
            self._check()
            self._loop.flush(_LAST_WORDS_S)
