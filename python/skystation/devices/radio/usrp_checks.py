# SPDX-License-Identifier: GPL-3.0-or-later
"""What UHD lets pass without a word. The commands and the flowgraphs share these checks."""

import errno
import re
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from weakref import WeakValueDictionary

from ...base.errors import Failure
from ...config.radio import argument_values
from .port import DRIVER_ERRORS, Span

LOCK_WAIT_S = 2
_HIGHEST_LF_HZ = 50e6  # half the converters' rate; UHD reports 64 MHz, and tunes to an alias

_claims: WeakValueDictionary[str, socket.socket] = WeakValueDictionary()


def claim(arguments: str) -> list[socket.socket]:
    """Keeps this computer's other commands and flowgraphs off the radio, while the result is kept.

    UHD does not lock an N210, and opening one resets it. Each claim is a name among Linux's
    abstract sockets, which every user sees and which goes with its process.
    """
    claims = []
    for address in _addresses(arguments):
        if (held := _claims.get(address)) is None:
            held = _claims[address] = socket.socket(socket.AF_UNIX)
            try:
                held.bind(f"\0gr-skystation radio {address}")
            except OSError as error:
                del _claims[address]
                if error.errno == errno.EADDRINUSE:
                    raise Failure(
                        f"the radio at {address} is in use by another command, station or "
                        "flowgraph; stop that first"
                    ) from error
        claims.append(held)
    return claims


def _addresses(arguments: str) -> list[str]:
    values = argument_values(arguments)
    hosts = [host for key, host in values.items() if re.fullmatch(r"addr\d*", key)]
    if not hosts and values.get("type", "usrp2") == "usrp2":
        from gnuradio import uhd

        found = uhd.find(uhd.device_addr_t(arguments))
        hosts = re.findall(r"\baddr=([^,]+)", found[0].to_string()) if found else []
    with suppress(OSError, UnicodeError):
        return [socket.gethostbyname(host) for host in hosts]
    return hosts


def board_name(usrp: Any) -> str:
    """Of the daughterboard and its sockets, such as `LFRX (A)`."""
    try:
        about = usrp.get_usrp_info(0)
    except DRIVER_ERRORS:  # other makers' radios have no EEPROM for UHD to read
        return ""
    return str(about.get("rx_subdev_name") or about.get("tx_subdev_name") or "")


def frequency_span(usrp: Any) -> Span:
    span = usrp.get_freq_range(0)
    return span.start(), _HIGHEST_LF_HZ if board_name(usrp).startswith("LF") else span.stop()


def is_locked(usrp: Any, board: int) -> bool:
    """To its 10 MHz. Without that, it runs on at a frequency that may be far off."""
    reference = usrp.get_clock_source(board)
    sensor = "mimo_locked" if reference == "mimo" else "ref_locked"
    if reference == "internal" or sensor not in usrp.get_mboard_sensor_names(board):
        return True
    return bool(usrp.get_mboard_sensor(sensor, board).to_bool())


def wait_for_reference(usrp: Any) -> None:
    for board in range(usrp.get_num_mboards()):
        if not comes_true(lambda: is_locked(usrp, board), LOCK_WAIT_S):  # noqa: B023
            reference = usrp.get_clock_source(board)
            cable = "the MIMO cable" if reference == "mimo" else "the 10 MHz at REF CLOCK"
            raise Failure(
                f"the radio does not lock to its {reference} reference; check {cable}, or choose "
                "the internal one"
            )


def wait_for_synthesiser(usrp: Any, channel: int = 0) -> None:
    if "lo_locked" in usrp.get_sensor_names(channel) and not comes_true(
        lambda: usrp.get_sensor("lo_locked", channel).to_bool(), LOCK_WAIT_S
    ):
        raise Failure("the daughterboard's oscillator does not lock; check how the board is seated")


def comes_true(condition: Callable[[], bool], within_s: float) -> bool:
    deadline_s = time.monotonic() + within_s
    while not condition():
        if time.monotonic() > deadline_s:
            return False
        time.sleep(0.02)
    return True
