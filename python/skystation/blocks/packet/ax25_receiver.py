# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples to AX.25 frames."""

from collections.abc import Iterable

from ...modes.transmitters import Transmitter
from .band_receiver import band_receiver


class ax25_receiver(band_receiver):
    """The `band_receiver`, with the parameters that a link between two stations needs."""

    def __init__(
        self,
        mode: str | Transmitter | Iterable[Transmitter],
        sample_rate_hz: float,
        is_iq: bool = True,
        search_hz: float = 0,
        repair: bool = True,
        antennas: int = 1,
    ) -> None:
        super().__init__(mode, sample_rate_hz, is_iq, search_hz, repair, antennas=antennas)

    def set_repair(self, repair: bool) -> None:
        """Whether to try to mend damaged frames."""
        super().set_repair(repair)
