# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the skywave gear for each burst of a link."""

from __future__ import annotations

from dataclasses import replace

from ..modes.gears import Gear

# The SNR in 3 kHz at which about a tenth of the blocks are lost on two fading paths, as measured on
# the other station's answers. Those come in gear 1, whose mean power is the highest.
_NEEDED_DB = -4.0, -0.5, 4.0, 10.0, 15.0
_SECOND_STREAM_DB = 3.0  # with two receiving antennas
_SMOOTHING = 0.4  # an answer is shorter than a fade
# What the SNR does not tell is learnt from losses: the other end's noise and antennas, and fast
# fading. After a loss it takes about eight good bursts to try that gear again.
_FALL_DB = 3.4  # below a gear that lost everything; just less than the nearest two lie apart
_FIRST_RISE_DB, _RISE_AFTER_LOSS_DB, _RISE_GROWTH = 1.0, 0.3, 1.1
_BEYOND_DB = 3.0  # how far past the top or bottom gear that may go
_BRIEF_S = 1.3  # a burst gains little from being shorter, and then meets only one fade


class Gearbox:
    """Starts no higher than `first`, and then follows the path."""

    def __init__(self, first: Gear) -> None:
        self._ladder = _ladder(first)
        self._ceiling_db: float | None = _needed_db(first)
        self._snr_db: float | None = None
        self._latest_snr_db: float | None = None
        self._correction_db = 0.0
        self._rise_db = _FIRST_RISE_DB

    @property
    def gear(self) -> Gear:
        level_db = self._level_db
        fitting = [gear for gear in self._ladder if _needed_db(gear) <= level_db]
        return fitting[-1] if fitting else self._ladder[0]

    def gear_for(self, frame_lengths: list[int]) -> Gear:
        """A short burst goes in a lower gear, so that calls and answers always get through."""
        lower = self._ladder[: self._ladder.index(self.gear)]
        brief = (gear for gear in lower if gear.air_time_s(frame_lengths) <= _BRIEF_S)
        return next(brief, self.gear)

    def heard(self, snr_db: float) -> None:
        if snr_db != self._latest_snr_db:  # the frames of one block are one measurement
            usual_db = snr_db if self._snr_db is None else self._snr_db
            self._snr_db = usual_db + _SMOOTHING * (snr_db - usual_db)
            self._latest_snr_db = snr_db

    def delivered(self, gear: Gear, share: float) -> None:
        """Tells it what share of a burst's frames arrived."""
        if self._snr_db is None:
            self._snr_db = self._level_db
        self._ceiling_db = None
        level_db = self._level_db
        if share == 1:
            level_db += self._rise_db
            self._rise_db = min(self._rise_db * _RISE_GROWTH, _FALL_DB)
        else:
            # However good the SNR looks, this gear has been shown to be at its limit.
            level_db = min(level_db, _needed_db(gear) + _FALL_DB * (2 * share - 1))
            self._rise_db = _RISE_AFTER_LOSS_DB
        lowest_db, highest_db = (_needed_db(self._ladder[end]) for end in (0, -1))
        level_db = min(max(level_db, lowest_db - _BEYOND_DB), highest_db + _BEYOND_DB)
        self._correction_db = level_db - self._snr_db

    @property
    def _level_db(self) -> float:
        known = self._ceiling_db, self._snr_db
        return min(level for level in known if level is not None) + self._correction_db


def _needed_db(gear: Gear) -> float:
    return _NEEDED_DB[gear.number - 1] + _SECOND_STREAM_DB * (gear.streams - 1)


def _ladder(first: Gear) -> list[Gear]:
    """Slowest first. Two streams are worth having only above what one gives as surely."""
    single = [Gear(number, first.antennas) for number in range(1, 6)]
    if first.streams == 1:
        return single
    return [*single[:4], replace(first, number=4), replace(first, number=5)]
