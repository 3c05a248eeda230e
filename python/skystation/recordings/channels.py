# SPDX-License-Identifier: GPL-3.0-or-later
"""A file's channels as IQ from one antenna or two, or as audio."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from ..base.errors import InputError
from .model import CHUNK_SAMPLES, Contents, Hints, Interleaved, Recording, Samples
from .stereo import judge

log = logging.getLogger(__name__)

_PROBED_CHUNKS = 8
_PROBED_PIPE_SAMPLES = 1 << 14
_LONGEST_PIPE_SILENCE_SAMPLES = 1 << 22
_LARGEST_SAMPLE = 1e10  # above any integer's scale; the squares of larger ones overflow


def with_channels(blank: Recording, contents: Contents, hints: Hints, is_pipe: bool) -> Recording:
    """`blank`, which knows the rest, with the samples that the channels are found to hold."""
    name, channels = blank.name, contents.channels
    is_iq = _ruling(name, channels, hints)
    if channels == 1 or hints.audio_channel:
        return _as_audio(blank, contents, [(hints.audio_channel or 1) - 1])
    if channels == 4 and is_iq is not False and contents.is_iq is not False:
        return _as_iq(blank, contents, hints.swap_iq, antennas=2)
    if channels > 2:
        log.warning("%s: has %d channels; reading the first two", name, channels)
    if is_iq or (is_iq is None and contents.is_iq):
        return _as_iq(blank, contents, hints.swap_iq)
    probe, contents = _probe_pipe(contents) if is_pipe else (_probe_file(contents), contents)
    verdict = judge(probe, blank.sample_rate_hz)
    iq = _as_iq(blank, contents, swap_iq=False)
    audio = _as_audio(blank, contents, verdict.audio_channels)
    is_guess = is_iq is None and contents.is_iq is None
    if is_guess and verdict.is_iq:
        chosen, other, guess = iq, audio, "the two channels are I and Q (--audio)"
    else:
        chosen, other, guess = audio, iq, "the two channels are audio (--iq)"
    if is_pipe and chosen.second_channel:
        log.warning("%s: only one channel of a pipe is heard; --audio-channel chooses it", name)
        chosen = replace(chosen, second_channel=None)
    if is_guess and verdict.is_doubtful and not is_pipe:
        return replace(chosen, other_reading=other)
    return replace(chosen, assumptions=(guess,) * is_guess + chosen.assumptions)


def _ruling(name: str, channels: int, hints: Hints) -> bool | None:
    """Whether the user has said that it is IQ."""
    wants_iq = hints.is_iq or hints.swap_iq
    option = "--swap-iq" if hints.swap_iq else "--iq"
    if wants_iq and (hints.is_iq is False or hints.audio_channel):
        raise InputError(f"{name}: {option} is not for audio; give one or the other")
    if wants_iq and channels == 1:
        raise InputError(f"{name}: has one channel, so it is not IQ; leave out {option}")
    if not 1 <= (hints.audio_channel or 1) <= channels:
        raise InputError(f"{name}: has no channel {hints.audio_channel}, only 1 to {channels}")
    return wants_iq or hints.is_iq


def _as_audio(blank: Recording, contents: Contents, channels: Sequence[int]) -> Recording:
    second_channel = _as_audio(blank, contents, channels[1:]) if channels[1:] else None
    chunks = partial(_columns, blank.name, contents, channels[0])
    return replace(blank, is_iq=False, chunks=chunks, second_channel=second_channel)


def _as_iq(blank: Recording, contents: Contents, swap_iq: bool, antennas: int = 1) -> Recording:
    def antenna_chunks() -> Iterator[Samples]:
        parts = [1, 0, 3, 2][: 2 * antennas] if swap_iq else slice(2 * antennas)
        return (chunk.view(np.complex64) for chunk in _columns(blank.name, contents, parts))

    def chunks() -> Iterator[Samples]:
        return (np.ascontiguousarray(chunk[:, 0]) for chunk in antenna_chunks())

    both = antenna_chunks if antennas > 1 else None
    return replace(blank, is_iq=True, chunks=chunks, antennas=antennas, antenna_chunks=both)


def _probe_file(contents: Contents) -> Iterator[Interleaved]:
    """Chunks from the whole length; if those are silent, the first that are not."""
    spread = max(1, (contents.sample_count or 0) // (CHUNK_SAMPLES * _PROBED_CHUNKS))
    for every in sorted({spread, 1}, reverse=True):
        heard_samples = 0
        for pair in filter(_has_sound, map(_first_two, contents.chunks(every))):
            yield pair
            heard_samples += len(pair)
            if heard_samples >= 2 * _PROBED_CHUNKS * CHUNK_SAMPLES:
                break
        if heard_samples:
            return


def _probe_pipe(contents: Contents) -> tuple[Iterator[Interleaved], Contents]:
    """The first sound, and contents that start from the beginning."""
    rest = contents.chunks(1)
    seen: list[Interleaved] = []
    heard_samples, seen_samples = 0, 0
    for samples in filter(len, rest):
        seen.append(samples)
        seen_samples += len(samples)
        heard_samples += len(samples) if heard_samples or _has_sound(_first_two(samples)) else 0
        if heard_samples >= _PROBED_PIPE_SAMPLES or seen_samples >= _LONGEST_PIPE_SILENCE_SAMPLES:
            break
    probe = [_first_two(np.concatenate(seen)[-heard_samples:])] if heard_samples else []
    whole = chain(seen, rest)
    return iter(probe), replace(contents, chunks=lambda _every: whole)


def _first_two(samples: Interleaved) -> Interleaved:
    return _finite(samples[:, :2])[0]


def _has_sound(samples: Interleaved) -> bool:
    return bool((samples != samples[:1]).any())


def _finite(samples: Interleaved) -> tuple[Interleaved, int]:
    """The samples with NaN, infinite and absurd values set to zero, and how many those were."""
    with np.errstate(invalid="ignore"):  # even comparing a signalling NaN would warn
        if not samples.size or -_LARGEST_SAMPLE < samples.min() <= samples.max() < _LARGEST_SAMPLE:
            return samples, 0
        is_sound = np.abs(samples) < _LARGEST_SAMPLE
    return np.where(is_sound, samples, np.float32(0)), int(np.count_nonzero(~is_sound))


def _columns(name: str, contents: Contents, which: int | slice | list[int]) -> Iterator[Samples]:
    has_warned = False
    for samples in contents.chunks(1):
        wanted, bad_values = _finite(np.ascontiguousarray(samples[:, which]))
        if bad_values and not has_warned:
            has_warned = True
            log.warning("%s: has samples that are NaN or out of range; reading them as 0", name)
        yield wanted
