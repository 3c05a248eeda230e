# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames on a ZMQ socket, as gr-satellites' `--zmq_pub` gives them."""

import logging
import socket
from typing import Any

from ..base.errors import Failure
from ..base.network import resolve
from ..base.terminal import note
from ..results.heard import Heard

_log = logging.getLogger(__name__)

MOST_UNREAD_FRAMES = 20_000  # of one subscriber; four seconds of the fastest link
_LINGER_MS = 1000


class Publisher:
    """Each message is a serialised PDU, which a ZMQ SUB Message Source takes."""

    def __init__(self, host: str, port: int, keeps_repaired: bool) -> None:
        try:
            import zmq
        except ImportError:
            raise Failure("publishing on ZMQ needs the package python3-zmq") from None
        family, (address, _) = resolve(host, port, socket.SOCK_STREAM)
        context: Any = zmq.Context.instance()
        self._socket = context.socket(zmq.PUB)
        self._socket.sndhwm = MOST_UNREAD_FRAMES
        self._socket.xpub_nodrop = True  # so that the first loss is noticed
        self._socket.ipv6 = family == socket.AF_INET6
        try:
            self._socket.bind(f"tcp://{f'[{address}]' if self._socket.ipv6 else address}:{port}")
        except zmq.ZMQError as error:
            self._socket.close(0)
            raise Failure(
                f"cannot publish on {host}:{port}: {zmq.strerror(error.errno)}"
            ) from error
        self.name = f"ZMQ on {self._socket.last_endpoint.decode()}"
        self._keeps_repaired = keeps_repaired
        note(f"frames go to {self.name}")

    def write(self, heard: Heard) -> None:
        import pmt

        from ..base.ports import to_pdu

        if heard.is_passed_on(self._keeps_repaired):
            # Text from the air stays out of the metadata, since a PMT symbol is never freed.
            about = {"transmitter": heard.mode, "check": heard.check, "snr_db": heard.snr_db}
            known = {"time_s": heard.time_s, "satellite": heard.notes.get("satellite")}
            about |= {key: value for key, value in known.items() if value}
            self._send(pmt.serialize_str(to_pdu(heard.data, about)))

    def close(self) -> None:
        self._socket.close(_LINGER_MS)

    def _send(self, message: bytes) -> None:
        import zmq

        try:
            self._socket.send(message, zmq.DONTWAIT)
        except zmq.Again:
            _log.warning("%s: a subscriber has fallen behind, and will miss frames", self.name)
            self._socket.xpub_nodrop = False  # The others must not miss any.
            self._socket.send(message)
