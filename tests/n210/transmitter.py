# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmit channel: 1 MiB of packets, played at their time, with flow control and reports."""

import struct
from collections import deque
from pathlib import Path

import numpy as np

from .clock import TICKS_PER_S, true_ticks
from .converter import FULL_SCALE, Converter
from .daughterboards import SPI_TRANSMITTER, bits
from .port import MOST_BUFFERED_PACKETS, Port

_PORT = 49157
_CLEAR, _STREAM_ID, _CONVERTER = 144, 146, 160
_FLOW_CONTROL, _BURST_ACK, _UNDERFLOW, _TIME_ERROR = 0, 1, 2, 8
_MEMORY_PACKETS = (1 << 20) // 1472
_ABANDONED_S = 10  # of silence within a burst, as when its program has been killed


class Transmitter:
    def __init__(self, board, address):
        self._board, self._options = board, board.options
        self.port = Port(address, _PORT, board.options, self._on_packet)
        self._memory = deque()
        self._received = self._consumed = 0  # sequence numbers
        self._allowed = None
        self._next = None  # the true tick of the next sample, during a burst
        self._free_from = 0  # the tick at which the last burst ended
        self._sent_s, self._underflow_s = 0, board.options.underflow_at

    def on_write(self, index):
        if index == _CLEAR and self._board.registers[_CLEAR]:
            if self._memory:
                self._options.note(discarded_packets=len(self._memory))
            self._memory.clear()
            self._end_burst()
            self._received = self._consumed = 0
            self._allowed = None
        elif index == _STREAM_ID:
            self._allow_more()

    def step(self):
        while self._memory and self._sent_s < self._options.vanish_at and self._play_if_due():
            self._consumed = self._memory.popleft()[0]
        if (
            self._next
            and not self._memory
            and true_ticks() > self._next + _ABANDONED_S * TICKS_PER_S
        ):
            self._report(_UNDERFLOW)
            self._end_burst()
        self._allow_more()
        return bool(self._memory or self._next)

    def _on_packet(self, packet):
        sequence, header = struct.unpack_from(">II", packet)
        if header:  # the others only show us the host's port
            has_time, ends_burst = bits(header, 20, 2), bits(header, 24, 1)
            start = 8 + 4 * bits(header, 28, 1)
            ticks = struct.unpack_from(">Q", packet, start)[0] if has_time else None
            end = 4 + 4 * (bits(header, 0, 16) - bits(header, 26, 1))
            payload = packet[start + 8 * bool(has_time) : end]
            self._memory.append((sequence, true_ticks(), ticks, ends_burst, payload))
            self._received = sequence

    def _play_if_due(self):
        """Only a packet that opens a burst has its time looked at. If late, it alone is dropped."""
        _, arrival, ticks, ends_burst, payload = self._memory[0]
        is_paced = self._options.speed
        if self._next is None:
            start = max(arrival, self._free_from)
            if ticks is not None and ticks - self._board.clock.ahead < start:
                self._report(_TIME_ERROR)
                return True
            self._next = start if ticks is None else ticks - self._board.clock.ahead
            self._burst_samples = 0
        if is_paced and self._next > true_ticks():
            return False
        self._radiate(payload, is_empty=ends_burst and len(payload) == 4)
        if self._sent_s >= self._underflow_s:
            self._underflow_s = np.inf
            self._report(_UNDERFLOW)
        if ends_burst:
            self._free_from = self._next if is_paced else 0
            self._end_burst()
            self._report(_BURST_ACK)
        return True

    def _radiate(self, payload, is_empty):
        if is_empty and not self._burst_samples:  # gr-uhd sends a lone zero as it stops
            return
        board, options = self._board, self._options
        if not self._burst_samples:
            self._converter = Converter.read(board.registers, _CONVERTER, cic_order=3)
            nominal_hz = (
                board.daughterboard.oscillator_hz(SPI_TRANSMITTER) + self._converter.shift_hz
            )
            self._centre_hz = nominal_hz * (1 + options.ppm / 1e6)
            self._capture = options.capture and Path(options.capture).open("ab")  # noqa: SIM115
            options.note(
                tx_rate_hz=self._converter.rate_hz,
                tx_centre_hz=round(self._centre_hz, 1),
                tx_gain_db=board.daughterboard.sending_gain_db(board.registers),
                burst_start_s=self._next / TICKS_PER_S,
            )
        converter = self._converter
        parts = np.frombuffer(payload, ">i2") * np.float32(converter.gain / FULL_SCALE)
        samples = parts.astype(np.float32).view(np.complex64)
        if options.speed:
            first = self._next // converter.ticks_per_sample
            board.air.send(self, first, samples, converter.rate_hz, self._centre_hz)
        if self._capture:
            self._capture.write(samples)
        self._next += len(samples) * converter.ticks_per_sample
        self._burst_samples += len(samples)
        self._sent_s += len(samples) / converter.rate_hz

    def _end_burst(self):
        if self._next and self._burst_samples:
            if self._capture:
                self._capture.close()
            self._options.note(burst_samples=self._burst_samples)
        self._next = None
        self._board.air.end_burst(self)

    def _allow_more(self):
        """The host may be a memory's worth ahead of this number, which must also fit our socket."""
        allowed = min(self._consumed, self._received + MOST_BUFFERED_PACKETS - _MEMORY_PACKETS)
        if allowed != self._allowed and self._board.registers[_STREAM_ID]:
            self._allowed = allowed
            self._report(_FLOW_CONTROL, allowed % 2**32)

    def _report(self, code, sequence=0):
        stream_id, ticks = self._board.registers[_STREAM_ID], self._board.clock.now()
        if not self._options.is_unplugged:
            self.port.send(struct.pack(">IIQII", 0x5010_0006, stream_id, ticks, code, sequence))
