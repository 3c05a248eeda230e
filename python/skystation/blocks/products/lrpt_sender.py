# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture, as Meteor-M would send it."""

from pathlib import Path

from ...products.pictures import lrpt
from ...products.pictures.lrpt_packets import WIDTH_PIXELS
from .frame_sender import FrameSender, picture_or_built_in


class lrpt_sender(FrameSender):
    """Scans a picture from top to bottom, again and again, into LRPT frames of 892 bytes.

    With no `path`, it is the built-in picture.
    """

    def __init__(self, path: str | Path = "", bit_rate: float = 50_000) -> None:
        picture = picture_or_built_in(path, WIDTH_PIXELS)
        super().__init__(lrpt.frames_for(picture, repeats=True), bit_rate)
