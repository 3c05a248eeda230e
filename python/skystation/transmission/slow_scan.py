# SPDX-License-Identifier: GPL-3.0-or-later
"""An SSTV picture, as `encode` and `send` need it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..blocks.sound.sstv_source import sstv_source
from ..modes.sstv import parse_sstv
from ..products.pictures.files import read_picture
from .payloads import Bursts


@dataclass(frozen=True)
class SlowScan(Bursts):
    mode: str
    image: Path
    call_sign: str

    def __post_init__(self) -> None:
        """Refuses a bad mode or picture before a radio or a file is opened."""
        parse_sstv(self.mode)
        read_picture(self.image)

    def __str__(self) -> str:
        return f"1 {self.mode} picture"

    def chain(self, sample_rate_hz: float, start_s: float | None, is_iq: bool = True) -> list[Any]:
        form = self.mode, sample_rate_hz, self.image, self.call_sign, is_iq
        return [sstv_source(*form, start_s=start_s)]
