# SPDX-License-Identifier: GPL-3.0-or-later
"""`decode`, `combine`, `scan` and `encode` as one call each; see docs/reference/python.md."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .base.errors import InputError, describe
from .base.units import parse_time
from .blocks.packet.ax25_transmitter import PREAMBLE_S
from .link.frames import LEAST_FRAME_BYTES, USUAL_FRAME_BYTES, split_text, ui_frame
from .modes.transmitters import Transmitter, parse_modes, with_distinct_names
from .reception.batch import open_playback
from .reception.channel import Channel
from .reception.combining import CombinedReplay
from .reception.replay import Playback, Replay, Scan, replay_all
from .recordings import Hints, Recording
from .recordings.arrays import array_recording
from .results.heard import Heard
from .results.signals import Signal
from .satellites.directory import Directory
from .satellites.satyaml import named_or_described
from .transmission import payloads
from .transmission.rendering import render, usual_rate_hz

if TYPE_CHECKING:
    from .orbit import Satellite, Station

Source = str | os.PathLike[str] | NDArray[Any] | Recording

# Messages name the command's options, and a program knows them as these arguments.
_ARGUMENTS = {
    "--rate": "sample_rate_hz",
    "--freq": "centre_hz",
    "--start": "start",
    "--format": "sample_format",
    "--swap-iq": "swap_iq",
    "--iq": "is_iq=True",
    "--audio": "is_iq=False",
    "--audio-channel": "audio_channel",
}


def decode(
    source: Source, sample_rate_hz: float | None = None, mode: str = "auto", **options: Any
) -> list[Heard]:
    """All that a recording or an array holds. The options are those of `iter_decode`."""
    return list(iter_decode(source, sample_rate_hz, mode, **options))


def iter_decode(
    source: Source,
    sample_rate_hz: float | None = None,
    mode: str = "auto",
    *,
    transmitters: str | os.PathLike[str] | None = None,
    satellite: Satellite | None = None,
    station: Station | None = None,
    search_hz: float | None = None,
    repair: bool = True,
    **hints: Any,
) -> Iterator[Heard]:
    """Gives each result as it is found, so that no length of recording fills the memory.

    `transmitters` is a SatYAML file. With `satellite` and `station` the Doppler shift is taken out.
    The other keywords are the fields of `recordings.Hints`.
    """
    with _as_input_errors():
        channel = Channel(_sought(mode, transmitters), search_hz=search_hz, repair=repair)
        if satellite or station:
            if not (satellite and station):
                raise InputError("Doppler correction needs both satellite and station")
            channel = channel.following(satellite, station)
        known = _hints(sample_rate_hz, **hints)
        opened = _opened(source, known)
        for step in _played(
            open_playback(opened, known, [channel])
            if isinstance(opened, str)
            else Replay(opened, known, [channel])
        ):
            while step.heard:
                yield step.heard.popleft()


def combine(
    sources: Iterable[Source],
    sample_rate_hz: float | None = None,
    mode: str = "auto",
    *,
    transmitters: str | os.PathLike[str] | None = None,
    skew_s: float | None = None,
    search_hz: float | None = None,
    repair: bool = True,
    **hints: Any,
) -> list[Heard]:
    """All that several stations' recordings of the same transmissions hold together.

    Their clocks may be `skew_s` apart. The other keywords are those of `iter_decode`.
    """
    with _as_input_errors():
        if isinstance(sources, str | os.PathLike):
            raise InputError("give a list of recordings, not one path")
        channel = Channel(_sought(mode, transmitters), search_hz=search_hz, repair=repair)
        known = _hints(sample_rate_hz, **hints)
        opened = [_opened(one, known) for one in sources]
        combined = CombinedReplay(opened, known, [channel], skew_s)
        for _ in _played(combined):
            pass
        return list(combined.heard)


def scan(source: Source, sample_rate_hz: float | None = None, **hints: Any) -> list[Signal]:
    """The signals in a recording or an array, decoded or not, in order of time."""
    with _as_input_errors():
        known = _hints(sample_rate_hz, **hints)
        scanning = Scan(_opened(source, known), known)
        for _ in _played(scanning):
            pass
        return scanning.in_order()


def encode(
    message: str | bytes | Iterable[bytes],
    mode: str,
    sample_rate_hz: float | None = None,
    *,
    is_iq: bool = True,
    call_sign: str | None = None,
    destination: str = "CQ",
    preamble_s: float = PREAMBLE_S,
) -> NDArray[Any]:
    """The samples of a transmission. Text goes in AX.25 frames, and bytes are whole frames."""
    with _as_input_errors():
        sender = named_or_described(mode)
        payload: payloads.Packets | payloads.Beacon
        if sender.sends_frames:
            frames = _frames(message, sender, call_sign, destination)
            payload = payloads.Packets(sender, frames, preamble_s)
        elif sender.is_sound or sender.modulation == "sstv":
            raise InputError(f"{sender.name} sends no message; `sstv_source` sends a picture")
        elif isinstance(message, str):
            payload = payloads.Beacon([message])
        else:
            raise InputError(f"{sender.name} sends no bytes; give its message as text")
        rate_hz = usual_rate_hz(sender) if sample_rate_hz is None else sample_rate_hz
        return render(payload.record, rate_hz, is_iq, sender.antennas)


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


def _sought(mode: str, transmitters: str | os.PathLike[str] | None) -> tuple[Transmitter, ...]:
    """Described transmitters replace `auto`, and add to a named mode."""
    if transmitters is None:
        return parse_modes(mode)
    listings = Directory([Path(transmitters)]).described
    described = with_distinct_names(one for listing in listings for one in listing.transmitters)
    return (*described, *(() if described and mode == "auto" else parse_modes(mode)))


def _hints(sample_rate_hz: float | None, start: datetime | str | None = None, **more: Any) -> Hints:
    time = parse_time(start) if isinstance(start, str) else start
    return Hints(sample_rate_hz, start=time, **more)


def _opened(source: Source, hints: Hints) -> str | Recording:
    if isinstance(source, np.ndarray):
        return array_recording(source, hints)
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    if isinstance(source, Recording):
        return source
    raise InputError(f"give a path or a NumPy array, not a {type(source).__name__}")


def _played(playback: Playback) -> Iterator[Playback]:
    with closing(replay_all([playback.path], lambda _: playback, jobs=1)) as steps:
        yield from steps
    if playback.error:
        raise playback.error


@contextmanager
def _as_input_errors() -> Iterator[None]:
    """A C++ block refuses with ValueError, and a file with OSError."""
    try:
        yield
    except ValueError as error:
        message = re.sub(r"--[a-z-]+", lambda one: _ARGUMENTS.get(one[0], one[0]), str(error))
        raise InputError(message) from None
    except OSError as error:
        raise InputError(describe(error)) from error
