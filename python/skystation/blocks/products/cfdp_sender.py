# SPDX-License-Identifier: GPL-3.0-or-later
"""A file, as a CCSDS satellite sends it."""

import io
import itertools
import zlib
from pathlib import Path

from ...base.errors import InputError
from ...base.text import read_bytes
from ...products.files import cfdp
from ...products.packets.space_packets import space_packet
from ...products.packets.transfer_frames import LEAST_BYTES, MOST_BYTES, tm_frames
from .frame_sender import FrameSender, picture_or_built_in

MAX_FILE_BYTES = 100_000_000

_SPACECRAFT, _APID = 1, 100
_CHUNK_BYTES = 400


class cfdp_sender(FrameSender):
    """Sends a file again and again as CFDP class 1, in space packets, in TM frames.

    With no `path`, the file is a JPEG of the built-in picture.
    """

    def __init__(
        self, path: str | Path = "", bit_rate: float = 9600, frame_bytes: int = 223
    ) -> None:
        if not LEAST_BYTES <= frame_bytes <= MOST_BYTES:
            raise InputError(f"a TM frame has from {LEAST_BYTES} to {MOST_BYTES} bytes")
        if path:
            name, content = Path(path).name, read_bytes(Path(path).expanduser(), MAX_FILE_BYTES)
        else:
            picture_or_built_in("", 960).save(file := io.BytesIO(), "JPEG", quality=90)
            name, content = "planet.jpg", file.getvalue()
        number = zlib.crc32(content)  # so that another file is another transaction
        rounds = (
            cfdp.pdus(content, name, _CHUNK_BYTES, _SPACECRAFT, number) for _ in itertools.count()
        )
        pdus = itertools.chain.from_iterable(rounds)
        packets = (space_packet(_APID, count, pdu) for count, pdu in enumerate(pdus))
        super().__init__(tm_frames(packets, frame_bytes, _SPACECRAFT), bit_rate)
