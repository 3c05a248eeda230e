# SPDX-License-Identifier: GPL-3.0-or-later
"""Network addresses as users write them, and ports taken with errors that say what to do."""

import errno
import logging
import re
import socket

from .errors import Failure, InputError

log = logging.getLogger(__name__)

LOOPBACK = "127.0.0.1"
GQRX_PORT = 7355
SDRPP_PORT = 1234
RIGCTLD_PORT = 4532
ROTCTLD_PORT = 4533
CELESTRAK_URL = "https://celestrak.org/NORAD/elements/gp.php"


def parse_endpoint(text: str, default_port: int) -> tuple[str, int]:
    """The host and port of `HOST:PORT`, `[IPV6]:PORT`, `HOST`, or `PORT` on this computer."""
    found = re.fullmatch(r"(?:\[([^]]+)]|(\w[\w.-]*)?)(?::([0-9]{1,9}))?", text.strip())
    if not found or not text.strip():
        raise InputError(f"{text!r} is not an address; write it like {LOOPBACK}:{default_port}")
    host, port = found[1] or found[2] or "", found[3]
    if port is None and re.fullmatch("[0-9]{1,9}", host):
        host, port = "", host
    return host or LOOPBACK, _checked(int(port or default_port))


def _checked(port: int) -> int:
    if not 0 <= port <= 65535:
        raise InputError(f"a port is 0 to 65535, not {port}")
    return port


def resolve(host: str, port: int, kind: int) -> tuple[int, tuple[str, int]]:
    """The address family and socket address of a host, IPv4 if it has both."""
    try:
        family, _, _, _, address = min(socket.getaddrinfo(host, _checked(port), type=kind))
    except (OSError, UnicodeError) as error:
        raise InputError(f"{host!r} is not a known host; try {LOOPBACK}") from error
    return family, (str(address[0]), port)


def bind(host: str, port: int, kind: int) -> socket.socket:
    """A TCP socket that listens, or a UDP one that receives. Port 0 takes any that is free."""
    family, address = resolve(host, port, kind)
    try:
        return _bound(family, address, kind)
    except OSError as error:
        problem = f"cannot listen on {host}:{port}: {error.strerror}"
        if error.errno == errno.EADDRINUSE:
            raise Failure(f"{problem}; stop the other program or choose another port") from error
        raise InputError(f"{problem}; choose an address and port of this computer") from error


def bind_both(host: str, port: int, kind: int) -> list[socket.socket]:
    """As `bind`, with IPv6's loopback beside IPv4's: to many programs `localhost` means that."""
    first = bind(host, port, kind)
    address, port = first.getsockname()[:2]
    if address in (LOOPBACK, "0.0.0.0"):
        try:
            return [first, _bound(socket.AF_INET6, ("::1", port), kind)]
        except OSError as error:  # most often, the computer has no IPv6
            if error.errno == errno.EADDRINUSE:
                log.warning(
                    "another program has [::1]:%d, so use %s, not localhost", port, LOOPBACK
                )
    return [first]


def _bound(family: int, address: tuple[str, int], kind: int) -> socket.socket:
    bound = socket.socket(family, kind)
    try:
        bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, kind == socket.SOCK_STREAM)
        bound.bind(address)
        if kind == socket.SOCK_STREAM:
            bound.listen()
    except OSError:
        bound.close()
        raise
    return bound
