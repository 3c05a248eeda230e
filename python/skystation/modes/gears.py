# SPDX-License-Identifier: GPL-3.0-or-later
"""The gears of the skywave modes, which lib/modems/skywave/format.h defines."""

from collections.abc import Iterable
from dataclasses import dataclass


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
        from .. import _native

        return _native.skywave_air_time_s(list(frame_lengths), self.number, self.streams)


def longest_block_s() -> float:
    """It is the same in every gear."""
    from .. import _native

    return _native.skywave_longest_block_s


GEARS = {
    gear.name: gear
    for gear in (
        Gear(number, *sending) for sending in ((1, 1), (2, 1), (2, 2)) for number in range(1, 6)
    )
}
