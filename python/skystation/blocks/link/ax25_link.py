# SPDX-License-Identifier: GPL-3.0-or-later
"""AX.25 connected mode as a block."""

import threading
from typing import Any

import pmt

from ...base.errors import InputError
from ...base.ports import to_pdu
from ...link.access import AccessSettings, ChannelAccess
from ...link.address import Address, parse_path
from ...link.connection import Connection, State
from ...link.endpoint import Endpoint
from ...link.loop import LinkLoop
from ...link.parcels import MAX_PARCEL_BYTES
from ...link.settings import LinkSettings, parse_recovery
from ...modes.transmitters import Transmitter, parse_packet_mode
from ...satellites.satyaml import named_or_described
from ..forgiving import forgiving
from ..message_block import MessageBlock
from ..metadata import finite_entry, is_repaired


@forgiving()
class ax25_link(MessageBlock):
    """A reliable byte stream to one station at a time, between the `data` ports.

    It answers calls, and calls `remote` when there is data and no link. `PMT_EOF` disconnects once
    all has been acknowledged. `frames` and `carrier` join the modem; `status` tells what happens.
    """

    def __init__(
        self,
        mode: str | Transmitter,
        callsign: str,
        remote: str = "",
        path: str = "",
        modulo: int = LinkSettings.modulo,
        recovery: str = LinkSettings.recovery.value,
        window: int = 0,
        frame_bytes: int = LinkSettings.frame_bytes,
        retries: int = LinkSettings.retries,
        tx_delay_s: float = AccessSettings.tx_delay_s,
        persistence: int = AccessSettings.persistence,
        slot_s: float = AccessSettings.slot_s,
        full_duplex: bool = False,
    ) -> None:
        inputs = {"data": self._on_data, "frames": self._on_frame, "carrier": self._on_carrier}
        super().__init__(inputs, ["data", "frames", "status"])
        waiting = AccessSettings(tx_delay_s, persistence, slot_s, full_duplex)
        access = ChannelAccess(waiting, parse_packet_mode(named_or_described(mode)))
        settings = LinkSettings(
            modulo=modulo,
            recovery=parse_recovery(recovery),
            window=window or None,
            frame_bytes=frame_bytes,
            retries=retries,
            mode=access.mode,
            turnaround_s=waiting.turnaround_s,
        )
        endpoint = Endpoint(Address.parse(callsign), settings, most_callers=1)
        self._loop = LinkLoop(endpoint, lambda burst: self._publish_burst(burst, access), access)
        self._link: Connection | None = None
        self._is_announced = False
        self.set_remote(remote)
        self.set_path(path)

    def set_remote(self, remote: str) -> None:
        """Whom to call next; empty to wait for calls only."""
        address = Address.parse(remote) if remote.strip() else None
        if address == self._loop.endpoint.address:
            raise InputError(f"{address} cannot call itself: give the two ends different SSIDs")
        self._remote = address

    def set_path(self, path: str) -> None:
        self._path = parse_path(path)

    def start(self) -> bool:
        self._is_running = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        return True

    def stop(self) -> bool:
        self._is_running = False
        self._loop.post(lambda: None)
        self._thread.join()
        return True

    def _on_frame(self, pdu: Any) -> None:
        if (frame := self._bytes_of(pdu)) and not is_repaired(pdu):
            self._loop.hear(frame, finite_entry(pdu, "snr_db"))

    def _on_carrier(self, is_present: Any) -> None:
        self._loop.set_carrier(pmt.eq(is_present, pmt.PMT_T))

    def _on_data(self, message: Any) -> None:
        if pmt.is_eof_object(message):
            self._loop.post(self._close)
        elif data := self._bytes_of(message, line_end=b"\r"):
            self._loop.post(lambda: self._write(data))

    def _run(self) -> None:
        while self._is_running:
            self._loop.turn()
            self._follow_links()

    def _close(self) -> None:
        if self._link:
            self._link.close()

    def _write(self, data: bytes) -> None:
        self._follow_links()
        if self._link is None and self._remote:
            self._link = self._loop.endpoint.connect(self._remote, self._path)
            self._report(f"calling {self._remote}")
        if self._link is None:
            self._report(f"{len(data)} bytes not sent: no station is connected")
        elif self._link.pending_bytes + len(data) > MAX_PARCEL_BYTES:
            self._link.abort()  # dropping only these bytes would leave a hole in the stream
            self._report(f"{len(data)} bytes not sent: too much is waiting")
        else:
            self._link.write(data)

    def _follow_links(self) -> None:
        self._link = self._link or self._loop.endpoint.accept()
        while link := self._link:
            if link.state is State.CONNECTED and not self._is_announced:
                self._is_announced = True
                self._report(f"connected to {link.remote}")
            if data := link.read():
                self._publish("data", to_pdu(data, {"source": str(link.remote)}))
            if link.ending is None:
                return
            self._report(link.epitaph)
            self._link, self._is_announced = self._loop.endpoint.accept(), False

    def _report(self, news: str) -> None:
        self._publish_line(news, "status")
