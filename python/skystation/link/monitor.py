# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames as one line of text each, in the form that a TNC's monitor shows."""

from __future__ import annotations

from ..base.text import printable
from .address import Address
from .frames import PID_TEXT, Frame, Kind, parse

_REMEMBERED_LINKS = 256
_MOST_ODD_BYTES = 8  # of those that are no text, in a frame that is still shown as text


def escape(data: bytes) -> str:
    """Text that is safe in a terminal, with <0x0d> for what does not print. Binary data is hex."""
    try:
        text = data.decode("utf-8")
    except UnicodeDecodeError:
        # In binary data, a valid multi-byte sequence is an accident rather than a letter.
        text = "".join(chr(byte) if byte < 128 else f"<0x{byte:02x}>" for byte in data)
        odd = sum(byte >= 128 for byte in data)
    else:
        odd = 0
    odd += sum(letter < " " and letter not in "\t\r\n" for letter in text)
    is_binary = odd > min(_MOST_ODD_BYTES, len(data) / 2)
    return data.hex(" ") if is_binary else printable(text)


def describe(data: bytes) -> dict[str, object]:
    """What a frame says, for JSON; nothing if it breaks the address rules."""
    frame = parse(data)
    if frame is None:
        return {}
    fields: dict[str, object] = {
        "source": str(frame.source),
        "destination": str(frame.destination),
        "path": _path(frame),
        "type": frame.kind.name,
    }
    if frame.pid is not None:
        fields["text"] = frame.info.decode("utf-8", "backslashreplace")
    return fields


class Monitor:
    """Writes a frame as `SOURCE>DESTINATION,REPEATER*:text`, or as hex if it breaks the address
    rules. It learns the modulo of each link whose set-up it overhears."""

    def __init__(self) -> None:
        self._modulos: dict[frozenset[Address], int] = {}

    def text(self, data: bytes) -> str:
        frame = parse(data)
        if frame is None:
            return _line(data, None)
        stations = frozenset((frame.source, frame.destination))
        if frame.kind in (Kind.SABM, Kind.SABME, Kind.DISC, Kind.DM):
            self._modulos.pop(stations, None)
        if frame.kind in (Kind.SABM, Kind.SABME):
            self._modulos[stations] = 8 if frame.kind is Kind.SABM else 128
            if len(self._modulos) > _REMEMBERED_LINKS:
                del self._modulos[next(iter(self._modulos))]
        return _line(data, parse(data, self._modulos.get(stations)))


def _line(data: bytes, frame: Frame | None) -> str:
    if frame is None:
        return data.hex(" ")
    header = ",".join([f"{frame.source}>{frame.destination}", *_path(frame)])
    if frame.kind is Kind.UI and frame.pid == PID_TEXT and not frame.poll:
        return f"{header}:{escape(frame.info)}"
    header += f" <{' '.join(_control_words(frame))}>"
    if not frame.info:
        return header
    is_binary = frame.kind in (Kind.SREJ, Kind.XID, Kind.FRMR)
    return f"{header}:{frame.info.hex(' ') if is_binary else escape(frame.info)}"


def _path(frame: Frame) -> list[str]:
    """A star marks the repeater that was heard."""
    return [f"{name}{'*' * (hop == frame.repeated)}" for hop, name in enumerate(frame.path, 1)]


def _control_words(frame: Frame) -> list[str]:
    words = [frame.kind.name]
    if frame.is_command is not None:
        words.append("C" if frame.is_command else "R")
    if frame.poll:
        words.append("F" if frame.is_command is False else "P")
    if frame.kind is Kind.I:
        words.append(f"S{frame.send_number}")
    if frame.kind.is_numbered:
        words.append(f"R{frame.receive_number}")
    if frame.pid not in (None, PID_TEXT):
        words.append(f"pid={frame.pid:02X}")
    return words
