# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts through the real HF modem and a simulated path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks
from numpy.typing import NDArray

from ... import _native
from ...base.errors import InputError
from ...base.ports import from_pdu, to_pdu
from ...blocks import modems
from ...blocks.running import drain
from ...link.trials import LEAD_FLAGS, SNR_BELOW_EBN0_DB
from ...modes.transmitters import Transmitter, parse_mode
from .arrays import array_sink, array_source, run

SAMPLES_PER_SYMBOL = 30
TURN_ROUND_S = 0.1  # of noise alone before each burst, while the stations change over
_AFTER_S = 0.02  # lets the last echo arrive
_MISTUNING_BAUDS = 0.004  # 27 Hz in mode hf, which is 4 ppm at 7 MHz


def mode_for(way: str, mode: Transmitter) -> Transmitter:
    if mode.modulation != "hf" or mode.framing.kind != "hdlc":
        raise InputError(f"{mode.name} is not an HF mode; use hf or hfN, such as hf1200")
    return parse_mode(f"{mode.name}-unchecked") if way == "unchecked" else mode


def loaded_framer(mode: Transmitter, bursts: Sequence[Sequence[bytes]]) -> Any:
    """A block that gives these bursts' bits, and ends."""
    # Not ax25_transmitter: GNU Radio never frees a hierarchical block with message ports.
    framer, port = modems.framer(mode), pmt.intern("frames")
    framer.set_lead_flags(LEAD_FLAGS)
    for frames in bursts:
        for number, frame in enumerate(frames, 1):
            framer._post(port, to_pdu(frame, {"more": number < len(frames)}))
    framer._post(port, pmt.PMT_EOF)
    return framer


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
        mode_for("ui", self.mode)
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

    def send_frames(self, frames: Sequence[bytes], start_s: float, way: str = "ui") -> Arrival:
        """One burst, which meets the path as it is at `start_s`."""
        mode = mode_for(way, self.mode)
        modulator = [modems.modulator(mode, self.sample_rate_hz, True)]
        sink = array_sink(np.complex64)
        run(loaded_framer(mode, [frames]), *modulator, sink)
        return self._receive(sink.values(), start_s, mode)

    def _receive(self, burst: NDArray[np.complex64], start_s: float, mode: Transmitter) -> Arrival:
        rate_hz = self.sample_rate_hz
        burst_s, power = len(burst) / rate_hz, np.vdot(burst, burst).real / len(burst)
        noise_power = power * SAMPLES_PER_SYMBOL / 10 ** ((self.snr_db + SNR_BELOW_EBN0_DB) / 10)
        padded = np.pad(burst, (round(TURN_ROUND_S * rate_hz), round(_AFTER_S * rate_hz)))
        mistuning = blocks.rotator_cc(2 * math.pi * _MISTUNING_BAUDS / SAMPLES_PER_SYMBOL)
        path = _native.watterson_channel(
            rate_hz, self.profile, math.sqrt(noise_power), self.seed, start_s
        )
        demodulator = modems.demodulator(self.mode, rate_hz, True, 0)
        deframer = modems.deframer(mode)
        deframer.set_repair_patterns(0)
        frames, runs = _native.message_queue(), _native.message_queue()
        ports = (deframer, "frames", frames, "in"), (demodulator, "symbols", runs, "in")
        chain = array_source(padded), mistuning, path, demodulator, deframer
        run(*chain, messages=ports)
        return Arrival(
            [from_pdu(pdu)[0] for pdu in drain(frames)],
            [
                heard
                for heard in map(_symbol_run, drain(runs))
                if -len(heard.symbols) / self.mode.baud < heard.offset_s < burst_s
            ],
            TURN_ROUND_S + burst_s,
        )


def _symbol_run(pdu: Any) -> SymbolRun:
    def number(key: str) -> float:
        """Converting the whole dictionary would take a fifth of a study's time."""
        return float(pmt.to_double(pmt.dict_ref(pmt.car(pdu), pmt.intern(key), pmt.PMT_NIL)))

    return SymbolRun(
        np.array(pmt.c32vector_elements(pmt.cdr(pdu)), np.complex64),
        number("offset_s") - TURN_ROUND_S,
        number("snr_db") - SNR_BELOW_EBN0_DB,
        number("phase_rad"),
        number("error_rad"),
    )
