# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a picture's lines lie. One clock is fitted to all its sync pulses, so it has no slant.

A baseband is the audio as complex samples, with mid-grey at 0 Hz. Places count its samples.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...modes.sstv import BIT_MS, BLACK_HZ, GREY_HZ, SYNC_HZ, SstvMode

Baseband = NDArray[np.complex64]
Floats = NDArray[np.float64]

RATE_HZ = 4000
PER_MS = RATE_HZ // 1000
MOST_CLOCK_ERROR = 2.5e-3

_SYNC_AT_HZ = SYNC_HZ - GREY_HZ
_WINDOW = 19  # samples of the shortest pulse
_MOST_HINT_ERROR_MS = 12
_NOISE_SHARE, _NOISE_MARGIN = 0.08, 0.17  # of a window's power, at one tone
_FADED_SHARE = 0.3  # of the usual strength
_LEAST_LINES, _MEDIAN_LINES, _GROUP_LINES = 10, 7, 20
_MOST_PULSE_GAIN = 12  # over the rest of its line; de-emphasis and fading give less
_LEAST_BIT_SHARE = 0.1  # Noise has a seventh of this.


@dataclass(frozen=True)
class Lines:
    """Those of one picture that were received, in whole cycles."""

    starts: Floats
    length: float
    has_header: bool
    tuning_hz: float  # of the baseband's tones, above their proper places
    latest_end: float  # The picture is over here at the latest.

    @property
    def end(self) -> float:
        return float(self.starts[-1] + self.length)


def shifted(baseband: Baseband, hz: float) -> Baseband:
    turns = (np.arange(baseband.shape[-1]) * (hz / RATE_HZ) % 1).astype(np.float32)
    moved: Baseband = baseband * (np.cos(2 * np.pi * turns) + 1j * np.sin(2 * np.pi * turns))
    return moved


def pieces(baseband: Baseband, starts: NDArray[Any], count: int) -> Baseband:
    """A row of samples from each start. It is silent beyond the ends."""
    places = np.rint(starts).astype(int)[..., None] + np.arange(count)
    return baseband.take(places, mode="clip") * ((places >= 0) & (places < len(baseband)))


def find_lines(baseband: Baseband, mode: SstvMode, pulse: float, tone_hz: float) -> Lines | None:
    """The first picture in step with a pulse that is near this place and this frequency."""
    if len(baseband) < _LEAST_LINES * mode.line_ms * PER_MS:
        return None
    presence = _presence(shifted(baseband, -tone_hz), round(mode.sync_ms * PER_MS))
    pulses = _straight_clock(presence, mode, pulse - mode.sync_ms * PER_MS / 2)
    strengths = presence.take(np.rint(pulses).astype(int), mode="clip")
    is_good = _are_received(strengths, mode)
    if is_good.sum() < _LEAST_LINES:
        return None
    tuning_hz = tone_hz - _SYNC_AT_HZ
    for _ in range(2):  # The tuning and the timing each help to measure the other.
        tuning_hz = _tone_hz(baseband, pulses[is_good], mode, _SYNC_AT_HZ + tuning_hz) - _SYNC_AT_HZ
        tuned = shifted(baseband, -tuning_hz)
        pulses = _fitted_clock(tuned, mode, pulses, strengths * is_good)
    baseband = tuned
    if not _are_sync_pulses(baseband, mode, pulses[is_good]):
        return None
    length = (pulses[-1] - pulses[0]) / (len(pulses) - 1)
    starts = pulses - mode.sync_at_ms / mode.line_ms * length

    good, headers = np.flatnonzero(is_good), _headed_lines(baseband, mode, starts)
    own = headers[(headers <= good[0] + _MEDIAN_LINES) & (headers > good[0] - mode.lines)]
    first = own[-1] if len(own) else good[0]
    if mode.cycle_lines == 2 and not len(own):
        first -= (first - _redness_parity(baseband, mode, starts, good)) % 2
    limit = min([first + mode.lines, *headers[headers > first + 1]])
    good = good[(good >= first) & (good < limit)]
    if len(good) < _LEAST_LINES:
        return None
    # A picture whose header came has its last lines too, though their pulses have faded.
    is_whole = len(own) and good[-1] > first + 0.9 * mode.lines
    count = (min(limit, len(starts)) if is_whole else good[-1] + 1) - first
    numbers = first + np.arange(count + count % mode.cycle_lines)
    inside = numbers.clip(0, len(starts) - 1)
    placed = starts[inside] + (numbers - inside) * length
    if placed[-1] + 0.9 * length > len(baseband):  # A cycle that is cut off has wrong colours.
        placed = placed[: -mode.cycle_lines]
    latest_end = placed[0] + (limit - first) * length
    return Lines(placed, length, bool(len(own)), tuning_hz, latest_end)


