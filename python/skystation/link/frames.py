# SPDX-License-Identifier: GPL-3.0-or-later
"""AX.25 2.2 frames: I, S and U, modulo 8 and 128. Bytes here never include flags or FCS."""

from __future__ import annotations

import enum
from dataclasses import dataclass, replace

from ..base.errors import InputError
from .address import ADDRESS_BYTES, MAX_REPEATERS, Address, parse_path

PID_TEXT = 0xF0  # no layer 3
PID_SEGMENT = 0x08
DEFAULT_INFO_BYTES = 256
LEAST_FRAME_BYTES, USUAL_FRAME_BYTES = 16, 256  # of payload
MAX_INFO_BYTES = 2048

_POLL_BIT = 0x10
_COMMON_PIDS = frozenset({0xCC, 0xCD, 0xCF, PID_TEXT})  # IP, ARP, NET/ROM, text


class Kind(enum.Enum):
    """Frame types. A value is the control field without its sequence numbers and P/F bit."""

    I = 0x00  # noqa: E741
    RR = 0x01
    RNR = 0x05
    REJ = 0x09
    SREJ = 0x0D
    UI = 0x03
    DM = 0x0F
    SABM = 0x2F
    DISC = 0x43
    UA = 0x63
    SABME = 0x6F
    FRMR = 0x87
    XID = 0xAF
    TEST = 0xE3
    UNKNOWN = 0xFF  # the undefined control byte is kept at the start of `info`

    @property
    def is_numbered(self) -> bool:
        """Whether the frame carries N(R): the I and S frames."""
        return self.value & 3 != 3


_KINDS = {kind.value: kind for kind in Kind}


@dataclass(frozen=True)
class Frame:
    """One frame. `bytes(frame)` encodes it and `parse` reads it back."""

    destination: Address
    source: Address
    kind: Kind = Kind.UI
    info: bytes = b""
    pid: int | None = None
    path: tuple[Address, ...] = ()
    repeated: int = 0  # how many stations of the path have passed it on
    is_command: bool | None = True  # None before AX.25 2.0, which did not say
    poll: bool = False  # P in a command, F in a response
    send_number: int = 0  # N(S)
    receive_number: int = 0  # N(R)
    modulo: int = 8

    def __bytes__(self) -> bytes:
        pid = b"" if self.pid is None else bytes([self.pid])
        return self._addresses() + self._control() + pid + self.info

    def _addresses(self) -> bytes:
        fields = [
            (self.destination, self.is_command is True),
            (self.source, self.is_command is False),
            *((repeater, hop < self.repeated) for hop, repeater in enumerate(self.path)),
        ]
        return b"".join(
            address.encode(top_bit, last=count == len(fields))
            for count, (address, top_bit) in enumerate(fields, 1)
        )

    def _control(self) -> bytes:
        if self.kind is Kind.UNKNOWN:
            return b""
        if not self.kind.is_numbered:
            return bytes([self.kind.value | self.poll << 4])
        low = self.send_number << 1 if self.kind is Kind.I else self.kind.value
        if self.modulo == 128:
            return bytes([low, self.receive_number << 1 | self.poll])
        return bytes([self.receive_number << 5 | self.poll << 4 | low])


def parse(data: bytes, modulo: int | None = None) -> Frame | None:
    """Read a frame; None if it breaks the address rules or has no control field.

    Only the two ends of a link know its modulo. Without one, it is judged from the frame.
    """
    frame = _parse_addresses(data)
    if frame is None:
        return None
    body = data[(2 + len(frame.path)) * ADDRESS_BYTES :]
    if not body:
        return None
    if body[0] & 3 == 3:
        return _parse_unnumbered(frame, body)
    return _parse_numbered(frame, body, modulo or _likely_modulo(body))


def ui_frame(source: str, destination: str, info: bytes, path: str = "") -> bytes:
    """An unacknowledged frame, from addresses as people write them."""
    if len(info) > MAX_INFO_BYTES:
        raise InputError(f"a frame holds at most {MAX_INFO_BYTES} bytes, not {len(info)}")
    addresses = Address.parse(destination), Address.parse(source)
    return bytes(Frame(*addresses, Kind.UI, info, PID_TEXT, parse_path(path)))


