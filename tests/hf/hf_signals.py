# SPDX-License-Identifier: GPL-3.0-or-later
"""HF signals that none of our code shapes, and the receiver to give them to."""

import numpy as np
from gnuradio import skystation
from gnuradio.filter import firdes
from gnuradio.skystation.base.ports import from_pdu
from gnuradio.skystation.blocks import modems
from gnuradio.skystation.lab.studies.arrays import array_source, run
from gnuradio.skystation.modes.transmitters import parse_mode
from scipy.signal import upfirdn

from stock_signals import HEADER, channel_bits, noise

BAUD = 200_000 / 30
SPS = 6
RATE_HZ = SPS * BAUD


def some_frames(count, size=100, seed=0):
    chance = np.random.default_rng(seed)
    return [HEADER + chance.bytes(size) for _ in range(count)]


def burst(frames, sps=SPS, lead_flags=16):
    """Of unit power, with 300 symbols of silence on each side."""
    taps = firdes.root_raised_cosine(1, sps, 1, 0.5, 12 * sps)
    symbols = np.pad(2.0 * channel_bits(frames, lead_flags=lead_flags) - 1, 300)
    return upfirdn(taps, symbols * np.sqrt(sps) / np.linalg.norm(taps), sps).astype(complex)


def tone(count, freq_hz, rate_hz=RATE_HZ):
    return np.exp(2j * np.pi * freq_hz / rate_hz * np.arange(count))


def noisy(samples, ebn0_db, sps=SPS, seed=1):
    return samples + noise(len(samples), sps / 10 ** (ebn0_db / 10), seed)


def with_echo(samples, delay_symbols, gain):
    return (samples + gain * np.roll(samples, round(delay_symbols * SPS))) / np.hypot(1, abs(gain))


def hear(samples, mode="hf", rate_hz=RATE_HZ, search_hz=0):
    """Each frame and its metadata."""
    is_iq = np.iscomplexobj(samples)
    demodulator = [modems.demodulator(parse_mode(mode), rate_hz, is_iq, search_hz)]
    deframer = skystation.hdlc_deframer(repair_patterns=0)
    queue = skystation.message_queue()
    source = array_source(samples.astype(np.complex64 if is_iq else np.float32))
    run(source, *demodulator, deframer, messages=[(deframer, "frames", queue, "in")])
    heard = []
    while (pdu := queue.pop()) is not None:
        heard.append(from_pdu(pdu))
    return heard


def frames_in(samples, *arguments, **options):
    return [frame for frame, _ in hear(samples, *arguments, **options)]
