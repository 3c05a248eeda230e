# SPDX-License-Identifier: GPL-3.0-or-later
"""AX.25 signals from GNU Radio's stock blocks and SciPy, so that none of our code shapes them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr
from gnuradio.filter import firdes
from numpy.typing import NDArray
from scipy.signal import upfirdn

HEADER = bytes.fromhex("86a240404040e09c60868298986103f0")  # N0CALL>CQ, UI
FLAG = [0, 1, 1, 1, 1, 1, 1, 0]


def bits_through(*chain: Any) -> NDArray[np.uint8]:
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(*chain, sink)
    flowgraph.run()
    return np.array(sink.data(), np.uint8)


def channel_bits(
    frames: Iterable[bytes], scrambled: bool = True, lead_flags: int = 16
) -> NDArray[np.uint8]:
    crc = digital.crc(16, 0x1021, 0xFFFF, 0xFFFF, True, True)
    bits = FLAG * lead_flags
    for frame in frames:
        checked = frame + crc.compute(list(frame)).to_bytes(2, "little")
        text = "".join(f"{byte:08b}"[::-1] for byte in checked).replace("11111", "111110")
        bits += [*map(int, text), *FLAG]
    nrzi = digital.diff_encoder_bb(2, digital.DIFF_NRZI)
    g3ruh = [digital.scrambler_bb(0x21, 0, 16)] if scrambled else []
    return bits_through(blocks.vector_source_b(bits + FLAG * 5), nrzi, *g3ruh)


def bpsk(bits: NDArray[np.uint8], samples_per_symbol: int) -> NDArray[np.complex128]:
    """With unit power."""
    taps = firdes.root_raised_cosine(1, samples_per_symbol, 1, 0.35, 11 * samples_per_symbol)
    gain = np.sqrt(samples_per_symbol) / np.linalg.norm(taps)
    return upfirdn(taps, gain * (2.0 * bits - 1), samples_per_symbol).astype(complex)


def noise(count: int, power: float, seed: int = 1) -> NDArray[np.complex128]:
    return np.random.default_rng(seed).normal(0, np.sqrt(power / 2), 2 * count).view(complex)
