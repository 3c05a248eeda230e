# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as it would be had its radio no oscillator error and no converter."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from .model import Hints, Recording, Samples

Chunks = Callable[[], Iterator[Samples]]


def corrected(recording: Recording, hints: Hints) -> Recording:
    """The user's frequency is the one at the antenna; a file's own is what its radio showed."""
    ppm, converter_hz = hints.ppm or 0, hints.converter_hz or 0
    if not (ppm or converter_hz):
        return recording
    if not all(capture.centre_hz for capture in recording.captures):
        raise InputError(f"{recording.name}: --ppm and --converter need its frequency; give --freq")
    added_hz = 0 if hints.centre_hz else converter_hz
    centres_hz = np.array([capture.centre_hz for capture in recording.captures]) + added_hz
    if centres_hz.min() <= 0:
        raise InputError(f"{recording.name}: with that --converter, its frequency is below 0")
    errors_hz = (centres_hz - converter_hz) * ppm / 1e6
    labels_hz = centres_hz if recording.is_iq else centres_hz + errors_hz  # audio cannot be shifted
    captures = zip(recording.captures, labels_hz.tolist(), strict=True)
    recording = replace(
        recording,
        captures=tuple(replace(capture, centre_hz=hz) for capture, hz in captures),
        second_channel=recording.second_channel and corrected(recording.second_channel, hints),
        other_reading=recording.other_reading and corrected(recording.other_reading, hints),
    )
    if not recording.is_iq:
        return recording
    starts = [capture.first_sample for capture in recording.captures]
    shift = starts, errors_hz / recording.sample_rate_hz, bool(centres_hz[0] < converter_hz)
    both = recording.antenna_chunks and _shifted(recording.antenna_chunks, *shift)
    return replace(recording, chunks=_shifted(recording.chunks, *shift), antenna_chunks=both)


def _shifted(
    chunks: Chunks, starts: list[int], cycles: NDArray[np.float64], is_mirrored: bool
) -> Chunks:
    """Up by `cycles` a sample, which differs from each of the `starts` on."""

    def shifted_chunks() -> Iterator[Samples]:
        first, turns = 0, 0.0
        for chunk in chunks():
            steps = np.empty(len(chunk))
            for index in range(
                bisect_right(starts, first) - 1, bisect_right(starts, first + len(chunk))
            ):
                steps[max(starts[index] - first, 0) :] = cycles[index]
            angles = (2 * np.pi * ((turns + np.cumsum(steps)) % 1)).astype(np.float32)
            first, turns = first + len(chunk), (turns + steps.sum()) % 1
            upright = chunk.conj() if is_mirrored else chunk
            yield np.ascontiguousarray((upright.T * (np.cos(angles) + 1j * np.sin(angles))).T)

    return shifted_chunks
