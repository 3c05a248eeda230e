# SPDX-License-Identifier: GPL-3.0-or-later
"""What to listen for, apart from the flowgraph so that it can go to another process."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..transmitters import Transmitter

if TYPE_CHECKING:
    from ..orbit import Observer, Target

_NARROWEST_HZ = 38_400  # holds an FM channel, with noise beside it to compare it with
_WIDTH_BAUDS = 4  # holds FSK of any usual deviation


@dataclass(frozen=True)
class Channel:
    """A piece of the input's band, with its own Doppler curve, and the transmitters in it."""

    transmitters: tuple[Transmitter, ...]
    frequency_hz: float | None = None  # the input's centre
    search_hz: float | None = None  # all of the input
    repair: bool = True
    path: tuple[Target, Observer] | None = None  # whose Doppler shift to take out
    notes: Mapping[str, object] = field(default_factory=dict)  # for all that is heard in it

    @property
    def width_hz(self) -> float | None:
        """Of all that the receivers need, after Doppler correction."""
        if self.search_hz is None:
            return None
        fastest = max(one.baud for one in self.transmitters)
        return max(2 * self.search_hz + _WIDTH_BAUDS * fastest, _NARROWEST_HZ)
