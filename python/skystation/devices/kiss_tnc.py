# SPDX-License-Identifier: GPL-3.0-or-later
"""Somebody else's KISS TNC, on TCP or a serial port."""

import os
import select
import socket
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any

from ..base.errors import Failure, InputError
from ..base.network import parse_endpoint
from ..link import kiss
from ..link.access import AccessSettings

_POLL_S = 0.1
_PATIENCE_S = 10.0
_GOODBYE_S = 0.3


class KissTnc:
    """`address` is HOST:PORT or a device's path. A thread calls `hear` with each frame."""

    def __init__(self, address: str, serial_baud: int, hear: Callable[[bytes], None]) -> None:
        self._address, self._hear = address, hear
        is_serial = "/" in address
        self._descriptor = _open_serial(address, serial_baud) if is_serial else _connect(address)
        os.set_blocking(self._descriptor, False)
        self._is_open = True
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def configure(self, changes: Mapping[str, Any]) -> None:
        """Set these fields of `AccessSettings`, and leave the TNC's other settings alone."""
        commands = AccessSettings(**changes).as_commands()
        self._write(b"".join(commands[name] for name in changes))

    def send(self, burst: list[bytes]) -> None:
        self._write(b"".join(map(kiss.encode, burst)))

    def check(self) -> None:
        if not self._reader.is_alive():
            raise Failure(f"lost the TNC at {self._address}")

    def close(self) -> None:
        time.sleep(_GOODBYE_S)  # some TNCs drop what they have not read when a client leaves
        self._is_open = False
        self._reader.join()
        os.close(self._descriptor)

    def _write(self, data: bytes) -> None:
        try:
            while data:
                if not select.select([], [self._descriptor], [], _PATIENCE_S)[1]:
                    raise Failure(f"the TNC at {self._address} takes no more data")
                data = data[os.write(self._descriptor, data) :]
        except OSError as error:
            raise Failure(f"lost the TNC at {self._address}: {error.strerror}") from error

    def _read(self) -> None:
        decoder = kiss.Decoder()
        while self._is_open:
            if not select.select([self._descriptor], [], [], _POLL_S)[0]:
                continue
            try:
                chunk = os.read(self._descriptor, 4096)
            except BlockingIOError:
                continue
            except OSError:
                return
            if not chunk:
                return
            for packet in decoder.feed(chunk):
                if (packet.port, packet.command) == (0, kiss.Command.DATA):
                    self._hear(packet.data)


def _connect(address: str) -> int:
    host, port = parse_endpoint(address, kiss.TCP_PORT)
    try:
        connection = socket.create_connection((host, port), _PATIENCE_S)
    except OSError as error:
        cause = error.strerror or error
        raise Failure(f"no KISS TNC at {host}:{port}: {cause}; start it first") from error
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return connection.detach()


def _open_serial(device: str, baud: int) -> int:
    import serial

    try:
        with serial.Serial(device, baud) as port:
            return os.dup(port.fileno())
    except (ValueError, OverflowError) as error:
        raise InputError(f"a serial port cannot run at {baud} baud; try 9600 or 115200") from error
    except serial.SerialException as error:
        if error.errno:
            raise OSError(error.errno, os.strerror(error.errno), device) from error
        raise InputError(f"{device} is not a serial port") from error
