# SPDX-License-Identifier: GPL-3.0-or-later
"""Completes a file's captures, and tells its gaps from the jitter of its time stamps."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise

from .model import Capture, Contents

_LARGEST_JITTER_S = 1.0  # of times that were cut to whole seconds
_ROUNDING_S = 2e-6


def own_first_capture(contents: Contents, rate_hz: float) -> Capture:
    """What the file says of sample 0."""
    head = contents.captures[0]
    return Capture(0, head.time_after(-head.first_sample, rate_hz), head.centre_hz)


def settled_captures(contents: Contents, rate_hz: float, first: Capture) -> tuple[Capture, ...]:
    """From `first` on, one for each gap or retune, with all that can be known about it.

    Where `first` differs from what the file says of sample 0, the others move with it.
    """
    count = contents.sample_count
    own = own_first_capture(contents, rate_hz)
    jitter_s = _jitter_s(contents, rate_hz)
    captures = [first]
    for stated in contents.captures[1:]:
        if count is not None and stated.first_sample >= count:
            break
        previous, capture = captures[-1], _moved(stated, own, first)
        start = previous.time_after(capture.first_sample - previous.first_sample, rate_hz)
        has_gap = capture.start is not None and not _is_near(capture.start, start, jitter_s)
        centre_hz = previous.centre_hz if capture.centre_hz is None else capture.centre_hz
        if has_gap or centre_hz != previous.centre_hz:
            if capture.first_sample == previous.first_sample:
                captures.pop()
            captures.append(
                Capture(capture.first_sample, capture.start if has_gap else start, centre_hz)
            )
    return tuple(captures)


def _is_near(time: datetime, other: datetime | None, within_s: float) -> bool:
    return other is not None and abs((time - other).total_seconds()) < within_s


def _jitter_s(contents: Contents, rate_hz: float) -> float:
    """Lost samples only ever make a time stamp late, so the early ones measure the jitter."""
    early_s = [-step_s for step_s in _steps_s(contents.captures, rate_hz)]
    measured_s = 2 * max((one for one in early_s if one < _LARGEST_JITTER_S), default=0)
    return min(max(measured_s, contents.least_jitter_s, _ROUNDING_S), _LARGEST_JITTER_S)


def _steps_s(captures: Sequence[Capture], rate_hz: float) -> Iterator[float]:
    """How much later each time stamp is than the samples since the one before account for."""
    dated = [(one.first_sample, one.start) for one in captures if one.start]
    for (first, start), (next_first, next_start) in pairwise(dated):
        yield (next_start - start).total_seconds() - (next_first - first) / rate_hz


def _moved(capture: Capture, old_first: Capture, new_first: Capture) -> Capture:
    start, centre_hz = capture.start, capture.centre_hz
    if start and old_first.start and new_first.start:
        try:
            start = new_first.start + (start - old_first.start)
        except OverflowError:
            start = None
    if (
        centre_hz is not None
        and old_first.centre_hz is not None
        and new_first.centre_hz is not None
    ):
        centre_hz += new_first.centre_hz - old_first.centre_hz
    return Capture(capture.first_sample, start, centre_hz)
