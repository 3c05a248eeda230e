# SPDX-License-Identifier: GPL-3.0-or-later
"""A message to samples; see docs/reference/python.md."""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..blocks.packet.ax25_transmitter import PREAMBLE_S
from ..link.frames import LEAST_FRAME_BYTES, USUAL_FRAME_BYTES, split_text, ui_frame
from ..modes.transmitters import Transmitter
from ..recordings.model import Samples, check_rate
from ..transmission.payloads import Beacon, Bursts, Packets
from ..transmission.rendering import Recorder, usual_rate_hz
from .errors import as_input_errors


def encode(
    message: str | bytes | Iterable[bytes] | Bursts | Beacon,
    mode: str | Transmitter,
    sample_rate_hz: float | None = None,
    *,
    is_iq: bool = True,
    call_sign: str | None = None,
    destination: str = "CQ",
    preamble_s: float = PREAMBLE_S,
    start: datetime | None = None,
    write: Callable[[Samples], object] | None = None,
) -> Samples:
    """The samples of a transmission. Text goes in AX.25 frames, and bytes are whole frames.

    With `write`, each chunk goes there in place of the array, which is then empty.
    """
    with as_input_errors():
        sender = _sender(mode)
        if not isinstance(message, Bursts | Beacon):
            message = _payload(message, sender, call_sign, destination, preamble_s)
        rate_hz = usual_rate_hz(sender) if sample_rate_hz is None else sample_rate_hz
        check_rate("the array", rate_hz)
        chunks: list[Samples] = []
        message.record(Recorder(write or chunks.append, rate_hz, is_iq, start, sender.antennas))
    return np.concatenate(chunks) if chunks else np.empty(0, "c8" if is_iq else "f4")


def _sender(mode: str | Transmitter) -> Transmitter:
    if isinstance(mode, Transmitter):
        return mode
    from ..satellites.satyaml import named_or_described

    return named_or_described(mode)


def _payload(
    message: Any, sender: Transmitter, call_sign: str | None, destination: str, preamble_s: float
) -> Packets | Beacon:
    if sender.sends_frames:
        return Packets(sender, _frames(message, sender, call_sign, destination), preamble_s)
    if sender.is_sound or sender.modulation == "sstv":
        raise InputError(f"{sender.name} sends no message; `sstv_source` sends a picture")
    if not isinstance(message, str):
        raise InputError(f"{sender.name} sends no bytes; give its message as text")
    return Beacon([message])


def _frames(
    message: str | bytes | Iterable[bytes],
    sender: Transmitter,
    call_sign: str | None,
    destination: str,
) -> list[bytes]:
    room = sender.framing.most_bytes
    if isinstance(message, str):
        if not call_sign:
            raise InputError("text goes in AX.25 frames, which need a call_sign; or give bytes")
        header = ui_frame(call_sign, destination, b"")
        if room < len(header) + LEAST_FRAME_BYTES:
            raise InputError(f"{sender.name}: its frames are too short for call signs; give bytes")
        pieces = split_text(message, min(USUAL_FRAME_BYTES, room - len(header)))
        frames = [header + piece for piece in pieces if piece]
    else:
        is_one = isinstance(message, bytes | bytearray)
        frames = [bytes(memoryview(one)) for one in ([message] if is_one else message)]  # type: ignore[arg-type]
    if not frames or not all(frames):
        raise InputError("the message is empty, so there is nothing to send")
    if (longest := max(map(len, frames))) > room:
        raise InputError(f"a frame has {longest} bytes, and {sender.name} has room for {room}")
    return frames
