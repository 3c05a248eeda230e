# SPDX-License-Identifier: GPL-3.0-or-later
"""Uncoded BPSK bursts: the transmitter, and a receiver that finds carrier, clock and start."""

import numpy as np
from gnuradio import blocks, filter, gr
from numpy.typing import NDArray
from scipy.signal import correlate, max_len_seq

from ... import _native
from .arrays import transform

Bits = NDArray[np.uint8]
Samples = NDArray[np.complex64]

BAUD = 19_200
ROLLOFF = 0.35
SEARCH_HZ = 2_000  # the receiver's reach about the carrier that it expects
_LOOP_HZ = 30
_FILTERED_SPS = 4
_SETTLING_BITS = 1024  # ahead of the sync word
_SYNC = max_len_seq(9)[0].astype(np.uint8)
_WHITENER = max_len_seq(15)[0].astype(np.uint8)  # flat colours would leave no clock to find


def burst_bits(payload: Bits) -> Bits:
    settling = _WHITENER[-_SETTLING_BITS:]
    return np.concatenate([settling, _SYNC, payload ^ np.resize(_WHITENER, len(payload))])


def modulate(bits: Bits, samples_per_symbol: int) -> Samples:
    as_burst = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, len(bits), "packet_len")
    modulator = _native.bpsk_modulator(samples_per_symbol * BAUD, BAUD, ROLLOFF)
    return transform(bits, as_burst, modulator)


def matched_filter(samples_per_symbol: int) -> gr.basic_block:
    """The block that makes `demodulate`'s input. The samples per symbol are a multiple of 4."""
    taps = filter.firdes.root_raised_cosine(
        1, samples_per_symbol, 1, ROLLOFF, 12 * samples_per_symbol
    )
    return filter.fir_filter_ccf(samples_per_symbol // _FILTERED_SPS, taps)


def demodulate(filtered: Samples, payload_bits: int, has_loop: bool = True) -> Bits:
    """The payload of a burst; in noise, a guess."""
    symbols = _sample_at_clock(filtered)
    if has_loop:
        mixer = blocks.rotator_cc(-2 * np.pi * _carrier_hz(symbols) / BAUD)
        loop = _native.costas_loop(BAUD, "bpsk", _LOOP_HZ, SEARCH_HZ)
        soft = transform(symbols, mixer, loop).real
    else:  # the burst's mean phase, which is all that a link without a shift needs
        soft = (symbols * np.exp(-0.5j * np.angle(np.sum(symbols**2)))).real
    agreement = correlate(soft[:-payload_bits], 2.0 * _SYNC - 1, "valid")
    place = int(np.argmax(abs(agreement)))
    payload = soft[place + len(_SYNC) :][:payload_bits] * agreement[place] > 0
    return payload.astype(np.uint8) ^ np.resize(_WHITENER, payload_bits)


def _sample_at_clock(filtered: Samples) -> Samples:
    """The power has a tone at the baud rate, which peaks where the symbols do."""
    rows = filtered[: len(filtered) // _FILTERED_SPS * _FILTERED_SPS].reshape(-1, _FILTERED_SPS)
    tone = np.fft.ifft((rows.real**2 + rows.imag**2).mean(axis=0))[1]
    whole, part = divmod(np.angle(tone) / (2 * np.pi) % 1 * _FILTERED_SPS, 1)
    away = np.arange(-3, 5) - part
    taps = (np.sinc(away) * np.cos(np.pi * away / 8) ** 2).astype(np.float32)
    count = len(rows) - 3
    return np.sum(
        [tap * filtered[int(whole) + 1 + k :: _FILTERED_SPS][:count] for k, tap in enumerate(taps)],
        axis=0,
    )


def _carrier_hz(symbols: Samples) -> float:
    """Squaring leaves a line at twice the carrier. The loop follows it from the burst's start."""
    lines = abs(np.fft.fft(symbols[: 4 * _SETTLING_BITS] ** 2, 16 * _SETTLING_BITS))
    carriers_hz = np.fft.fftfreq(len(lines), 2 / BAUD)
    return float(carriers_hz[np.argmax(lines * (abs(carriers_hz) <= SEARCH_HZ))])
