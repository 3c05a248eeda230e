# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether two channels are I and Q or one audio signal, and the chosen channels as samples."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .model import CHUNK_SAMPLES, Contents, Interleaved, Samples

log = logging.getLogger(__name__)

_SECOND_SIGNAL_SHARE = 10 ** (-25 / 10)  # what is weaker than this is hum, hiss or codec noise
_PROBED_CHUNKS = 8
_PROBED_PIPE_SAMPLES = 1 << 14
_LONGEST_PIPE_SILENCE_SAMPLES = 1 << 22
_LARGEST_SAMPLE = 1e10  # above any integer's scale; the squares of larger ones overflow


def select_channels(
    name: str, contents: Contents, is_iq: bool | None, is_pipe: bool
) -> tuple[bool, Callable[[], Iterator[Samples]]]:
    """Whether the recording is IQ, and its `chunks`. `is_iq` is the user's ruling, if any."""
    if contents.channels == 1:
        if is_iq:
            raise InputError(f"{name}: has one channel, so it is not IQ; leave out --iq")
        return False, lambda: _samples(name, contents, 0)
    if contents.channels > 2:
        log.warning("%s: has %d channels; reading the first two", name, contents.channels)
    if is_iq or (is_iq is None and contents.is_iq):
        return True, lambda: _samples(name, contents, None)
    covariance, probed = _probe_pipe(contents) if is_pipe else (_probe_file(contents), contents)
    if is_iq is None and not _is_one_signal(covariance):
        return True, lambda: _samples(name, probed, None)
    channel = int(covariance[1, 1] > 4 * covariance[0, 0])  # the left, unless it is much quieter
    return False, lambda: _samples(name, probed, channel)


def _is_one_signal(covariance: NDArray[np.float64]) -> bool:
    """True if one channel is silent or a copy of the other, at any gain and either sign."""
    (left, shared), (_, right) = covariance
    power = left + right
    return bool(power > 0 and left * right - shared**2 < _SECOND_SIGNAL_SHARE * power**2)


def _covariance(samples: Interleaved) -> NDArray[np.float64]:
    pair = _finite(samples[:, :2])[0].T.astype(np.float64, order="C")
    if pair.size:
        pair -= pair.mean(axis=1, keepdims=True)
    covariance: NDArray[np.float64] = np.einsum("in,jn->ij", pair, pair)
    return covariance


def _probe_file(contents: Contents) -> NDArray[np.float64]:
    """Looks at chunks from the whole length; if those are silent, at the first that are not."""
    spread = max(1, (contents.sample_count or 0) // (CHUNK_SAMPLES * _PROBED_CHUNKS))
    covariance = np.zeros((2, 2))
    for every in sorted({spread, 1}, reverse=True):
        heard_samples = 0
        for samples in contents.chunks(every):
            covariance += _covariance(samples)
            heard_samples += len(samples) if covariance.any() else 0
            if heard_samples >= 2 * _PROBED_CHUNKS * CHUNK_SAMPLES:
                break
        if heard_samples:
            break
    return covariance


def _probe_pipe(contents: Contents) -> tuple[NDArray[np.float64], Contents]:
    """Looks at the first sound, and gives back contents that start from the beginning."""
    rest = contents.chunks(1)
    seen: list[Interleaved] = []
    covariance, heard_samples, seen_samples = np.zeros((2, 2)), 0, 0
    for samples in filter(len, rest):
        seen.append(samples)
        covariance += _covariance(samples)
        seen_samples += len(samples)
        heard_samples += len(samples) if covariance.any() else 0
        if heard_samples >= _PROBED_PIPE_SAMPLES or seen_samples >= _LONGEST_PIPE_SILENCE_SAMPLES:
            break
    whole = chain(seen, rest)
    return covariance, replace(contents, chunks=lambda _every: whole)


def _finite(samples: Interleaved) -> tuple[Interleaved, int]:
    """The samples with NaN, infinite and absurd values set to zero, and how many those were."""
    if not samples.size or -_LARGEST_SAMPLE < samples.min() <= samples.max() < _LARGEST_SAMPLE:
        return samples, 0
    with np.errstate(invalid="ignore"):
        is_sound = np.abs(samples) < _LARGEST_SAMPLE
    return np.where(is_sound, samples, np.float32(0)), int(np.count_nonzero(~is_sound))


def _samples(name: str, contents: Contents, channel: int | None) -> Iterator[Samples]:
    """One channel as audio, or with None the first two as IQ."""
    has_warned = False
    for samples in contents.chunks(1):
        wanted = np.ascontiguousarray(samples[:, :2] if channel is None else samples[:, channel])
        wanted, bad_values = _finite(wanted)
        if bad_values and not has_warned:
            has_warned = True
            log.warning("%s: has samples that are NaN or out of range; reading them as 0", name)
        yield wanted.reshape(-1).view(np.complex64) if channel is None else wanted
