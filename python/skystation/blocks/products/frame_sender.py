# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks that stand in for a satellite's downlink have in common."""

from collections.abc import Iterator
from pathlib import Path

from PIL import Image

from ...base.errors import InputError
from ...products.pictures.files import built_in_picture, read_picture
from ..paced_block import PacedBlock

_BURST_S = 1.0
_BIT_RATES = 10, 20_000_000


class FrameSender(PacedBlock):
    """Gives endless frames at `frames`, in a burst each second, at a mean of `bit_rate`."""

    def __init__(self, frames: Iterator[bytes], bit_rate: float) -> None:
        super().__init__({}, ["frames"])
        if not _BIT_RATES[0] <= bit_rate <= _BIT_RATES[1]:
            raise InputError("the bit rate must be from {} to {:,}".format(*_BIT_RATES))
        self._frames, self._bit_rate = frames, bit_rate

    def _tick(self) -> float:
        burst, lasts_s = [], 0.0
        while lasts_s < _BURST_S:
            burst.append(next(self._frames))
            lasts_s += 8 * len(burst[-1]) / self._bit_rate
        self._publish_burst(burst)
        return lasts_s


def picture_or_built_in(path: str | Path, width: int) -> Image.Image:
    """The built-in one is drawn that wide."""
    return read_picture(Path(path).expanduser()) if path else built_in_picture(width)
