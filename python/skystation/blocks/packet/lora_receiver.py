# SPDX-License-Identifier: GPL-3.0-or-later
"""LoRa to frames."""

from ...base.errors import InputError
from ...modes.framings import LORA
from ...modes.transmitters import parse_modes
from .band_receiver import band_receiver


class lora_receiver(band_receiver):
    """The `band_receiver` for LoRa alone, from IQ.

    `mode` says as much as is known: `lora`, `lora125000` or `lora125000-sf10`. The receiver finds
    the rest, and gives it as `settings` in each frame's metadata.
    """

    def __init__(
        self, mode: str, sample_rate_hz: float, search_hz: float = 0, repair: bool = True
    ) -> None:
        if any(one.modulation != LORA for one in parse_modes(mode)):
            raise InputError("the mode must be LoRa's, such as lora or lora125000-sf10")
        super().__init__(mode, sample_rate_hz, True, search_hz, repair)
