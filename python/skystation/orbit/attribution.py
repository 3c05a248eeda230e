# SPDX-License-Identifier: GPL-3.0-or-later
"""Whose frame is it? Frames are grouped into tracks, one for each transmitter, which are judged.

A frame joins the track that best predicts its frequency, and gets a verdict at once. When a track
has ended, the frames are sorted again with hindsight, and get their final verdicts.

A fast link brings too many frames to hold for so long. Its first are judged early, and each later
one keeps the verdict that it gets at once, which rests on all the track so far.
"""

import math
from bisect import bisect_left, insort
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from .earth import Indices
from .likelihood import CARRIER_DOUBT_HZ
from .observers import Station
from .overhead import Overhead
from .senders import LEAST_BURSTS, SAME_DOWNLINK, Burst, Fit, Judge, Verdict
from .targets import Satellite

T = TypeVar("T")

SILENCE_S = 300  # after which a track has ended
LONGEST_TRACK_S = 1200  # longer than a low orbit's pass
MOST_HELD = 10_000  # frames; past that, all get their verdicts early, and the tracks go on
_MOST_FITTED = 24  # bursts of a track; more say little, since a transmitter wanders
_MOST_PREDICTING = 64  # objects for one track
_MOST_TRIED = 3  # tracks for one burst, the nearest in frequency
_BURST_GAP_S, _BURST_S, _BURST_HZ = 0.6, 3, 300  # frames as close as this are one measurement
_STEEPEST_PER_S = 1e-6  # of the carrier: an orbit 200 km high, overhead
_JUMP_HZ = 1500  # beyond any error of measurement
_OUT_OF_THE_RUNNING = 40  # a log-likelihood so far below the best does not recover
_LOG_ODDS_OF_TWO_CALL_SIGNS = math.log(1 / 50)  # from one transmitter
_LOG_CLEAR_ODDS = math.log(100)  # for one track against another that crosses it
_STALE_DAYS, _STALE_LEADS_S = 2, (-30, 30)  # only a set that was asked for gets this excuse
_LOG_DENSITY_ALONE = -math.log(math.sqrt(math.tau) * CARRIER_DOUBT_HZ)
_SORTINGS = 3
_SETTLING_S = 120  # between sortings, which take in all the tracks of a downlink
_TIME = attrgetter("time_s")


@dataclass(frozen=True)
class Sky:
    """All that may be heard, and from where. `listed_hz` has downlinks by catalogue number."""

    satellites: Sequence[Satellite]
    station: Station
    listed_hz: Mapping[int, Sequence[float]] = field(default_factory=dict)


class Arrival(NamedTuple):
    """What is known of a frame, but for its bytes."""

    time_s: float
    freq_hz: float  # as it was received, with its Doppler shift
    mode: str = ""
    call_sign: str = ""
    asked_for: tuple[int, ...] = ()  # the catalogue numbers of those that were expected here
    nominal_hz: float = 0  # and where


@dataclass(eq=False)
class _Track:
    bursts: list[Burst]  # in order of time
    contenders: Indices | None = None  # the objects that may still explain it; None is all
    best: Indices | None = None  # a few of those, which are enough to predict its frequency
    is_fast: bool = False  # so that its frames are not held
    _before: Fit | None = None  # the latest that a burst was tried against

    def sample(self, without: Burst | None = None) -> list[Burst]:
        bursts = [one for one in self.bursts if one is not without]
        if len(bursts) <= _MOST_FITTED:
            return bursts
        return [bursts[round(at)] for at in np.linspace(0, len(bursts) - 1, _MOST_FITTED)]

    def fit(self) -> Fit:
        fit = Fit(self.sample(), self.contenders)
        behind = fit.log_likelihoods.max() - fit.log_likelihoods
        objects, behind = fit.senders[:-2], (behind * (1 - fit.holds(fit.asked_for)))[:-2]
        self.contenders = objects[behind < _OUT_OF_THE_RUNNING]
        self.best = np.intersect1d(self.contenders, objects[np.argsort(behind)[:_MOST_PREDICTING]])
        self._before = None
        return fit

    def gap_hz(self, burst: Burst) -> float:
        """From its nearest burst in time; infinite if no satellite's frequency could move so."""
        if not self.bursts or self.bursts[0].mode != burst.mode:
            return math.inf
        at = bisect_left(self.bursts, burst.time_s, key=_TIME)
        others = (one for one in self.bursts[max(at - 1, 0) : at + 2] if one is not burst)
        if not (near := min(others, key=lambda one: abs(one.time_s - burst.time_s), default=None)):
            return math.inf
        gap_s, gap_hz = abs(near.time_s - burst.time_s), abs(near.freq_hz - burst.freq_hz)
        reach_hz = _JUMP_HZ + burst.freq_hz * min(_STEEPEST_PER_S * gap_s, SAME_DOWNLINK / 2)
        return gap_hz if gap_s < SILENCE_S and gap_hz < reach_hz else math.inf

    def log_density(self, burst: Burst) -> float:
        """Of the burst's frequency and call sign, given the others of this track."""
        others = self.sample(without=burst)
        among = self.best if len(others) > LEAST_BURSTS else self.contenders
        if not self._before or self._before.bursts != others:
            self._before = Fit(others, among)
        return _log_gain(self._before, Fit([*others, burst], among))

    def is_one_with(self, other: "_Track") -> bool:
        ours, theirs = self.sample(), other.sample()
        if len(theirs) < 2 or min(map(self.gap_hz, theirs)) > _JUMP_HZ:
            return False
        return _log_gain(Fit(ours), Fit([*ours, *theirs])) > Fit(theirs).log_evidence


