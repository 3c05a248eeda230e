# SPDX-License-Identifier: GPL-3.0-or-later
"""What `encode` and `send` share: the message, and who it is from and to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ...base.errors import InputError
from ...base.terminal import note, warn
from ...base.text import parse_hex, read_bytes
from ...link.frames import (
    LEAST_FRAME_BYTES,
    MAX_INFO_BYTES,
    USUAL_FRAME_BYTES,
    split_text,
    ui_frame,
)
from ...modes.transmitters import Transmitter
from ...products.pictures.pieces import LOSSLESS, MAX_SIDE_PIXELS
from ...products.pictures.ssdv_packets import VARIANTS
from .common import FILE, Number, Parsed, option_group, setting
from .described import MODE_OR_FILE, described_transmitter, description_option
from .wspr import compose, tone_option

if TYPE_CHECKING:
    from PIL.Image import Image

    from ...transmission.payloads import Beacon, Packets
    from ...transmission.slow_scan import SlowScan

MAX_FILE_BYTES = 16_000_000  # thirty hours at 1200 baud


@dataclass(frozen=True)
class Message:
    """One of `text`, `data`, `file` and `image` is set."""

    named_mode: Transmitter | None
    description: str | None
    source: str | None
    destination: str
    via: str
    text: str | None
    data: bytes | None
    file: Path | None
    image: Path | None
    ssdv_variant: str | None
    is_raw: bool
    quality: int
    max_side: int
    frame_bytes: int | None
    preamble_s: float
    tone_hz: float

    def __post_init__(self) -> None:
        if sum(one is not None for one in (self.text, self.data, self.file, self.image)) != 1:
            raise InputError("give one of --text, --hex, --file and --image")
        if self.ssdv_variant and self.image is None:
            raise InputError("--ssdv sends a picture; give it with --image")
        if self.is_raw and (self.via or self.destination != "CQ"):
            raise InputError("--raw sends no addresses; leave out --to and --via")

    @cached_property
    def mode(self) -> Transmitter:
        if self.named_mode and not self.description:
            return self.named_mode
        if self.named_mode or not self.description:
            raise InputError("give one of --mode and --transmitters")
        return described_transmitter(self.description)

    def payload(self) -> Packets | Beacon | SlowScan:
        from ...transmission.payloads import Beacon, Packets

        if self.mode.sends_frames:
            return Packets(self.mode, self._frames(), self.preamble_s)
        if self.mode.is_sound:
            raise InputError(f"{self.mode.name} is for listening, and cannot be sent")
        if self.mode.modulation == "sstv":
            from ...transmission.slow_scan import SlowScan

            if self.image is None or self.is_raw or self.ssdv_variant:
                raise InputError("SSTV sends a picture as it is; give --image alone")
            if not self.source:
                raise InputError("give your call sign with --from")
            return SlowScan(self.mode.name, self.image, self.source)
        if self.is_raw or self.data is not None:
            raise InputError(f"{self.mode.name} sends no bytes; give its message with --text")
        return Beacon(compose(self.text, self.source), self.tone_hz)

    def _frames(self) -> list[bytes]:
        framing = self.mode.framing
        if not (self.source or self.is_raw):
            raise InputError("give your call sign with --from")
        header = (
            b"" if self.is_raw else ui_frame(self.source or "", self.destination, b"", self.via)
        )
        room = framing.most_bytes - len(header)
        if header and room < LEAST_FRAME_BYTES and self.data is None:
            raise InputError(
                f"{self.mode.name}: its frames are too short for call signs and a payload; "
                "--raw leaves the call signs out"
            )
        if header and framing.name == "cltu":
            warn("the command has an AX.25 header before it; --raw leaves that out")
        usual_bytes = room if self.is_raw or self.data is not None else USUAL_FRAME_BYTES
        pieces = self._pieces(min(self.frame_bytes or usual_bytes, room))
        if not any(pieces):
            given = self.file or ("--text" if self.data is None else "--hex")
            raise InputError(f"{given}: is empty, so there is nothing to send")
        return [header + piece for piece in pieces]

    def _pieces(self, size: int) -> list[bytes]:
        if self.data is not None:
            if len(self.data) > size:  # Half of a command is worse than none.
                raise InputError(
                    f"--hex: has {len(self.data)} bytes, and a frame of {self.mode.name} has room "
                    f"for {max(size, 0)}"
                )
            return [self.data]
        if self.image is not None:
            return self._picture_payloads(_scaled_picture(self.image, self.max_side), size)
        if self.file is not None:
            data = read_bytes(self.file, MAX_FILE_BYTES)
            return [data[start : start + size] for start in range(0, len(data), size)]
        return split_text(self.text or "", size)

    def _picture_payloads(self, picture: Image, size: int) -> list[bytes]:
        from ...products.pictures import ssdv, tiles

        if not self.ssdv_variant:
            return [bytes(piece) for piece in tiles.cut_picture(picture, size, self.quality)]
        if not self.source and VARIANTS[self.ssdv_variant].call_sign is None:
            raise InputError("SSDV's packets hold a call sign; give yours with --from")
        return ssdv.packets_for(picture, self.source or "", self.ssdv_variant, self.quality, size)


def _scaled_picture(path: Path, max_side: int) -> Image:
    from ...products.pictures.files import read_picture

    picture = read_picture(path)
    if max(picture.size) > max_side:
        picture.thumbnail((max_side, max_side))
        note(f"{path}: scaled down to {picture.width}×{picture.height}; --max-side sets the limit")
    return picture


message_options = option_group(
    "message",
    Message,
    click.option(
        "--mode",
        "named_mode",
        type=MODE_OR_FILE,
        help="bpskN, qpskN, fskN, afskN, loraB-sfN, hf, skywaveN, wspr or sstv-pd120 and its like.",
    ),
    description_option,
    click.option("--from", "source", metavar="CALL", help="Your call sign."),
    click.option("--to", "destination", metavar="CALL", default="CQ", show_default=True),
    click.option("--via", metavar="CALL,...", default="", help="Repeaters."),
    click.option("--text", help="Text, or a WSPR message such as 'K1ABC FN42 37'."),
    click.option("--hex", "data", type=Parsed("bytes", parse_hex), help="One frame's bytes."),
    click.option("--file", type=FILE, help="A file, whose bytes are sent as they are."),
    click.option("--image", type=FILE, help="A picture."),
    click.option(
        "--ssdv",
        "ssdv_variant",
        type=click.Choice(list(VARIANTS), case_sensitive=False),
        is_flag=False,
        flag_value="standard",
        help="Send the picture as SSDV, in the standard variant unless another is named.",
    ),
    click.option("--raw", "is_raw", is_flag=True, help="Send the bytes with no AX.25 header."),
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
    click.option(
        "--frame-bytes",
        type=click.IntRange(LEAST_FRAME_BYTES, MAX_INFO_BYTES),
        help=f"Of payload in a frame, at most [{USUAL_FRAME_BYTES}; all that fit with --raw].",
    ),
    setting("--preamble", "preamble_s", Number(0, 60), 0.25, "Seconds of flags before a burst."),
    tone_option,
)
