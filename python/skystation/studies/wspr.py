# SPDX-License-Identifier: GPL-3.0-or-later
"""The classic WSPR correlation receiver, as a laboratory course teaches it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .. import _native
from ..wspr.bands import START_IN_SLOT_S, SYMBOL_COUNT

Array = NDArray[Any]

RATE_HZ = 375
FFT_SIZE, HOP = 512, 128  # two symbols, every half symbol
BIN_HZ = RATE_HZ / FFT_SIZE
HALF_SYMBOL_S = HOP / RATE_HZ
STARTS = np.arange(-10, 22)  # in half symbols
LEAD_SAMPLES = -int(STARTS[0]) * HOP  # that the analysis needs from before the even minute
DRIFTS_HZ = np.arange(-4, 5)
BIN_OFFSETS = np.arange(-2, 3)
TONE_BINS = np.array([-3, -1, 1, 3])
BAND_EDGE_HZ = 150
SMOOTHED_BINS = 7
SHARE_IN_SMOOTHED_BINS = 0.87  # of a signal's power; the outer tones spill over
NOISE_PERCENTILE = 30
LEAST_PEAK_DB = -8
REFERENCE_HZ = 2500

SYNC_BITS = np.array(_native.wspr_symbols("K1ABC FN42 37")) % 2  # the same in every message
SYNC_SIGNS = 2 * SYNC_BITS - 1


@dataclass(frozen=True)
class Spectra:
    powers: Array  # a row for each half symbol, over the noise
    freqs_hz: Array  # from the band's centre
    smoothed: Array  # the mean spectrum, over the noise

    @property
    def times_s(self) -> Array:
        """Of each row's middle, from the even minute."""
        return (np.arange(len(self.powers)) * HOP + FFT_SIZE / 2 - LEAD_SAMPLES) / RATE_HZ


@dataclass(frozen=True)
class Candidate:
    peak_hz: float
    snr_db: float
    freq_hz: float
    dt_s: float
    drift_hz: float
    sync: float
    balances: Array  # (P1 + P3) - (P0 + P2) for each symbol, over the mean of all four's sum


def measure_spectra(samples: Array) -> Spectra:
    """`samples` are at 375 S/s, from LEAD_SAMPLES before the even minute to the next one."""
    window = np.sin(np.pi * (np.arange(FFT_SIZE) + 0.5) / FFT_SIZE)
    frames = sliding_window_view(samples.astype(complex), FFT_SIZE)[::HOP] * window
    powers = np.abs(np.fft.fftshift(np.fft.fft(frames), axes=1)) ** 2 + np.finfo(np.float32).tiny
    freqs_hz = (np.arange(FFT_SIZE) - FFT_SIZE // 2) * BIN_HZ
    smoothed = np.convolve(powers.mean(axis=0), np.ones(SMOOTHED_BINS) / SMOOTHED_BINS, "same")
    noise = np.percentile(smoothed[np.abs(freqs_hz) <= BAND_EDGE_HZ], NOISE_PERCENTILE)
    return Spectra(powers / noise, freqs_hz, smoothed / noise)


def find_candidates(spectra: Spectra) -> list[Candidate]:
    """The peaks of the smoothed spectrum, each at its best correlation, the strongest first."""
    level = spectra.smoothed
    is_peak = (level > np.roll(level, 1)) & (level >= np.roll(level, -1))
    is_peak &= (level - 1 > 10 ** (LEAST_PEAK_DB / 10)) & (np.abs(spectra.freqs_hz) <= BAND_EDGE_HZ)
    found = [_correlate(spectra, int(peak)) for peak in np.flatnonzero(is_peak)]
    distinct: dict[tuple[float, float], Candidate] = {}  # a broad signal can have two peaks
    for candidate in sorted(found, key=lambda one: -one.snr_db):
        distinct.setdefault((candidate.freq_hz, candidate.dt_s), candidate)
    return list(distinct.values())


def _correlate(spectra: Spectra, peak: int) -> Candidate:
    offset, start, drift_hz, symbol, tone = np.ix_(
        BIN_OFFSETS, STARTS - STARTS[0], DRIFTS_HZ, np.arange(SYMBOL_COUNT), TONE_BINS
    )
    drifted = np.round(drift_hz * ((symbol + 0.5) / SYMBOL_COUNT - 0.5) / BIN_HZ).astype(int)
    tones = spectra.powers[start + 2 * symbol, peak + offset + drifted + tone]
    balances = tones @ [-1, 1, -1, 1] / tones.sum(axis=-1).mean(axis=-1, keepdims=True)
    syncs = balances @ SYNC_SIGNS / SYMBOL_COUNT
    best = np.unravel_index(np.argmax(syncs), syncs.shape)
    in_band = (spectra.smoothed[peak] - 1) / SHARE_IN_SMOOTHED_BINS
    return Candidate(
        peak_hz=float(spectra.freqs_hz[peak]),
        snr_db=to_db(in_band) + bandwidth_change_db(SMOOTHED_BINS * BIN_HZ, REFERENCE_HZ),
        freq_hz=float(spectra.freqs_hz[peak + BIN_OFFSETS[best[0]]]),
        # A spectrum spans two symbols, so its own symbol starts half a symbol in.
        dt_s=float(STARTS[best[1]] + 1) * HALF_SYMBOL_S - START_IN_SLOT_S,
        drift_hz=float(DRIFTS_HZ[best[2]]),
        sync=float(syncs[best]),
        balances=balances[best],
    )


def to_db(ratio: float) -> float:
    return float(10 * np.log10(ratio))


def adc_snr_db(bits: int, sample_rate_hz: float, bandwidth_hz: float) -> float:
    """A full-scale sine over the quantisation noise in a bandwidth."""
    return 6.02 * bits + 1.76 + to_db(sample_rate_hz / (2 * bandwidth_hz))


def fft_gain_db(points: int) -> float:
    return to_db(points / 2)


def bandwidth_change_db(from_hz: float, to_hz: float) -> float:
    """What an SNR gains when the noise is counted in another bandwidth."""
    return to_db(from_hz / to_hz)
