# SPDX-License-Identifier: GPL-3.0-or-later
"""The operating system's part: its clock, its network buffers and who can reach Hamlib."""

import ctypes
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .finding import Finding

PROC = Path("/proc")
WANTED_BUFFER_BYTES = {"rmem_max": 50_000_000, "wmem_max": 2_500_000}  # what UHD asks for
HAMLIB_PORTS = {4532: "rigctld", 4533: "rotctld"}

_UNSYNCHRONISED = 5  # TIME_ERROR in <sys/timex.h>
_LISTENING = "0A"


def check_computer() -> Iterator[Finding]:
    for check in _clock, _buffers, _hamlib_exposure:
        with suppress(OSError, AttributeError):  # only Linux can tell
            yield from check()


def _clock() -> Iterator[Finding]:
    state = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512))  # zeros only read
    if state == _UNSYNCHRONISED:
        detail = "it is not synchronised; WSPR and Doppler correction need it within a second"
        yield Finding("Clock", "warning", detail, "timedatectl set-ntp true")
    elif state >= 0:
        yield Finding("Clock", "ok", "synchronised")


def _buffers() -> Iterator[Finding]:
    small = [
        f"net.core.{name}={size}"
        for name, size in WANTED_BUFFER_BYTES.items()
        if int((PROC / "sys/net/core" / name).read_text()) < size
    ]
    if small:
        remedy = f"sysctl -w {' '.join(small)}, and put the same in /etc/sysctl.d"
        yield Finding("Network", "warning", "with such small buffers an N210 may overflow", remedy)
    else:
        yield Finding("Network", "ok", "its buffers are large enough for an N210")


def _hamlib_exposure() -> Iterator[Finding]:
    for table in sorted((PROC / "net").glob("tcp*")):
        for line in table.read_text().splitlines()[1:]:
            _, local, _, state, *_ = line.split()
            address, port = (int(part, 16) for part in local.split(":"))
            if state == _LISTENING and address == 0 and (server := HAMLIB_PORTS.get(port)):
                detail = f"anyone on the network can command {server}, on port {port}"
                yield Finding("Hamlib", "warning", detail, f"start {server} with -T 127.0.0.1")