class Attribution(Generic[T]):
    """Holds an item, such as the frame itself, for each arrival until its verdict is final."""

    def __init__(self, sky: Sky, judge: Judge | None = None) -> None:
        """A `judge` that served earlier passes brings what it learnt in them."""
        self._overhead, self._judge = Overhead(sky.satellites, sky.station), judge or Judge()
        self._judge.use(sky.satellites, sky.listed_hz)
        self._tracks: list[_Track] = []
        self._items: dict[Burst, list[T]] = {}
        self._latest: dict[Burst, tuple[float, Verdict]] = {}  # of the bursts that may go on
        self._held, self._settled_s = 0, 0.0

    def add(self, arrival: Arrival, item: T) -> Verdict:
        """Gives the verdict so far. If that `is_final`, the item is not held."""
        burst, verdict = self._continued(arrival) or self._begun(arrival)
        self._latest[burst] = arrival.time_s, verdict
        if not verdict.is_final:
            self._items.setdefault(burst, []).append(item)
            self._held += 1
        return verdict

    def settle(self, now_s: float = math.inf, is_urgent: bool = False) -> list[tuple[T, Verdict]]:
        """The final verdicts on the tracks that have ended by then; by default, on all.

        If it `is_urgent`, or too many are held, the items of the other tracks get theirs too.
        """
        is_urgent |= self._held > MOST_HELD
        if not is_urgent and abs(now_s - self._settled_s) < _SETTLING_S:
            return []
        if not (ended := [one for one in self._tracks if is_urgent or _has_ended(one, now_s)]):
            return []
        self._settled_s = now_s if now_s < math.inf else 0
        near = [one for one in self._tracks if any(_share_downlink(one, other) for other in ended)]
        far = [one for one in self._tracks if one not in near]
        for _ in range(_SORTINGS):
            near, rivals = _sorted_again(_merged(near))
        fits = {one: one.fit() for one in near}
        for fit in fits.values():
            self._judge.learn(fit)
        verdicts = {one: self._judge.verdict(fit) for one, fit in fits.items()}
        verdicts = {one: _beside_the_others(one, verdicts) for one in verdicts}
        ended = [one for one in near if _has_ended(one, now_s)]
        self._tracks, self._latest = [one for one in (*far, *near) if one not in ended], {}
        settled: list[tuple[T, Verdict]] = []
        for track in near if is_urgent else ended:
            earlier = len(settled)
            for burst in track.bursts:
                verdict = _between(verdicts[track], verdicts.get(rivals.get(burst, track)))
                settled += [(item, verdict) for item in self._items.pop(burst, ())]
            track.is_fast |= len(settled) - earlier > MOST_HELD / 2
        self._held -= len(settled)
        return settled

    def _continued(self, arrival: Arrival) -> tuple[Burst, Verdict] | None:
        self._latest = {
            one: latest
            for one, latest in self._latest.items()
            if abs(arrival.time_s - one.time_s) < _BURST_S
        }
        for one, (last_s, verdict) in self._latest.items():
            is_alike = (one.mode, one.call_sign) == (arrival.mode, arrival.call_sign)
            is_near = abs(arrival.freq_hz - one.freq_hz) < _BURST_HZ
            if is_alike and is_near and abs(arrival.time_s - last_s) < _BURST_GAP_S:
                return one, verdict
        return None

    def _begun(self, arrival: Arrival) -> tuple[Burst, Verdict]:
        in_view, asked_for = (
            self._overhead.at(arrival.time_s),
            self._judge.indices(arrival.asked_for),
        )
        ages_days = {
            one: self._overhead.satellites[one].age_days(arrival.time_s) for one in asked_for
        }
        stale = [one for one, days in ages_days.items() if abs(days) > _STALE_DAYS]
        leads_s = _STALE_LEADS_S if stale else ()
        if_stale = (self._overhead.at(arrival.time_s + one).only(stale) for one in leads_s)
        burst = Burst(*arrival[:4], in_view, asked_for, arrival.nominal_hz, (*if_stale,))
        track, *_ = _ranked(burst, self._tracks) or [_Track([])]
        if not track.bursts:
            self._tracks.append(track)
        insort(track.bursts, burst, key=_TIME)
        return burst, replace(self._judge.verdict(track.fit()), is_final=track.is_fast)


