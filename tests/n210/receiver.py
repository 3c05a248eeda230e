# SPDX-License-Identifier: GPL-3.0-or-later
"""One of the two receive channels: stream commands in, VITA-49 packets out."""

import struct

import numpy as np

from .air import shifted
from .clock import TICKS_PER_S, true_ticks
from .converter import FULL_SCALE, Converter
from .daughterboards import SPI_RECEIVER, bits
from .port import Port

_PORTS, _CONTROL_BASES, _CONVERTER_BASES = (49156, 49158), (32, 80), (48, 96)
_COMMAND, _TIME_HIGH, _TIME_LOW, _HEADER, _STREAM_ID, _PACKET_SAMPLES, _CLEAR = 0, 1, 2, 4, 5, 7, 8
_FRONT_END_SWAP, _MUX = 24, 3
_NOISE_SAMPLES = 1 << 18  # more than is ever sent at once
_NOISE = np.random.default_rng(0).standard_normal(4 * _NOISE_SAMPLES, np.float32).view(np.complex64)


class Receiver:
    def __init__(self, board, address, number):
        self._board, self._options = board, board.options
        self._control, self._converter_base = _CONTROL_BASES[number], _CONVERTER_BASES[number]
        self.port = Port(address, _PORTS[number], board.options, lambda _: None)
        self._random = np.random.default_rng([number, bool(board.options.mimo)])
        self._start = None  # in true ticks, while it streams
        self._packet_count = 0

    def on_write(self, index):
        if index == self._control + _CLEAR:
            self._start, self._packet_count = None, 0
        elif index == self._control + _TIME_LOW:
            self._obey(self._register(_COMMAND))

    def step(self):
        if self._start is None:
            return False
        converter, options = self._converter(), self._options
        size, first = self._register(_PACKET_SAMPLES), self._start // converter.ticks_per_sample
        due = options.vanish_at * converter.rate_hz
        if options.speed:
            passed = (true_ticks() - self._start) / converter.ticks_per_sample
            due = min(
                due, options.speed * passed, self._board.air.known_until(converter.rate_hz) - first
            )
        if self._given >= self._overflow_s * converter.rate_hz:
            self._lose(round(options.gap * converter.rate_hz / size), size)
        if due - self._given < max(size, converter.rate_hz / 200):
            return True
        if (room := self.port.room()) is None:
            self._start = None
        elif (packets := int(min(room * size, due - self._given) // size)) > 0:
            self._send(self._hear(first, packets * size, converter), size, converter)
        return True

    def _register(self, offset):
        return self._board.registers[self._control + offset]

    def _converter(self):
        return Converter.read(self._board.registers, self._converter_base, cic_order=4)

    def _obey(self, command):
        """It streams without end or not at all, which is all that gr-uhd asks."""
        at_once, is_continuous = bits(command, 31, 1), bits(command, 29, 1)
        when = self._register(_TIME_HIGH) << 32 | self._register(_TIME_LOW)
        self._start = None
        if is_continuous:
            self._start = true_ticks() if at_once else when - self._board.clock.ahead
            self._given, self._overflow_s = 0, self._options.overflow_at
            self._open_antenna()

    def _open_antenna(self):
        registers, options = self._board.registers, self._options
        mux = registers[self._converter_base + _MUX]
        is_b = (mux ^ registers[_FRONT_END_SWAP]) & 1 and not self._board.daughterboard.has_mixer
        path = options.play_b if is_b else options.play
        self._recording = np.memmap(path, np.complex64, "r") if path else None
        self._hears_air = not is_b
        gain_db, antenna = self._board.daughterboard.receiving(registers)
        options.note(
            rx_rate_hz=self._converter().rate_hz,
            rx_centre_hz=round(self._centre_hz(self._converter()), 1),
            rx_gain_db=round(gain_db + self._board.adc_gain_db, 2),
            rx_antenna=antenna or ("AB"[is_b] if mux & 2 else "AB"),
        )

    def _centre_hz(self, converter):
        nominal_hz = self._board.daughterboard.oscillator_hz(SPI_RECEIVER) - converter.shift_hz
        return nominal_hz * (1 + self._options.ppm / 1e6)

    def _lose(self, packets, size):
        """An N210 overflows in the host's socket, so all that shows is a jump in the packets."""
        self._given += packets * size
        self._packet_count += packets
        self._overflow_s = np.inf

    def _hear(self, first, count, converter):
        """1 is a sine that fills the converter's range. Without a mixer, half of it is an image."""
        noise = _NOISE[self._random.integers(_NOISE_SAMPLES) :][:count]
        signs = 1 - 2 * self._random.integers(2, size=count, dtype=np.int8)  # whiten the table
        heard = noise * signs * np.float32(self._options.noise / 2**0.5)
        centre_hz = self._centre_hz(converter)
        if self._recording is not None:
            self._add_recording(heard, converter.rate_hz, centre_hz)
        if self._hears_air:
            self._board.air.add_to(heard, first + self._given, converter.rate_hz, centre_hz)
        heard *= 10 ** (self._board.adc_gain_db / 20)
        if self._board.daughterboard.has_mixer:
            return heard
        return heard * (0.5 / np.maximum(np.abs(heard), 1))

    def _add_recording(self, heard, rate_hz, centre_hz):
        options, recording = self._options, self._recording
        turns = (options.play_freq - centre_hz) / rate_hz if options.play_freq else 0
        start_s = (self._start + self._board.clock.ahead) / TICKS_PER_S
        lead = 0 if options.play_at is None else round((options.play_at - start_s) * rate_hz)
        done = max(lead - self._given, 0)
        while done < len(heard) and abs(turns) < 0.5:
            place = self._given + done - lead
            part = recording[place % len(recording) if options.repeat else place :]
            if not len(part := part[: len(heard) - done]):
                break
            heard[done:][: len(part)] += shifted(part, self._given + done, turns)
            done += len(part)

    def _send(self, samples, size, converter):
        parts = np.rint(samples.view(np.float32).clip(-1, 1) * (converter.gain * FULL_SCALE))
        payloads = parts.clip(-FULL_SCALE, FULL_SCALE).astype(">i2").reshape(-1, 2 * size)
        start = self._start + self._board.clock.ahead
        header, stream_id = self._register(_HEADER) | size + 5, self._register(_STREAM_ID)
        is_connected = not self._options.is_unplugged
        for payload in payloads:
            ticks = start + self._given * converter.ticks_per_sample
            head = struct.pack(">IIQ", header | self._packet_count % 16 << 16, stream_id, ticks)
            if is_connected:
                self.port.send(b"".join((head, payload, bytes(4))))
            self._given += size
            self._packet_count += 1
