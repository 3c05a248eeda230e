# SPDX-License-Identifier: GPL-3.0-or-later
"""The XID exchange, in which the ends of a link say what they can do (AX.25 2.2, 4.3.3.7)."""

from __future__ import annotations

import enum
from dataclasses import dataclass

from .frames import DEFAULT_INFO_BYTES
from .settings import LinkSettings, Recovery

_HEADER = b"\x82\x80"  # general-purpose format, parameter negotiation group
_CLASSES, _FUNCTIONS, _FRAME_BITS, _WINDOW = 2, 3, 6, 8
_BALANCED_HALF_DUPLEX = 0x2100
_ALWAYS = 0x80A002  # extended addresses, TEST, 16-bit FCS, synchronous
_MODULO_BITS = {8: 0x000400, 128: 0x000800}


class Reject(enum.IntEnum):
    """How a receiver asks for lost frames, from the weakest way to the strongest."""

    GO_BACK = 0
    SELECTIVE = 1
    SELECTIVE_LIST = 2


_REJECT_BITS = {Reject.GO_BACK: 0x020000, Reject.SELECTIVE: 0x040000, Reject.SELECTIVE_LIST: 0x20}


@dataclass(frozen=True)
class Terms:
    """What one end offers, or what both have agreed."""

    reject: Reject
    window: int
    frame_bytes: int

    @classmethod
    def offered(cls, settings: LinkSettings, modulo: int) -> Terms:
        is_selective = settings.recovery is Recovery.SELECTIVE
        reject = Reject.SELECTIVE_LIST if is_selective else Reject.GO_BACK
        return cls(reject, settings.window_for(modulo), settings.frame_bytes)

    def before_negotiation(self) -> Terms:
        """What any station accepts unasked."""
        frame_bytes = min(self.frame_bytes, DEFAULT_INFO_BYTES)
        return Terms(Reject.GO_BACK, min(self.window, 32), frame_bytes)

    def agree(self, xid: bytes) -> Terms:
        """The lesser of this offer and the one in the other end's XID frame."""
        theirs, unasked = _read_parameters(xid), self.before_negotiation()
        functions = theirs.get(_FUNCTIONS, 0)
        known = [reject for reject, bit in _REJECT_BITS.items() if functions & bit]
        return Terms(
            min(self.reject, max(known, default=Reject.GO_BACK)),
            min(self.window, theirs.get(_WINDOW) or unasked.window),
            min(self.frame_bytes, theirs.get(_FRAME_BITS, 0) // 8 or unasked.frame_bytes),
        )

    def encode(self, modulo: int, is_command: bool) -> bytes:
        """A command lists every way to reject that will do; a response names the one chosen."""
        rejects = [way for way in Reject if way <= self.reject] if is_command else [self.reject]
        functions = _ALWAYS | _MODULO_BITS[modulo] | sum(_REJECT_BITS[way] for way in rejects)
        group = b"".join(
            bytes([identifier, length]) + value.to_bytes(length, "big")
            for identifier, length, value in (
                (_CLASSES, 2, _BALANCED_HALF_DUPLEX),
                (_FUNCTIONS, 3, functions),
                (_FRAME_BITS, 2, 8 * self.frame_bytes),
                (_WINDOW, 1, self.window),
            )
        )
        return _HEADER + len(group).to_bytes(2, "big") + group


def _read_parameters(xid: bytes) -> dict[int, int]:
    parameters = {}
    rest = xid[4:] if xid.startswith(_HEADER) else b""
    while len(rest) >= 2 and len(rest) >= (end := 2 + rest[1]):
        parameters[rest[0]] = int.from_bytes(rest[2:end], "big")
        rest = rest[end:]
    return parameters
