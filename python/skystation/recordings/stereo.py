# SPDX-License-Identifier: GPL-3.0-or-later
"""What two channels hold: I and Q, one audio signal, or the audio of two radios.

I and Q of a real signal are circular: at each frequency they have equal power, and are either
uncorrelated or in quadrature. That is the Stokes parameters' test for linear polarisation. A
carrier at exactly 0 Hz fails it too, so the verdict says when the other reading is worth a try.
One audio signal that reaches the two channels at different times can pass, so it is sought too.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .model import Interleaved

_FFT_SIZE = 128
_FFTS_PER_CELL = 32
_FIRST_BIN = 2  # below it lies the radio's own offset, which is never circular
_POLARISED_CELL = 0.75  # circular noise passes this degree in one cell of 10¹⁰
_POLARISED_BIN = 0.33  # a 3 dB difference that lasts; real mixers are within 1 dB and 5°, or 0.15
_POLARISED_SHARE = 0.01  # of the power: one short burst in a probe full of hiss
_SECOND_SIGNAL_SHARE = 10 ** (-25 / 10)  # what is weaker than this is hum, hiss or codec noise
_SILENCE_POWER = 10 ** (-85 / 10)  # two steps of 16 bits
_COPY_FFT_SIZE = 1 << 13
_COPY_PEAK = 0.5  # IQ reaches it only if one side of the band is full and the other empty
_CENTRED_SHARE = 0.25  # of the peak density; a voice channel has far less near 0 Hz
_VOICE_HZ = 3000
_HIGHEST_AUDIO_RATE_HZ = 192_000


@dataclass(frozen=True)
class Verdict:
    is_iq: bool
    is_doubtful: bool
    audio_channels: tuple[int, ...]  # those worth hearing as audio, the likeliest first


def judge(probe: Iterable[Interleaved], sample_rate_hz: float) -> Verdict:
    """`probe` gives stretches of the two channels."""
    covariance, count, cells, has_echo = np.zeros((2, 2)), 0, [], False
    for stretch in filter(len, probe):
        pair = stretch.T.astype(np.float64, order="C")
        pair -= pair.mean(axis=1, keepdims=True)
        covariance += np.einsum("in,jn->ij", pair, pair)
        count += len(stretch)
        if sample_rate_hz <= _HIGHEST_AUDIO_RATE_HZ:
            cells.append(_stokes_cells(pair))
            has_echo = has_echo or _is_delayed_copy(pair)
    channels = _audio_channels(covariance, count)
    (left, shared), (_, right) = covariance
    if left * right - shared**2 < _SECOND_SIGNAL_SHARE * (left + right) ** 2:
        return Verdict(False, False, channels)  # one is silent, or a copy at any gain and sign
    if not cells or not _is_polarised(stokes := np.concatenate(cells, axis=1)):
        return Verdict(True, has_echo, channels)
    is_iq = not _is_voice(stokes, sample_rate_hz)
    return Verdict(is_iq, has_echo or not (is_iq and _turns(stokes)), channels)


def _audio_channels(covariance: NDArray[np.float64], count: int) -> tuple[int, ...]:
    (left, shared), (_, right) = covariance
    first = int(right > 4 * left)  # the left, unless it is much quieter
    is_copy = shared**2 >= (1 - _SECOND_SIGNAL_SHARE) * left * right
    return (first,) if is_copy or min(left, right) < _SILENCE_POWER * count else (first, 1 - first)


def _stokes_cells(pair: NDArray[np.float64]) -> NDArray[np.float64]:
    """Total power, two linear parts and the circular one, by time and frequency."""
    cell = _FFT_SIZE * _FFTS_PER_CELL
    whole = pair[:, : pair.shape[1] // cell * cell].reshape(2, -1, _FFTS_PER_CELL, _FFT_SIZE)
    left, right = np.fft.rfft(whole * np.hanning(_FFT_SIZE))[..., _FIRST_BIN:-1]
    left_power, right_power = ((one.real**2 + one.imag**2).sum(axis=1) for one in (left, right))
    cross = 2 * (left * right.conj()).sum(axis=1)
    return np.stack([left_power + right_power, left_power - right_power, cross.real, cross.imag])


def _is_delayed_copy(pair: NDArray[np.float64]) -> bool:
    """Once the spectrum is whitened, a copy correlates at one lag alone, and a carrier at none."""
    if pair.shape[1] < _COPY_FFT_SIZE:
        return False
    left, right = np.fft.rfft(pair[:, :_COPY_FFT_SIZE] * np.hanning(_COPY_FFT_SIZE))
    cross = left * right.conj()
    return bool(np.abs(np.fft.irfft(cross / (np.abs(cross) + 1e-30))).max() > _COPY_PEAK)


def _is_polarised(stokes: NDArray[np.float64]) -> bool:
    def exceeds(parts: NDArray[np.float64], degree: float) -> bool:
        is_linear = np.hypot(parts[1], parts[2]) > degree * parts[0]
        return bool(parts[0][is_linear].sum() > _POLARISED_SHARE * parts[0].sum())

    # Few cells leave noise a degree of their own, which falls as the root of their number.
    lasting = max(_POLARISED_BIN, _POLARISED_CELL / np.sqrt(max(stokes.shape[1], 1)))
    return exceeds(stokes, _POLARISED_CELL) or exceeds(stokes.sum(axis=1), lasting)


def _turns(stokes: NDArray[np.float64]) -> bool:
    """Whether the channels agree and later oppose, as a carrier near 0 Hz makes them."""
    is_linear = np.hypot(stokes[1], stokes[2]) > _POLARISED_CELL * stokes[0]
    is_joint = is_linear & (np.abs(stokes[2]) > np.abs(stokes[1]))
    agree, oppose = ((is_joint & (sign * stokes[2] > 0)).any(axis=0) for sign in (1, -1))
    return bool((agree & oppose).any())


def _is_voice(stokes: NDArray[np.float64], sample_rate_hz: float) -> bool:
    """Whether the linear part fills a voice channel, and keeps away from 0 Hz."""
    total, linear = stokes[0].sum(axis=0), np.hypot(stokes[1], stokes[2]).sum(axis=0)
    voice = slice(max(1, round(_VOICE_HZ / sample_rate_hz * _FFT_SIZE) - _FIRST_BIN))
    is_centred = linear[0] > _CENTRED_SHARE * linear.max()
    return bool(2 * linear[voice].sum() > total[voice].sum() and not is_centred)