def _moving_sums(values: NDArray[Any], count: int) -> NDArray[Any]:
    sums = np.cumsum(np.append(0, values), dtype=np.result_type(values, np.float64))
    differences: NDArray[Any] = sums[count:] - sums[:-count]
    return differences


def _presence(at_zero: Baseband, pulse_samples: int) -> Floats:
    """The share of the power that is at 0 Hz, in a pulse that begins at each place."""
    power = _moving_sums(np.abs(at_zero) ** 2, _WINDOW).real
    least = 1e-8 * power.mean() + 1e-60
    shares = np.abs(_moving_sums(at_zero, _WINDOW)) ** 2 / (_WINDOW * (power + least))
    windows = pulse_samples - _WINDOW + 1
    return np.pad(_moving_sums(shares, windows).real / windows, (0, pulse_samples))


def _straight_clock(presence: Floats, mode: SstvMode, near: float) -> Floats:
    """The evenly spaced places, one of them near this one, that hold the most pulses."""
    length = mode.line_ms * PER_MS
    numbers = np.arange(-int(near / length) - 1, (len(presence) - near) / length + 1)
    farthest, guarded = np.abs(numbers).max(), np.pad(presence, 1)
    reaches = _MOST_HINT_ERROR_MS * PER_MS, MOST_CLOCK_ERROR * length * farthest
    for step, (reach, drift) in (PER_MS, reaches), (0.5, (PER_MS, 2 * PER_MS)):
        offsets = near + np.arange(-reach, reach + step, step)
        lengths = length + np.arange(-drift, drift + step, step) / farthest
        scores = [
            guarded.take((offsets[:, None] + 1.5 + one * numbers).astype(int), mode="clip").sum(1)
            for one in lengths
        ]
        best = np.unravel_index(np.argmax(scores), (len(lengths), len(offsets)))
        length, near = lengths[best[0]], offsets[best[1]]
    places: Floats = near + length * numbers
    return places[(places > -length) & (places < len(presence))]


