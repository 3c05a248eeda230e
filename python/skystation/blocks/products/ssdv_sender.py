# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture as SSDV."""

import itertools
from pathlib import Path

from ...link.frames import ui_frame
from ...products.pictures.ssdv import packets_for
from .frame_sender import FrameSender, picture_or_built_in


class ssdv_sender(FrameSender):
    """Sends a picture's SSDV packets again and again, each as a frame.

    With `in_ax25`, each has an AX.25 header before it. With no `path`, it is the built-in picture.
    """

    def __init__(
        self,
        callsign: str,
        path: str | Path = "",
        bit_rate: float = 9600,
        variant: str = "standard",
        jpeg_quality: int = 50,
        in_ax25: bool = True,
    ) -> None:
        packets = packets_for(picture_or_built_in(path, 640), callsign, variant, jpeg_quality)
        header = ui_frame(callsign, "CQ", b"") if in_ax25 else b""
        super().__init__(itertools.cycle(header + one for one in packets), bit_rate)
