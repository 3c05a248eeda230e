# SPDX-License-Identifier: GPL-3.0-or-later
"""AX.25 station addresses: a call sign and a secondary identifier (SSID)."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..base.errors import InputError

ADDRESS_BYTES = 7
MAX_REPEATERS = 8

_CALLSIGN = re.compile(r"[A-Z0-9]{1,6}")
_WRITTEN = re.compile(r"([A-Za-z0-9]{1,6})(?:-([0-9]{1,2}))?")
_LOW_BITS = 0x010101010101  # of a call sign, which are clear
_RESERVED_BITS = 0x60


def _invalid(text: str) -> InputError:
    return InputError(
        f"{text!r} is not an AX.25 address: give one to six letters and digits, "
        "optionally followed by -0 to -15, such as N0CALL-7"
    )


@dataclass(frozen=True)
class Address:
    """One station, written N0CALL or N0CALL-7."""

    callsign: str
    ssid: int = 0

    def __post_init__(self) -> None:
        if not _CALLSIGN.fullmatch(self.callsign) or not 0 <= self.ssid <= 15:
            raise _invalid(str(self))

    def __str__(self) -> str:
        return f"{self.callsign}-{self.ssid}" if self.ssid else self.callsign

    @classmethod
    def parse(cls, text: str) -> Address:
        """Read an address as people write it, in either letter case."""
        match = _WRITTEN.fullmatch(text.strip())
        if not match:
            raise _invalid(text)
        return cls(match[1].upper(), int(match[2] or 0))

    @classmethod
    def decode(cls, field: bytes) -> Address | None:
        """Read the seven bytes on the air; None if they break the address rules."""
        if len(field) != ADDRESS_BYTES or int.from_bytes(field[:6]) & _LOW_BITS:
            return None
        callsign = bytes(byte >> 1 for byte in field[:6]).decode("ascii").rstrip(" ")
        return cls(callsign, field[6] >> 1 & 15) if _CALLSIGN.fullmatch(callsign) else None

    def encode(self, top_bit: bool, last: bool) -> bytes:
        """The seven bytes on the air. The top bit means "command" or "has been repeated"."""
        shifted = bytes(byte << 1 for byte in self.callsign.ljust(6).encode("ascii"))
        return shifted + bytes([top_bit << 7 | _RESERVED_BITS | self.ssid << 1 | last])


def parse_path(text: str) -> tuple[Address, ...]:
    """Read a list of repeaters such as "WIDE1-1,WIDE2-1"."""
    path = tuple(Address.parse(name) for name in text.replace(",", " ").split())
    if len(path) > MAX_REPEATERS:
        raise InputError(f"the path names {len(path)} repeaters; AX.25 allows {MAX_REPEATERS}")
    return path
