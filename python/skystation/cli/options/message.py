# SPDX-License-Identifier: GPL-3.0-or-later
"""What `encode` and `send` share: the message, and who it is from and to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ...base.errors import InputError
from ...base.terminal import note
from ...base.text import read_bytes
from ...link.frames import MAX_INFO_BYTES, split_text, ui_frame
from ...modes.transmitters import Transmitter
from ...products.pictures.pieces import LOSSLESS, MAX_SIDE_PIXELS
from .common import FILE, MODE, Number, option_group, setting
from .wspr import compose, tone_option

if TYPE_CHECKING:
    from ...transmission.payloads import Beacon, Packets

MAX_FILE_BYTES = 16_000_000  # thirty hours at 1200 baud
LEAST_FRAME_BYTES = 16


@dataclass(frozen=True)
class Message:
    """One of `text`, `file` and `image` is set."""

    named_mode: Transmitter | None
    description: Path | None
    source: str | None
    destination: str
    via: str
    text: str | None
    file: Path | None
    image: Path | None
    quality: int
    max_side: int
    frame_bytes: int
    preamble_s: float
    tone_hz: float

    def __post_init__(self) -> None:
        if sum(content is not None for content in (self.text, self.file, self.image)) != 1:
            raise InputError("give one of --text, --file and --image")

    @cached_property
    def mode(self) -> Transmitter:
        if self.named_mode and not self.description:
            return self.named_mode
        if self.named_mode or not self.description:
            raise InputError("give one of --mode and --transmitters")
        from ...satellites.satyaml import read_listing

        listing = read_listing(self.description)
        if not listing.transmitters:
            raise InputError("; ".join(listing.unsupported))
        return listing.transmitters[0]

    def payload(self) -> Packets | Beacon:
        from ...transmission.payloads import Beacon, Packets

        if self.mode.sends_frames:
            return Packets(self.mode, self._frames(), self.preamble_s)
        return Beacon(compose(self.text, self.source), self.tone_hz)

    def _frames(self) -> list[bytes]:
        if not self.source:
            raise InputError("give your call sign with --from")
        room = self.mode.framing.most_bytes - len(
            ui_frame(self.source, self.destination, b"", self.via)
        )
        if room < LEAST_FRAME_BYTES:
            raise InputError(
                f"{self.mode.name}: its frames are too short for call signs and a payload"
            )
        pieces = self._pieces(min(self.frame_bytes, room))
        if not pieces:
            raise InputError(f"{self.file or '--text'}: is empty, so there is nothing to send")
        return [ui_frame(self.source, self.destination, piece, self.via) for piece in pieces]

    def _pieces(self, size: int) -> list[bytes]:
        if self.image is not None:
            return _picture_payloads(self.image, size, self.quality, self.max_side)
        if self.file is not None:
            data = read_bytes(self.file, MAX_FILE_BYTES)
            return [data[start : start + size] for start in range(0, len(data), size)]
        return split_text(self.text or "", size)


def _picture_payloads(path: Path, frame_bytes: int, quality: int, max_side: int) -> list[bytes]:
    from ...products.pictures.files import read_picture
    from ...products.pictures.tiles import cut_picture

    picture = read_picture(path)
    if max(picture.size) > max_side:
        picture.thumbnail((max_side, max_side))
        note(f"{path}: scaled down to {picture.width}×{picture.height}; --max-side sets the limit")
    return [bytes(piece) for piece in cut_picture(picture, frame_bytes, quality)]


message_options = option_group(
    "message",
    Message,
    click.option(
        "--mode", "named_mode", type=MODE, help="bpskN, fskN, afskN, hf, skywaveN or wspr."
    ),
    click.option(
        "--transmitters",
        "description",
        type=FILE,
        help="Send as this SatYAML file's first transmitter, in place of --mode.",
    ),
    click.option("--from", "source", metavar="CALL", help="Your call sign."),
    click.option("--to", "destination", metavar="CALL", default="CQ", show_default=True),
    click.option("--via", metavar="CALL,...", default="", help="Repeaters."),
    click.option("--text", help="Text, or a WSPR message such as 'K1ABC FN42 37'."),
    click.option("--file", type=FILE, help="A file, whose bytes are sent as they are."),
    click.option("--image", type=FILE, help="A picture."),
    setting(
        "--quality",
        "quality",
        click.IntRange(1, LOSSLESS),
        85,
        f"Of the picture, as in JPEG; {LOSSLESS} is lossless.",
    ),
    setting(
        "--max-side",
        "max_side",
        click.IntRange(8, MAX_SIDE_PIXELS),
        640,
        "Scale a larger picture down to this many pixels.",
    ),
    setting(
        "--frame-bytes",
        "frame_bytes",
        click.IntRange(LEAST_FRAME_BYTES, MAX_INFO_BYTES),
        256,
        "Of payload in a frame, at most.",
    ),
    setting("--preamble", "preamble_s", Number(0, 60), 0.25, "Seconds of flags before a burst."),
    tone_option,
)