def split_text(text: str, frame_bytes: int = DEFAULT_INFO_BYTES) -> list[bytes]:
    """Cut text into UTF-8 pieces that each fit a frame and can each be read alone."""
    return split_bytes(text.encode("utf-8", "replace"), frame_bytes)


def split_bytes(data: bytes, frame_bytes: int) -> list[bytes]:
    """Cut any bytes into pieces that each fit a frame, between characters if they are UTF-8."""
    if not 4 <= frame_bytes <= MAX_INFO_BYTES:
        raise InputError(f"a frame holds 4 to {MAX_INFO_BYTES} bytes of text, not {frame_bytes}")
    pieces, start = [], 0
    while start < len(data):
        end = start + frame_bytes
        cuts = (cut for cut in range(end, end - 4, -1) if not _is_inside_character(data, cut))
        end = next(cuts, end)
        pieces.append(data[start:end])
        start = end
    return pieces


def _is_inside_character(data: bytes, index: int) -> bool:
    return index < len(data) and data[index] & 0xC0 == 0x80


def _parse_addresses(data: bytes) -> Frame | None:
    addresses, top_bits = [], []
    for start in range(0, (2 + MAX_REPEATERS) * ADDRESS_BYTES, ADDRESS_BYTES):
        field = data[start : start + ADDRESS_BYTES]
        address = Address.decode(field)
        if address is None:
            return None
        addresses.append(address)
        top_bits.append(field[6] >= 0x80)
        if field[6] & 1:
            break
    else:
        return None
    if len(addresses) < 2:
        return None
    return Frame(
        destination=addresses[0],
        source=addresses[1],
        path=tuple(addresses[2:]),
        repeated=max((hop for hop, used in enumerate(top_bits[2:], 1) if used), default=0),
        is_command=None if top_bits[0] == top_bits[1] else top_bits[0],
    )


def _parse_unnumbered(frame: Frame, body: bytes) -> Frame:
    kind = _KINDS.get(body[0] & ~_POLL_BIT)
    if kind is None:
        return replace(frame, kind=Kind.UNKNOWN, info=body)
    return _with_payload(replace(frame, kind=kind, poll=bool(body[0] & _POLL_BIT)), body[1:])


def _parse_numbered(frame: Frame, body: bytes, modulo: int) -> Frame:
    if modulo == 128:
        if len(body) < 2 or (body[0] & 1 and body[0] > 0x0F):
            return replace(frame, kind=Kind.UNKNOWN, info=body)
        low, poll, receive_number, rest = body[0], body[1] & 1, body[1] >> 1, body[2:]
    else:
        low, poll, receive_number, rest = body[0] & 15, body[0] & _POLL_BIT, body[0] >> 5, body[1:]
    numbered = replace(
        frame,
        kind=_KINDS[low] if low & 1 else Kind.I,
        poll=bool(poll),
        send_number=0 if low & 1 else low >> 1,
        receive_number=receive_number,
        modulo=modulo,
    )
    return _with_payload(numbered, rest)


def _with_payload(frame: Frame, rest: bytes) -> Frame:
    if rest and frame.kind in (Kind.I, Kind.UI):
        return replace(frame, pid=rest[0], info=rest[1:])
    return replace(frame, info=rest)


def _likely_modulo(body: bytes) -> int:
    """A second control byte lengthens an S frame, and moves an I frame's PID along."""
    if body[0] & 1:
        is_extended = body[0] <= 0x0F and (len(body) == 2 or body[0] == Kind.SREJ.value)
        return 128 if is_extended and len(body) > 1 else 8
    is_extended = len(body) > 2 and body[2] == PID_TEXT and body[1] not in _COMMON_PIDS
    return 128 if is_extended else 8


def transmitting_station(data: bytes) -> str:
    """The last repeater that has passed the frame on, or else its source; empty if not AX.25."""
    frame = parse(data)
    return str((frame.source, *frame.path)[frame.repeated]) if frame else ""
