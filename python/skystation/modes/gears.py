# SPDX-License-Identifier: GPL-3.0-or-later
"""The skywave modes. lib/modems/skywave/format.h defines them; this is what timers need."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

BAUD = 2000.0
_SLOT_BYTES = 8, 16, 32, 56, 85
_SLOT_S, _MOST_SLOTS = 256 / BAUD, 36
_OVERHEAD_S = (256 + 256 + 16) / BAUD  # a block's preamble, header and gap
_LABEL_BYTES, _CRC_BYTES = 2, 4
LONGEST_BLOCK_S = _OVERHEAD_S + _MOST_SLOTS * _SLOT_S


@dataclass(frozen=True, order=True)
class Gear:
    """Two antennas send one stream in Alamouti's code, or a stream each."""

    number: int
    antennas: int = 1
    streams: int = 1

    @property
    def name(self) -> str:
        suffix = "-2streams" if self.streams == 2 else "-alamouti" if self.antennas == 2 else ""
        return f"skywave{self.number}{suffix}"

    def air_time_s(self, frame_lengths: Iterable[int]) -> float:
        """How long frames of these lengths take in one burst."""
        slot_bytes = self.streams * _SLOT_BYTES[self.number - 1]
        most = _MOST_SLOTS * slot_bytes - _CRC_BYTES - _LABEL_BYTES
        blocks: list[int] = []
        for length in frame_lengths:
            needed = length if length <= most else 1  # only such a long frame is split
            left = length
            while left:
                if not blocks or blocks[-1] + needed > most:
                    blocks.append(0)
                taken = min(left, most - blocks[-1])
                blocks[-1] += _LABEL_BYTES + taken
                left -= taken
        slots = sum(math.ceil((used + _CRC_BYTES) / slot_bytes) for used in blocks)
        return len(blocks) * _OVERHEAD_S + slots * _SLOT_S


GEARS = {
    gear.name: gear
    for gear in (
        Gear(number, *sending) for sending in ((1, 1), (2, 1), (2, 2)) for number in range(1, 6)
    )
}