def _log_gain(before: Fit, after: Fit) -> float:
    """The density of the bursts that were added, given those that were there."""
    is_second_call_sign = len(before.call_signs) == 1 < len(after.call_signs)
    penalty = _LOG_ODDS_OF_TWO_CALL_SIGNS * is_second_call_sign
    return after.log_evidence - before.log_evidence + penalty


def _ranked(burst: Burst, tracks: Iterable[_Track]) -> dict[_Track, float]:
    """The tracks that explain it better than a new one would, best first, with the log odds."""
    gaps_hz = {one: gap_hz for one in tracks if (gap_hz := one.gap_hz(burst)) < math.inf}
    by_gap = sorted(gaps_hz, key=gaps_hz.__getitem__)
    # The tracks of other call signs must not crowd out its own.
    own = [one for one in by_gap if one.bursts[-1].call_sign == burst.call_sign]
    nearest = dict.fromkeys([*own[: 2 * _MOST_TRIED], *by_gap[:_MOST_TRIED]])
    # A track that has been heard often is likelier to be heard again than one that was heard once.
    odds = {
        one: one.log_density(burst)
        - _LOG_DENSITY_ALONE
        + math.log(min(len(one.bursts), _MOST_FITTED))
        for one in nearest
    }
    return {one: odds[one] for one in sorted(odds, key=odds.__getitem__)[::-1] if odds[one] > 0}


def _merged(tracks: Sequence[_Track]) -> list[_Track]:
    """Joins the pieces of a track that was taken for two before its curve had shown."""
    merged: list[_Track] = []
    for track in sorted(tracks, key=lambda one: -len(one.bursts)):
        if whole := next((one for one in merged if one.is_one_with(track)), None):
            whole.bursts = sorted([*whole.bursts, *track.bursts], key=_TIME)
        else:
            merged.append(track)
    return merged


def _sorted_again(tracks: list[_Track]) -> tuple[list[_Track], dict[Burst, _Track]]:
    """Moves each burst to its best track. Also gives the runner-up where that is close behind."""
    for track in tracks:
        track.contenders = None
        track.fit()
    tracks, rivals = sorted(tracks, key=lambda one: len(one.bursts)), {}
    for track, burst in [(one, burst) for one in tracks for burst in one.bursts]:
        if not any(one is not track and one.gap_hz(burst) < math.inf for one in tracks):
            continue
        odds = _ranked(burst, tracks)
        best, *others = odds or [track if len(track.bursts) == 1 else _Track([])]
        if best is not track:
            tracks += [best] * (not best.bursts)
            track.bursts.remove(burst)
            insort(best.bursts, burst, key=_TIME)
        others = [one for one in others if len(one.bursts) >= LEAST_BURSTS]
        if others and odds[best] - odds[others[0]] < _LOG_CLEAR_ODDS:
            rivals[burst] = others[0]
        elif (
            len(best.bursts) < LEAST_BURSTS
        ):  # A stray may be a poor measurement of a track nearby.
            long = (one for one in tracks if len(one.bursts) >= LEAST_BURSTS)
            if near := next((one for one in long if one.gap_hz(burst) < _BURST_HZ), None):
                rivals[burst] = near
    for track in tracks:
        track.contenders = None
    return [one for one in tracks if one.bursts], rivals


def _beside_the_others(track: _Track, verdicts: Mapping[_Track, Verdict]) -> Verdict:
    """A track is a lookalike's if the satellite itself fitted clearly better at the same time."""
    verdict = verdicts[track]
    if verdict.satellite:
        for other, its in verdicts.items():
            is_better = its.is_close > verdict.is_close or its.support > 2 * verdict.support
            is_itself = its.satellite is verdict.satellite and is_better
            is_meanwhile = any(
                track.bursts[0].time_s < one.time_s < track.bursts[-1].time_s
                for one in other.bursts[LEAST_BURSTS:]
            )
            if is_itself and is_meanwhile and _is_one_channel(track, other):
                reason = f"another signal followed the Doppler shift of {verdict.satellite.name}"
                return Verdict(None, reason, is_ruled_out=True)
    return verdict


def _between(verdict: Verdict, rival: Verdict | None) -> Verdict:
    """For a burst that lies where two tracks cross."""
    if not rival or rival.satellite is verdict.satellite:
        return verdict
    both = [one for each in (verdict, rival) for one in (each.satellite, *each.candidates) if one]
    return Verdict(None, "two transmitters were on its frequency", (*dict.fromkeys(both),))


def _has_ended(track: _Track, now_s: float) -> bool:
    first_s, last_s = track.bursts[0].time_s, track.bursts[-1].time_s
    return now_s > min(last_s + SILENCE_S, first_s + LONGEST_TRACK_S)


def _is_one_channel(one: _Track, other: _Track) -> bool:
    return one.bursts[0].mode == other.bursts[0].mode and _share_downlink(one, other)


def _share_downlink(one: _Track, other: _Track) -> bool:
    return abs(one.bursts[0].freq_hz / other.bursts[0].freq_hz - 1) < SAME_DOWNLINK