def _are_received(strengths: Floats, mode: SstvMode) -> NDArray[np.bool_]:
    around = np.pad(strengths, _MEDIAN_LINES // 2)
    usual = np.median(np.lib.stride_tricks.sliding_window_view(around, _MEDIAN_LINES), axis=1)
    above_noise = _NOISE_SHARE + _NOISE_MARGIN / np.sqrt(mode.sync_ms * PER_MS / _WINDOW)
    are_received: NDArray[np.bool_] = usual > max(above_noise, _FADED_SHARE * usual.max())
    return are_received


def _are_sync_pulses(baseband: Baseband, mode: SstvMode, pulses: Floats) -> bool:
    """Unlike a time signal's ticks, they last their time, and the line is as loud as they are."""
    count = round(mode.sync_ms * PER_MS)
    halves = pieces(baseband, pulses[:, None] + (0, count // 2), count // 2)
    shares = _tone_shares(halves, np.array(float(SYNC_HZ))).mean(axis=0)
    after = pieces(baseband, pulses + 2 * count, 100 * PER_MS)
    own, rest = (np.median(np.abs(one).mean(axis=-1)) for one in (halves, after))
    return bool(shares.min() > shares.max() / 2 and own < np.sqrt(_MOST_PULSE_GAIN) * rest)


def _tone_hz(baseband: Baseband, pulses: Floats, mode: SstvMode, near_hz: float) -> float:
    inner = pieces(baseband, pulses + 2, round(mode.sync_ms * PER_MS) - 4)
    tried_hz = near_hz + np.arange(-150, 150)
    tones = np.exp(-2j * np.pi / RATE_HZ * np.outer(np.arange(inner.shape[1]), tried_hz))
    return float(tried_hz[(np.abs(inner @ tones) ** 2).sum(0).argmax()])


def _fitted_clock(baseband: Baseband, mode: SstvMode, pulses: Floats, weights: Floats) -> Floats:
    """Black follows every pulse, so the pulses' ends time the lines to a fraction of a pixel."""
    good = np.flatnonzero(weights)
    groups = np.array_split(good, max(len(good) // _GROUP_LINES, 2))
    ends = pulses + mode.sync_ms * PER_MS
    errors = np.array([_edge_error(baseband, ends[group]) for group in groups])
    middles = np.array([group.mean() for group in groups])
    trust = np.array([weights[group].mean() for group in groups])

    def fit(degree: int) -> tuple[Floats, float]:
        curve = np.polyfit(middles, errors, degree, w=trust)
        for _ in range(3):  # Each round trusts the outliers less.
            misses = np.abs(errors - np.polyval(curve, middles))
            curve = np.polyfit(middles, errors, degree, w=trust / np.sqrt(misses + 0.1))
        return curve, float(misses.mean())

    curve, miss = fit(1)
    if len(groups) > 5 and (bent := fit(2))[1] < miss / 2:  # A pass's Doppler shift bends it.
        curve = bent[0]
    return pulses + np.polyval(curve, np.arange(len(pulses)))


def _edge_error(baseband: Baseband, ends: Floats) -> float:
    """How long after these places the tone rises from the pulses', in samples."""
    reach, step = 6, 0.125
    rows = pieces(baseband, ends - 2 * reach, 4 * reach)
    offsets = np.arange(-reach, reach, step) + step / 2
    turns = np.zeros(len(offsets), complex)
    for row, end in zip(rows, ends, strict=True):
        places = np.arange(len(row) - 1) + 0.5 + np.rint(end - 2 * reach) - end
        turns += np.interp(offsets, places, row[1:] * row[:-1].conj())
    # Noise draws all frequencies towards grey, so the pulse's own sets the scale.
    pulse_rad = min(float(np.angle(turns[offsets < -reach / 2].sum())), -0.3)
    hz = GREY_HZ + np.angle(turns) / pulse_rad * _SYNC_AT_HZ
    is_early = np.clip(0.5 + ((SYNC_HZ + BLACK_HZ) / 2 - hz) / 100, 0, 1)
    return float(is_early.sum() * step - reach)


def _tone_shares(rows: Baseband, tones_hz: Floats) -> Floats:
    """The share of each row's power that is at its tone."""
    count = rows.shape[-1]
    tones = np.exp(-2j * np.pi / RATE_HZ * (tones_hz[..., None] - GREY_HZ) * np.arange(count))
    power = count * (np.abs(rows) ** 2).sum(-1, dtype=float)
    shares: Floats = np.abs((rows * tones).sum(-1)) ** 2 / (power + 1e-60)
    return shares


def _headed_lines(baseband: Baseband, mode: SstvMode, starts: Floats) -> NDArray[np.intp]:
    """The lines that follow this mode's VIS code. No picture has such low tones for so long."""
    tones_hz, bit = np.array(mode.code_tones_hz(), float), BIT_MS * PER_MS
    ends = starts - (mode.sync_ms * PER_MS if mode.sync_at_ms else 0)
    bits = pieces(baseband, ends[:, None] + bit * np.arange(-len(tones_hz), 0) + 20, bit - 40)
    return np.flatnonzero(np.quantile(_tone_shares(bits, tones_hz), 0.3, 1) > _LEAST_BIT_SHARE)


def _redness_parity(
    baseband: Baseband, mode: SstvMode, starts: Floats, good: NDArray[np.intp]
) -> int:
    """Robot 36's cycle begins with the line whose colour has a black separator before it."""
    separator_ms = sum(part.ms for part in mode.cycle()[:3])
    separators = pieces(baseband, starts[good] + separator_ms * PER_MS + 1, 4 * PER_MS)
    blackness = _tone_shares(separators, np.array(float(BLACK_HZ)))
    return int(((blackness - blackness.mean()) * (good % 2)).sum() > 0)
