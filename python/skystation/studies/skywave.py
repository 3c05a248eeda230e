# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts through the real HF modem and a simulated path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .. import _native
from ..blocks import modems
from ..blocks.modems.hf import ROLLOFF
from ..blocks.running import drain
from ..errors import InputError
from ..ports import from_pdu, to_pdu
from ..transmitters import Transmitter
from .arrays import array_sink, array_source, run, transform

SAMPLES_PER_SYMBOL = 30
LEAD_FLAGS = 64
TURN_ROUND_S = 0.1  # of noise alone before each burst, while the stations change over
_AFTER_S = 0.02  # lets the last echo arrive
_MISTUNING_BAUDS = 0.004  # 27 Hz in mode hf, which is 4 ppm at 7 MHz
_BANDWIDTH_DB = 10 * math.log10(1 + ROLLOFF)  # Eb/N0 less the SNR in the signal's width


@dataclass(frozen=True)
class SymbolRun:
    """A stretch of equalised symbols, and the demodulator's state there."""

    symbols: NDArray[np.complex64]
    offset_s: float  # from the burst's first sample
    snr_db: float  # in the signal's width
    phase_rad: float
    error_rad: float


@dataclass(frozen=True)
class Arrival:
    """What the receiver made of a burst."""

    frames: list[bytes]
    bits: NDArray[np.uint8]  # of the channel, in either polarity
    bit_times_s: NDArray[np.float64]  # from the burst's first sample
    runs: list[SymbolRun]  # while the burst lasted
    duration_s: float  # turn-round included


@dataclass(frozen=True)
class Skywave:
    """A path. `snr_db` is the mean, in the signal's width of 1.5 times the baud rate."""

    mode: Transmitter
    profile: str
    snr_db: float
    seed: int = 0

    def __post_init__(self) -> None:
        if self.mode.modulation != "hf":
            raise InputError(f"{self.mode.name} is not an HF mode; use hf or hfN, such as hf1200")
        try:
            _native.watterson_channel(self.sample_rate_hz, self.profile)
        except ValueError as error:
            raise InputError(str(error)) from None

    @property
    def sample_rate_hz(self) -> float:
        return SAMPLES_PER_SYMBOL * self.mode.baud

    @property
    def preamble_s(self) -> float:
        return 8 * LEAD_FLAGS / self.mode.baud

    def send_frames(self, frames: Sequence[bytes], start_s: float) -> Arrival:
        """One burst of AX.25 frames, which meets the path as it is at `start_s`."""
        # Not ax25_transmitter: GNU Radio never frees a hierarchical block with message ports.
        framer, port = (
            _native.hdlc_framer(self.mode.framing.scrambled, LEAD_FLAGS),
            pmt.intern("frames"),
        )
        for frame in frames:
            framer._post(port, to_pdu(frame, {"more": True}))
        framer._post(port, pmt.PMT_EOF)
        sink = array_sink(np.complex64)
        run(framer, *modems.chain("modulator", self.mode, self.sample_rate_hz, True), sink)
        return self._receive(sink.values(), start_s)

    def send_bits(self, bits: NDArray[np.uint8], start_s: float) -> Arrival:
        """The same for bare channel bits."""
        as_burst = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, len(bits), "packet_len")
        modulator = modems.chain("modulator", self.mode, self.sample_rate_hz, True)
        return self._receive(transform(bits, as_burst, *modulator), start_s)

    def _receive(self, burst: NDArray[np.complex64], start_s: float) -> Arrival:
        rate_hz = self.sample_rate_hz
        burst_s, power = len(burst) / rate_hz, np.vdot(burst, burst).real / len(burst)
        noise_power = power * SAMPLES_PER_SYMBOL / 10 ** ((self.snr_db + _BANDWIDTH_DB) / 10)
        padded = np.pad(burst, (round(TURN_ROUND_S * rate_hz), round(_AFTER_S * rate_hz)))
        mistuning = blocks.rotator_cc(2 * math.pi * _MISTUNING_BAUDS / SAMPLES_PER_SYMBOL)
        path = _native.watterson_channel(
            rate_hz, self.profile, math.sqrt(noise_power), self.seed, start_s
        )
        (demodulator,) = modems.chain("demodulator", self.mode, rate_hz, True, 0)
        deframer = _native.hdlc_deframer(self.mode.framing.scrambled, repair_patterns=0)
        frames, runs = _native.message_queue(), _native.message_queue()
        ports = (deframer, "frames", frames, "in"), (demodulator, "symbols", runs, "in")
        soft = blocks.vector_sink_f()
        chain = array_source(padded), mistuning, path, demodulator, deframer
        run(*chain, branches=[(demodulator, soft)], messages=ports)
        return Arrival(
            [from_pdu(pdu)[0] for pdu in drain(frames)],
            (np.array(soft.data()) > 0).astype(np.uint8),
            _bit_times_s(soft.tags(), self.mode.baud),
            [
                heard
                for heard in map(_symbol_run, drain(runs))
                if -len(heard.symbols) / self.mode.baud < heard.offset_s < burst_s
            ],
            TURN_ROUND_S + burst_s,
        )


def _bit_times_s(tags: Sequence[Any], baud: float) -> NDArray[np.float64]:
    """From the tag at the start of each run of bits; see lib/blocks/soft_run_tag.cc."""
    times_s = [np.zeros(0)]
    for tag in tags:
        count, _, _, _, start_s, *_ = pmt.f64vector_elements(tag.value)
        times_s.append(start_s - TURN_ROUND_S + np.arange(count) / baud)
    return np.concatenate(times_s)


def _symbol_run(pdu: Any) -> SymbolRun:
    about = pmt.to_python(pmt.car(pdu))
    return SymbolRun(
        np.array(pmt.c32vector_elements(pmt.cdr(pdu)), np.complex64),
        about["offset_s"] - TURN_ROUND_S,
        about["snr_db"] - _BANDWIDTH_DB,
        about["phase_rad"],
        about["error_rad"],
    )
