# SPDX-License-Identifier: GPL-3.0-or-later
"""What is known about a recording, whatever its format."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError

Interleaved = NDArray[np.float32]  # one row per instant, one column per channel
Samples = NDArray[Any]  # complex64 for IQ, float32 for audio

CHUNK_SAMPLES = 1 << 16
LOWEST_RATE_HZ = 1.0
HIGHEST_RATE_HZ = 10e9


@dataclass(frozen=True)
class Capture:
    """A run of samples with no gap and no retune.

    `centre_hz` is the radio frequency that the samples hold at 0 Hz: for SSB audio, the dial.
    """

    first_sample: int = 0
    start: datetime | None = None
    centre_hz: float | None = None

    def time_after(self, samples: int, sample_rate_hz: float) -> datetime | None:
        """The time `samples` into this capture, if its start is known."""
        try:
            return self.start and self.start + timedelta(seconds=samples / sample_rate_hz)
        except OverflowError:
            return None


@dataclass(frozen=True)
class Hints:
    """What the user knows about a recording. It overrules the file's header and name.

    `sample_format` (cf32, cs16, cu8, f32, s16 ...) applies only to files that have no header.
    `swap_iq` mirrors the spectrum. `audio_channel` takes that channel alone; the left is 1.
    `ppm` is by how much the radio's oscillator ran fast, and `converter_hz` the oscillator of a
    converter before it; the recording then comes out as at the antenna.
    """

    sample_rate_hz: float | None = None
    centre_hz: float | None = None
    start: datetime | None = None
    is_iq: bool | None = None
    sample_format: str | None = None
    swap_iq: bool = False
    audio_channel: int | None = None
    ppm: float | None = None
    converter_hz: float | None = None


@dataclass(frozen=True)
class Recording:
    """An opened recording. It holds no file open, so it needs no closing.

    `chunks()` yields its samples in order, complex64 or float32, all finite. A file can be read
    any number of times. A pipe can be read once; it yields empty chunks while it is idle, and its
    `sample_count` is None.

    With two `antennas`, `chunks()` gives the first and `antenna_chunks()` a column for each.
    `second_channel` is there if stereo audio holds something else on the right. `other_reading` is
    there if the channels may be either IQ or audio. `assumptions` are the guesses that were made,
    each with the option that overrules it.
    """

    name: str
    sample_rate_hz: float
    is_iq: bool
    sample_count: int | None
    captures: tuple[Capture, ...]
    chunks: Callable[[], Iterator[Samples]] = field(repr=False)
    antennas: int = 1
    antenna_chunks: Callable[[], Iterator[Samples]] | None = field(default=None, repr=False)
    second_channel: "Recording | None" = field(default=None, repr=False)
    other_reading: "Recording | None" = field(default=None, repr=False)
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Contents:
    """What one format's reader finds in a file, before its name and the user have their say.

    `chunks(every)` yields chunks of samples. It may leave out all but one chunk in `every`.
    """

    channels: int
    chunks: Callable[[int], Iterator[Interleaved]]
    sample_count: int | None = None
    sample_rate_hz: float | None = None
    is_iq: bool | None = None
    captures: tuple[Capture, ...] = (Capture(),)
    least_jitter_s: float = 0  # of the captures' times
    assumptions: tuple[str, ...] = ()


def check_rate(name: str, sample_rate_hz: float) -> None:
    if not LOWEST_RATE_HZ <= sample_rate_hz <= HIGHEST_RATE_HZ:
        raise InputError(
            f"{name}: a sample rate of {sample_rate_hz:g} S/s is outside 1 S/s to 10 GS/s; "
            "give the right one with --rate"
        )
