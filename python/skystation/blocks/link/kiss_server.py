# SPDX-License-Identifier: GPL-3.0-or-later
"""A KISS TNC on TCP."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pmt

from ...base.network import LOOPBACK
from ...base.ports import to_pdu
from ...link import kiss
from ...link.access import LONGEST_DELAY_S, AccessSettings, ChannelAccess
from ...link.address import Address
from ...link.departures import Departures
from ...link.kiss_clients import Identifier, Outgoing
from ...modes.transmitters import Transmitter, parse_packet_mode
from ...satellites.satyaml import named_or_described
from ..forgiving import forgiving
from ..message_block import MessageBlock
from ..metadata import is_repaired
from .kiss_hub import KissHub

_log = logging.getLogger(__name__)


@forgiving(tx_delay_s=(0, LONGEST_DELAY_S), persistence=(0, 255), slot_s=(0, LONGEST_DELAY_S))
class kiss_server(MessageBlock):
    """Frames into `frames` go to every client. Theirs leave `frames` when the channel is clear.

    `carrier` takes the receiver's true and false. Clients may change the last four settings.
    With a `callsign`, an ID frame is added whenever ten minutes of sending would pass without it.
    Each frame leaves `sent`, and is acknowledged if its client asked, when its burst is over.
    """

    def __init__(
        self,
        mode: str | Transmitter,
        port: int = kiss.TCP_PORT,
        host: str = LOOPBACK,
        callsign: str = "",
        pass_repaired: bool = False,
        tx_delay_s: float = AccessSettings.tx_delay_s,
        persistence: int = AccessSettings.persistence,
        slot_s: float = AccessSettings.slot_s,
        full_duplex: bool = False,
    ) -> None:
        inputs = {"frames": self._on_frame, "carrier": self._on_carrier}
        super().__init__(inputs, ["frames", "sent"])
        self._departures: Departures[Outgoing] = Departures()
        settings = AccessSettings(tx_delay_s, persistence, slot_s, full_duplex)
        sender = parse_packet_mode(named_or_described(mode))
        self._access, self._framing = ChannelAccess(settings, sender), sender.framing
        self._identifier = (
            Identifier(Address.parse(callsign), self._framing.most_bytes) if callsign else None
        )
        self._pass_repaired = pass_repaired
        self._hub = KissHub(host, port, self._access, self._transmit, sender.contents == "ax25")

    def port(self) -> int:
        """The TCP port, which the system chose if 0 was asked for."""
        return self._hub.port

    def confirm_by(self, bursts_sent: Callable[[], int]) -> None:
        """Has a burst count as over when this count rises, not when its air time has passed."""
        self._departures = Departures(bursts_sent)

    def set_pass_repaired(self, pass_repaired: bool) -> None:
        self._pass_repaired = pass_repaired

    def set_tx_delay_s(self, tx_delay_s: float) -> None:
        self._access.settings = replace(self._access.settings, tx_delay_s=tx_delay_s)

    def set_persistence(self, persistence: int) -> None:
        self._access.settings = replace(self._access.settings, persistence=persistence)

    def set_slot_s(self, slot_s: float) -> None:
        self._access.settings = replace(self._access.settings, slot_s=slot_s)

    def set_full_duplex(self, full_duplex: bool) -> None:
        self._access.settings = replace(self._access.settings, full_duplex=full_duplex)

    def start(self) -> bool:
        self._is_watching = False
        self._hub.start()
        return True

    def stop(self) -> bool:
        super().stop()
        self._hub.stop()
        return True

    def _on_frame(self, pdu: Any) -> None:
        if (frame := self._bytes_of(pdu)) and (self._pass_repaired or not is_repaired(pdu)):
            self._hub.broadcast(frame)

    def _on_carrier(self, is_present: Any) -> None:
        self._access.has_carrier = pmt.eq(is_present, pmt.PMT_T)

    def _transmit(self, burst: list[Outgoing]) -> None:
        if not (burst := [one for one in burst if self._can_carry(one.frame)]):
            return
        if self._identifier:
            signed = self._identifier.signed([one.frame for one in burst], time.monotonic())
            burst += map(Outgoing, filter(self._can_carry, signed[len(burst) :]))
        frames = [one.frame for one in burst]
        self._access.occupy(frames, time.monotonic())
        self._departures.expect(burst, self._access.sending_until_s)
        self._publish_burst(frames, self._access)
        if not self._is_watching:
            self._hub.every_moment(self._tell_of_departures)

    def _can_carry(self, frame: bytes) -> bool:
        """The framer would drop such a frame too, but it would then be reported as sent."""
        if refusal := self._framing.refusal_of(frame):
            _log.warning("dropped a frame from a KISS client: %s", refusal)
        return not refusal

    def _tell_of_departures(self) -> bool:
        for frame, acknowledge in self._departures.take(time.monotonic()):
            self._publish("sent", to_pdu(frame))
            if acknowledge:
                acknowledge()
        self._is_watching = bool(self._departures)
        return not self._is_watching
