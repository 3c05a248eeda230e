# SPDX-License-Identifier: GPL-3.0-or-later
"""The FPGA's digital down- and up-converters, as their three registers set them."""

import math
from typing import NamedTuple

from .clock import TICKS_PER_S
from .daughterboards import bits

FULL_SCALE = 32767
_CORDIC_GAIN = 1.65


class Converter(NamedTuple):
    ticks_per_sample: int
    shift_hz: float
    gain: float

    @classmethod
    def read(cls, registers, base, cic_order):
        frequency, scale, ratio = (registers[base + n] for n in range(3))
        cic = bits(ratio, 0, 8)
        growth = cic**cic_order
        return cls(
            cic << bits(ratio, 8, 1) + bits(ratio, 9, 1),
            ((frequency + 2**31) % 2**32 - 2**31) / 2**32 * TICKS_PER_S,
            scale / 2**17 * _CORDIC_GAIN * growth / 2 ** math.ceil(math.log2(growth)),
        )

    @property
    def rate_hz(self):
        return TICKS_PER_S / self.ticks_per_sample
