# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a stream, with its radio's oscillator error and converter made up for."""

import math
from collections.abc import Callable
from dataclasses import replace

from .. import _native
from ..blocks.recording_source import recording_source
from ..config.correction import Correction
from ..errors import InputError
from ..recordings import Recording
from .stream import Stream


def recorded_stream(
    recording: Recording, correction: Correction, antenna_hz: float | None
) -> tuple[recording_source, Stream]:
    """`antenna_hz` is the user's word on the centre. A file's own is what its radio showed."""
    rate_hz, count, antennas = recording.sample_rate_hz, recording.sample_count, recording.antennas
    duration_s = math.inf if count is None else count / rate_hz
    ppm, converter_hz = correction.ppm, correction.converter_hz
    if not (ppm or converter_hz):
        source = recording_source(recording, antennas=antennas)
        form = rate_hz, recording.is_iq, recording.captures
        return source, Stream([source], *form, duration_s, antennas)
    if not all(capture.centre_hz for capture in recording.captures):
        raise InputError(f"{recording.name}: --ppm and --converter need its frequency; give --freq")
    at_antenna = recording if antenna_hz else _retuned(recording, lambda hz: hz + converter_hz)
    if (centre_hz := at_antenna.captures[0].centre_hz or 0) <= 0:
        raise InputError(f"{recording.name}: with that --converter, its frequency is below 0")
    if not recording.is_iq:  # audio cannot be shifted, so its dial is moved
        dial = _retuned(at_antenna, lambda hz: hz + (hz - converter_hz) * ppm / 1e6)
        return recorded_stream(dial, Correction(), None)
    at_radio = _retuned(at_antenna, lambda hz: abs(hz - converter_hz))
    source = recording_source(at_radio, antennas=antennas)
    block = _native.frequency_correction(rate_hz, centre_hz, ppm, converter_hz)
    links = [((source, port), (block, port)) for port in range(antennas)]
    return source, Stream([block], rate_hz, True, at_antenna.captures, duration_s, antennas, links)


def _retuned(recording: Recording, change: Callable[[float], float]) -> Recording:
    captures = (replace(one, centre_hz=change(one.centre_hz or 0)) for one in recording.captures)
    return replace(recording, captures=tuple(captures))
