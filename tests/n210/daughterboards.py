# SPDX-License-Identifier: GPL-3.0-or-later
"""What UHD's writes to the pins and the SPI bus mean on each kind of daughterboard."""

from .clock import TICKS_PER_S

SPI_RECEIVER, SPI_TRANSMITTER = 16, 128
_RECEIVING_PINS, _SENDING_PINS = 185, 186  # the registers that hold the pins in each state


def bits(word, lowest, count):
    return word >> lowest & (1 << count) - 1


def eeprom(identity):
    """A magic byte, the board's kind, and a checksum."""
    body = bytes([0xDB, *identity.to_bytes(2, "little")]).ljust(31, b"\0")
    return body + bytes([-sum(body) & 255])


class LowFrequency:
    """LFRX and LFTX: amplifiers straight to the converters, with nothing to set."""

    receiver_id, transmitter_id = 0x0F, 0x0E
    has_mixer = False

    def write_spi(self, device, word):
        pass

    def oscillator_hz(self, device):
        return 0

    def receiving(self, registers):
        return 0, None

    def sending_gain_db(self, registers):
        return 0


class Wbx:
    """Version 3: an ADF4350 at twice the frequency and a step attenuator, in each direction."""

    receiver_id, transmitter_id = 0x57, 0x56
    has_mixer = True

    def __init__(self):
        self._synthesisers = {SPI_RECEIVER: [0] * 8, SPI_TRANSMITTER: [0] * 8}

    def write_spi(self, device, word):
        if device in self._synthesisers:
            self._synthesisers[device][word & 7] = word

    def oscillator_hz(self, device):
        r0, r1, r2, _, r4, *_ = self._synthesisers[device]
        detector_hz = TICKS_PER_S * (1 + bits(r2, 25, 1)) / (1 + bits(r2, 24, 1)) / bits(r2, 14, 10)
        ratio = bits(r0, 15, 16) + bits(r0, 3, 12) / bits(r1, 3, 12)
        divider_outside_loop = 1 << bits(r4, 20, 3) if bits(r4, 23, 1) else 1
        return detector_hz * ratio / divider_outside_loop / 2

    def receiving(self, registers):
        """The gain and the antenna."""
        pins = registers[_RECEIVING_PINS]
        return bits(pins, 8, 6) / 2, "RX2" if bits(pins, 15, 1) else "TX/RX"

    def sending_gain_db(self, registers):
        pins = registers[_SENDING_PINS] >> 16
        return sum(bits(pins, pin, 1) << weight for weight, pin in enumerate((1, 3, 4, 5, 14)))


BOARDS = {"lf": LowFrequency, "wbx": Wbx}
