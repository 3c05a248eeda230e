# SPDX-License-Identifier: GPL-3.0-or-later
"""The sums of a laboratory course on SNR."""

from ...budgets.radio import to_db


def adc_snr_db(bits: int, sample_rate_hz: float, bandwidth_hz: float) -> float:
    """A full-scale sine over the quantisation noise in a bandwidth."""
    return 6.02 * bits + 1.76 + to_db(sample_rate_hz / (2 * bandwidth_hz))


def fft_gain_db(points: int) -> float:
    return to_db(points / 2)


def bandwidth_change_db(from_hz: float, to_hz: float) -> float:
    """What an SNR gains when the noise is counted in another bandwidth."""
    return to_db(from_hz / to_hz)
