# SPDX-License-Identifier: GPL-3.0-or-later
"""WSPR's timing, and where its bands lie in a stream of samples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..base.errors import InputError
from ..base.units import format_hz

SLOT_S = 120
START_IN_SLOT_S = 1
SYMBOL_S = 8192 / 12_000
SYMBOL_COUNT = 162
SHORTEST_USEFUL_S = 50 * SYMBOL_S  # a symbol carries one bit at most
CENTRE_ABOVE_DIAL_HZ = 1500.0
HALF_WIDTH_HZ = 152.0

USUAL_DIALS_HZ = (
    *(136_000, 474_200, 1_836_600, 3_568_600, 5_287_200, 5_364_700, 7_038_600, 10_138_700),
    *(14_095_600, 18_104_600, 21_094_600, 24_924_600, 28_124_600, 50_293_000, 70_091_000),
    *(144_489_000, 432_300_000, 1_296_500_000),
)


@dataclass(frozen=True)
class Band:
    centre_hz: float  # in the samples
    dial_hz: float  # 0 if unknown


def next_start_s(time_s: float) -> float:
    """The first time, from this one on, at which a transmission may start."""
    return math.ceil((time_s - START_IN_SLOT_S) / SLOT_S) * SLOT_S + START_IN_SLOT_S


def usual_centre_hz(sample_rate_hz: float, is_iq: bool) -> float:
    """1500 Hz, as when the radio is on the dial; but 0 in IQ too narrow for that, such as .c2."""
    is_narrow = is_iq and not _fits(CENTRE_ABOVE_DIAL_HZ, sample_rate_hz)
    return 0.0 if is_narrow else CENTRE_ABOVE_DIAL_HZ


def find_bands(
    sample_rate_hz: float, is_iq: bool, tuned_hz: float | None, dials_hz: Sequence[float] = ()
) -> list[Band]:
    """The bands to decode in samples whose 0 Hz is `tuned_hz` on the air, if that is known.

    With no dials given, wide IQ is searched on every usual band that it holds, 1500 Hz above its
    centre, and at its centre.
    """
    usual_hz = usual_centre_hz(sample_rate_hz, is_iq)
    is_wide = is_iq and usual_hz != 0
    if len(dials_hz) > 1 and not (is_wide and tuned_hz):
        raise InputError("several dials need wide IQ whose centre is known; give it with --freq")
    if dials_hz and is_wide and tuned_hz:
        return _apart([_named_band(dial, sample_rate_hz, tuned_hz) for dial in dials_hz])
    if dials_hz:
        tuned_hz = dials_hz[0] + CENTRE_ABOVE_DIAL_HZ - usual_hz
    centres_hz = [usual_hz, 0] if is_wide else [usual_hz]
    if is_wide and tuned_hz:
        known_hz = [dial + CENTRE_ABOVE_DIAL_HZ - tuned_hz for dial in USUAL_DIALS_HZ]
        centres_hz[:0] = [centre for centre in known_hz if _fits(centre, sample_rate_hz)]
    return _apart([Band(centre, _dial_hz(centre, tuned_hz)) for centre in centres_hz])


def _fits(centre_hz: float, sample_rate_hz: float) -> bool:
    return abs(centre_hz) + HALF_WIDTH_HZ <= sample_rate_hz / 2


def _dial_hz(centre_hz: float, tuned_hz: float | None) -> float:
    return max(tuned_hz + centre_hz - CENTRE_ABOVE_DIAL_HZ, 0) if tuned_hz else 0


def _named_band(dial_hz: float, sample_rate_hz: float, tuned_hz: float) -> Band:
    centre_hz = dial_hz + CENTRE_ABOVE_DIAL_HZ - tuned_hz
    if not _fits(centre_hz, sample_rate_hz):
        raise InputError(
            f"the band of the dial {format_hz(dial_hz)} lies outside the "
            f"{format_hz(sample_rate_hz)} around {format_hz(tuned_hz)} that the samples hold"
        )
    return Band(centre_hz, dial_hz)


def _apart(bands: list[Band]) -> list[Band]:
    """Of two bands that overlap, and so would repeat spots, the first."""
    kept: list[Band] = []
    for band in bands:
        if all(abs(band.centre_hz - other.centre_hz) >= 2 * HALF_WIDTH_HZ for other in kept):
            kept.append(band)
    return kept
