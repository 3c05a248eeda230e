# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples that a program holds in a NumPy array."""

from collections.abc import Iterator
from datetime import UTC
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from .channels import with_channels
from .correcting import corrected
from .model import CHUNK_SAMPLES, Capture, Contents, Hints, Interleaved, Recording, check_rate

NAME = "the array"
_MOST_CHANNELS = 4


def array_recording(samples: NDArray[Any], hints: Hints) -> Recording:
    """Complex samples are IQ, with a column for each antenna. Real ones are read as a WAV file's
    channels are. The array is converted a chunk at a time, so it may be mapped from a file."""
    if samples.dtype.kind not in "cfiu":
        raise InputError(f"{NAME}: holds {samples.dtype}, which are not samples")
    if not samples.size:
        raise InputError(f"{NAME}: holds no samples")
    is_complex = samples.dtype.kind == "c"
    channels = (1 + is_complex) * (samples.shape[1] if samples.ndim == 2 else 1)
    if samples.ndim not in (1, 2) or channels > _MOST_CHANNELS:
        raise InputError(f"{NAME}: has the shape {samples.shape}; give a row for each instant")
    if hints.sample_rate_hz is None:
        raise InputError(f"{NAME}: does not say its sample rate; give it with --rate")
    check_rate(NAME, hints.sample_rate_hz)

    def chunks(every: int) -> Iterator[Interleaved]:
        for first in range(0, len(samples), every * CHUNK_SAMPLES):
            yield _as_floats(samples[first : first + CHUNK_SAMPLES]).reshape(-1, channels)

    start = hints.start and hints.start.replace(tzinfo=hints.start.tzinfo or UTC)
    captures = (Capture(0, start, hints.centre_hz),)
    blank = Recording(
        NAME, float(hints.sample_rate_hz), False, len(samples), captures, lambda: iter(())
    )
    contents = Contents(channels, chunks, len(samples), is_iq=is_complex or None)
    return corrected(with_channels(blank, contents, hints, is_pipe=False), hints)


def _as_floats(samples: NDArray[Any]) -> Interleaved:
    """The range of an integer type becomes -1 to 1."""
    if samples.dtype.kind == "c":
        return np.ascontiguousarray(samples, np.complex64).view(np.float32)
    if samples.dtype.kind == "f":
        return np.ascontiguousarray(samples, np.float32)
    least, most = np.iinfo(samples.dtype).min, np.iinfo(samples.dtype).max
    half = (most - least + 1) / 2
    return ((samples - (least + half)) / half).astype(np.float32)
