# SPDX-License-Identifier: GPL-3.0-or-later
"""What stands between the frequency at the antenna and the one on a radio's dial."""

from dataclasses import dataclass

from ..base.errors import InputError
from ..base.units import format_hz, parse_hz
from ..base.yaml_schema import number, value

MOST_PPM = 1000  # ten times the worst crystal in a cheap receiver
MOST_CONVERTER_HZ = 300e9

read_ppm = number(-MOST_PPM, MOST_PPM)
read_converter = value(parse_hz)


@dataclass(frozen=True)
class Correction:
    ppm: float = 0  # by which the radio's oscillator runs fast, as rtl_test and kalibrate give it
    converter_hz: float = 0  # a converter's oscillator; negative if it converts up to the radio
    swap_iq: bool = False

    def __post_init__(self) -> None:
        if not abs(self.ppm) <= MOST_PPM:
            raise InputError(f"ppm must be from -{MOST_PPM} to {MOST_PPM}, not {self.ppm:g}")
        if not abs(self.converter_hz) <= MOST_CONVERTER_HZ:
            raise InputError("a converter's oscillator must be within 300 GHz")

    def dial_hz(self, antenna_hz: float) -> float:
        """Where to tune the radio."""
        if antenna_hz == self.converter_hz:
            raise InputError(f"the converter turns {format_hz(antenna_hz)} into 0 Hz")
        return abs(antenna_hz - self.converter_hz) / (1 + self.ppm / 1e6)

    def is_mirrored(self, antenna_hz: float) -> bool:
        """A converter whose oscillator is above the signal mirrors it, as swapped I and Q do."""
        return self.swap_iq != (antenna_hz < self.converter_hz)
