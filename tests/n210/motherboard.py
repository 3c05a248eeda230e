# SPDX-License-Identifier: GPL-3.0-or-later
"""An N210r4's firmware and registers, as UHD's `usrp2` driver sees them over UDP."""

import struct
from collections import defaultdict

from .clock import Clock
from .daughterboards import BOARDS, bits, eeprom
from .port import Port
from .receiver import Receiver
from .transmitter import Transmitter

_CONTROL_PORT, _FAST_CONTROL_PORT = 49152, 49159
_FIRMWARE_VERSION, _FPGA_VERSION, _N210_R4 = 12, 11 << 16 | 1, 0x0A11
_MESSAGE_BYTES = 36
_FPGA_PEEK, _FPGA_POKE, _FIRMWARE_PEEK, _FIRMWARE_POKE = 1, 3, 5, 6
_READBACK_BASE, _SETTINGS_BASE = 0x5C00, 0x7000
_HAS_GPSDO, _NO_GPSDO = 3, 0x1234ABCD

# Setting registers
_REFERENCE, _ROUTER, _SPI_CONTROL, _SPI_DATA = 0, 18, 21, 22
_TIME_HIGH, _TIME_LOW, _TIME_AT_ONCE, _TIME_FROM_MIMO = 10, 11, 13, 15
_REFERENCES = {0x12: "internal", 0x1C: "external", 0x15: "mimo"}
_SPI_ADC = 256


class Motherboard:
    def __init__(self, address, options, air, master):
        self.options, self.air = options, air
        self.clock = Clock(options, master and master.clock)
        self.daughterboard = BOARDS[options.board]()
        self.registers = defaultdict(int)
        self._firmware = defaultdict(int, {_HAS_GPSDO: _NO_GPSDO})
        self._adc = defaultdict(int)
        serial = address.replace(".", "")[-8:].encode()
        self._eeproms = {
            0x50: _N210_R4.to_bytes(2, "little").ljust(24, b"\0") + serial + b"\0",
            0x54: eeprom(self.daughterboard.transmitter_id),
            0x55: eeprom(self.daughterboard.receiver_id),
        }
        self._eeprom_offset = 0
        self._control = Port(address, _CONTROL_PORT, options, self._on_control)
        self._fast_control = Port(address, _FAST_CONTROL_PORT, options, self._on_fast_control)
        self._streams = (*(Receiver(self, address, n) for n in (0, 1)), Transmitter(self, address))
        self.ports = [self._control, self._fast_control, *(one.port for one in self._streams)]

    @property
    def adc_gain_db(self):
        return bits(self._adc[0x17], 0, 4) * 0.5 + bits(self._adc[0x1A], 0, 4) * 0.05

    def step(self):
        """Moves the streams on, and tells whether any is running."""
        return sum(stream.step() for stream in self._streams)

    def _on_control(self, message):
        """The answer to each letter is its capital. Test packets for the MTU are declined, as by
        old firmware, since UHD would give each only 20 ms."""
        _, letter, sequence = struct.unpack_from(">III", message)
        actions = {"a": bytes, "r": self._access, "h": self._write_i2c, "i": self._read_i2c}
        action = actions.get(chr(letter)) if letter < 128 else None  # else another model's search
        head = struct.pack(">III", _FIRMWARE_VERSION, letter & ~32 if action else 32, sequence)
        body = action(message[12:]) if action else b""
        self._control.send((head + body).ljust(_MESSAGE_BYTES, b"\0"))

    def _access(self, body):
        address, value, action = struct.unpack_from(">IIB", body)
        if action == _FPGA_PEEK:
            value = self._peek((address - _READBACK_BASE) // 4)
        elif action == _FPGA_POKE:
            self._poke((address - _SETTINGS_BASE) // 4, value)
        elif action == _FIRMWARE_PEEK:
            value = self._firmware[address]
        elif action == _FIRMWARE_POKE:
            self._firmware[address] = value
        return struct.pack(">IIB", address, value, action)

    def _write_i2c(self, body):
        self._eeprom_offset = body[2]
        return body

    def _read_i2c(self, body):
        device, count = body[:2]
        contents = self._eeproms.get(device, b"")[self._eeprom_offset :][:count]
        self._eeprom_offset += count
        return body[:2] + contents.ljust(count, b"\xff")

    def _on_fast_control(self, packet):
        if len(packet) <= 8:  # it only shows us the host's port
            return
        command, value = struct.unpack(">II", packet[-8:])
        if command & 0x100:
            self._poke(command & 255, value)
        else:
            value = self._peek(command & 255)
        self._fast_control.send(struct.pack(">III", 0x4000_0003, command, value))

    def _peek(self, index):
        now, pulse = self.clock.now(), self.clock.at_last_pulse()
        reference = _REFERENCES.get(self.registers[_REFERENCE])
        is_connected = {"external": self.options.reference, "mimo": self.options.mimo}
        is_locked, has_cable = bool(is_connected.get(reference, True)), bool(self.options.mimo)
        readbacks = {
            9: 0x0001_0001 * self.options.synthesiser,  # the daughterboards' lock pins
            10: now >> 32,
            11: now,
            12: _FPGA_VERSION,
            13: is_locked << 11 | has_cable << 10,
            14: pulse >> 32,
            15: pulse,
        }
        return readbacks.get(index, 0) & 0xFFFF_FFFF

    def _poke(self, index, value):
        registers = self.registers
        registers[index] = value
        if index == _ROUTER:
            self.options.note(opened=1)
        elif index == _REFERENCE:
            self.options.note(clock_source=_REFERENCES[value])
        elif index == _TIME_HIGH:
            self.clock.set(value << 32 | registers[_TIME_LOW], registers[_TIME_AT_ONCE])
        elif index == _TIME_FROM_MIMO:
            self.clock.follows_master = bool(value & 0x100)
        elif index == _SPI_DATA:
            device, length = (
                bits(registers[_SPI_CONTROL], 0, 24),
                bits(registers[_SPI_CONTROL], 24, 6),
            )
            self._write_spi(device, value >> 32 - length)
        for stream in self._streams:
            stream.on_write(index)

    def _write_spi(self, device, word):
        if device == _SPI_ADC:
            self._adc[word >> 8] = word & 255
        else:
            self.daughterboard.write_spi(device, word)
