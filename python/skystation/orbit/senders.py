# SPDX-License-Identifier: GPL-3.0-or-later
"""Who sent a run of bursts: an object in the catalogue, a station on the ground, or a stranger.

The Doppler curve gives the likelihoods. The satellite that was asked for, listed frequencies, and
the call signs and carriers of earlier passes give the prior odds.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from .earth import Flags, Floats, Indices
from .likelihood import CARRIER_DOUBT_HZ, likelihoods, log_sum
from .overhead import InView
from .targets import Satellite

SURE = 0.99  # the probability that names a satellite which nobody asked for
LIKELY = 2 / 3  # and one that was asked for
LEAST_BURSTS = 3  # for a curve to speak by itself
SAME_DOWNLINK = 1e-4  # of the frequency: Doppler shift and a poor crystal
GROUND, STRANGER = -1, -2  # in place of an index in the catalogue

# Prior weights. All the objects in view share theirs.
_OBJECTS, _GROUND, _STRANGER, _ASKED_FOR = 0.6, 0.3, 0.1, 5
_FAR_OFF = 0.01  # the share of stale sets that are about half a minute late, or as early
_FEW_IN_VIEW = 30  # a catalogue that puts more in view leaves out ever fewer
_LISTED = 1  # is added for an object with a listed downlink here
_CALL_SIGN_ODDS = 50
_CRYSTAL_ERROR = 3e-6  # from its nominal frequency, or from one pass to the next
_OFF_NOMINAL, _OFF_EARLIER = 0.5, 0.1  # the share of carriers that lie further off than that
_MOST_CANDIDATES = 8
_MOST_CALL_SIGNS = 10_000


@dataclass(frozen=True, eq=False)
class Burst:
    """One measurement of a transmitter's frequency."""

    time_s: float
    freq_hz: float  # as it was received
    mode: str
    call_sign: str  # empty if it has none
    in_view: InView
    asked_for: tuple[int, ...] = ()  # the indices of the satellites that were expected here
    nominal_hz: float = 0  # and where
    if_stale: tuple[InView, ...] = ()  # some of those, if they ran late or early


@dataclass(frozen=True)
class Verdict:
    """A satellite; or else the reason why there is none, and those that it may have been."""

    satellite: Satellite | None = None
    reason: str = ""
    candidates: tuple[Satellite, ...] = ()
    is_ruled_out: bool = False  # as a frame of the satellites that were asked for
    is_close: bool = False  # the satellite's curve fits with no need of excuses
    support: float = 0  # its probability by the curve alone
    is_final: bool = False  # as soon as it was given, so that no other will follow

    def as_json(self) -> dict[str, object]:
        if self.satellite:
            return _names(self.satellite)
        keys: dict[str, object] = {"unnamed": self.reason}
        if self.candidates:
            keys["candidates"] = [_names(one) for one in self.candidates]
        return keys | ({"ruled_out": True} if self.is_ruled_out else {})


class Fit:
    """Each array has an entry for each object that was in view throughout, the ground, and a
    stranger. `among` limits the objects."""

    def __init__(self, bursts: Sequence[Burst], among: Indices | None = None) -> None:
        self.bursts = bursts
        views = [one.in_view for one in bursts]
        indices, shifts, slopes = _throughout(views, among)
        times_s, freq_hz = np.array([(one.time_s, one.freq_hz) for one in bursts]).T
        objects, self.is_close, ground, stranger = likelihoods(times_s, freq_hz, shifts, slopes)
        for moved in zip(*(one.if_stale for one in bursts), strict=False):
            stale, *curves = _throughout(moved, indices)
            places, theirs = indices.searchsorted(stale), likelihoods(times_s, freq_hz, *curves)
            objects[places] = np.logaddexp(objects[places], theirs.objects + math.log(_FAR_OFF))
        self.senders = np.append(indices, [GROUND, STRANGER])
        self.log_likelihoods = np.append(objects, [ground, stranger])
        self.carriers_hz = np.append((freq_hz / (1 + shifts)).mean(axis=1), [freq_hz.mean()] * 2)
        self.asked_for = {index for one in bursts for index in one.asked_for}
        self.call_signs = {one.call_sign for one in bursts} - {""}
        count = max(len(views[0].indices), 1)
        self.priors = np.full(len(self.senders), _OBJECTS / count)
        self.priors[-2:] = _GROUND, _STRANGER * min(_FEW_IN_VIEW / count, 1)

    def holds(self, senders: Iterable[int]) -> Floats:
        """One where the sender is among these, and zero elsewhere."""
        return (self.senders[:, None] == [*senders]).any(axis=1).astype(float)

    @property
    def favoured_priors(self) -> Floats:
        return self.priors + _ASKED_FOR * self.holds(self.asked_for)

    @cached_property
    def log_evidence(self) -> float:
        """The density of these frequencies, if one transmitter sent them all."""
        priors = self.favoured_priors
        return float(log_sum(self.log_likelihoods + np.log(priors / priors.sum())))

    def chances(self, priors: Floats) -> Floats:
        weights = self.log_likelihoods + np.log(priors)
        return np.exp(weights - log_sum(weights))

    def beats_the_ground(self, place: int) -> bool:
        """A far satellite's curve is nearly flat, and then nothing tells it from a neighbour."""
        odds = self.log_likelihoods[place] - self.log_likelihoods[-2]
        return len(self.bursts) >= LEAST_BURSTS and odds > math.log(SURE / (1 - SURE))


class Judge:
    """Gives verdicts, and remembers the call signs and carriers of the senders it was sure of."""

    def __init__(self) -> None:
        self._satellites: Sequence[Satellite] = ()
        self._indices: dict[int, int] = {}
        self._listed = np.empty((0, 2))
        self._numbers_of: dict[str, set[int]] = {}  # by call sign
        self._call_signs_of: dict[int, set[str]] = defaultdict(set)
        self._carriers_hz: dict[int, list[float]] = defaultdict(list)

    def use(
        self, satellites: Sequence[Satellite], listed_hz: Mapping[int, Sequence[float]]
    ) -> None:
        """Takes a catalogue, and the listed downlinks of each catalogue number."""
        self._satellites = satellites
        self._indices = {one.number: index for index, one in enumerate(satellites)}
        known = listed_hz.keys() & self._indices.keys()
        pairs = [(self._indices[number], hz) for number in known for hz in listed_hz[number]]
        self._listed = np.reshape(pairs, (-1, 2))

    def indices(self, numbers: Iterable[int]) -> tuple[int, ...]:
        known = {GROUND: GROUND} if GROUND in (numbers := [*numbers]) else {}
        return (*known, *(self._indices[one] for one in numbers if one in self._indices))

    def learn(self, fit: Fit) -> None:
        """Only from the curve itself, so that no guess is confirmed by having been made."""
        chances = fit.chances(fit.priors)
        best = int(chances.argmax())
        sender = int(fit.senders[best])
        if chances[best] < SURE or len(fit.bursts) < LEAST_BURSTS or sender == STRANGER:
            return
        number = GROUND if sender == GROUND else self._satellites[sender].number
        if len(self._numbers_of) > _MOST_CALL_SIGNS:
            self._numbers_of.clear()
            self._call_signs_of.clear()
        for call_sign in fit.call_signs:
            self._numbers_of.setdefault(call_sign, set()).add(number)
            self._call_signs_of[number].add(call_sign)
        if sender != GROUND:
            carrier_hz = float(fit.carriers_hz[best])
            others = [one for one in self._carriers_hz[number] if not _is_near(one, carrier_hz)]
            self._carriers_hz[number] = [*others, carrier_hz]

    def verdict(self, fit: Fit) -> Verdict:
        chances = fit.chances(self._priors(fit))
        is_asked_for = fit.holds(fit.asked_for)
        best = int(chances.argmax())
        sender = int(fit.senders[best])
        if fit.asked_for:
            is_named = is_asked_for[best] and chances[best] >= LIKELY
        else:
            is_named = sender >= 0 and chances[best] >= SURE and fit.beats_the_ground(best)
            is_named = is_named and fit.is_close[best]
        if is_named:
            is_close, support = bool(fit.is_close[best]), float(fit.chances(fit.priors)[best])
            return Verdict(self._satellites[sender], is_close=is_close, support=support)
        places = [
            place
            for place in np.argsort(-chances)[:_MOST_CANDIDATES].tolist()
            if fit.senders[place] >= 0
            and chances[place] > 1 - SURE
            and (is_asked_for[place] or fit.beats_the_ground(place))
        ]
        candidates = tuple(self._satellites[fit.senders[place]] for place in places)
        is_ruled_out = bool(fit.asked_for) and not is_asked_for[places].any()
        reason = self._reason(fit, sender, chances[best] >= LIKELY, candidates)
        return Verdict(None, reason, candidates, is_ruled_out)

    def _reason(self, fit: Fit, sender: int, is_likely: bool, near: Sequence[Satellite]) -> str:
        asked_for = " or ".join(self._satellites[index].name for index in sorted(fit.asked_for))
        if asked_for and not fit.holds(fit.asked_for).any():
            return f"{asked_for} was below the horizon"
        if sender == GROUND and is_likely:
            return "its frequency is steady, as from the ground"
        if len(near) > 1:
            return f"its Doppler shift cannot tell {' from '.join(one.name for one in near[:2])}"
        if sender == STRANGER and is_likely:
            return "its Doppler shift fits none of the element sets"
        if near and sender >= 0 and is_likely and sender not in fit.asked_for and asked_for:
            return f"its Doppler shift fits {near[0].name}, not {asked_for}"
        if asked_for and not near:
            return f"its frequency or call sign does not fit {asked_for}"
        return "too little of it was heard to tell"

    def _priors(self, fit: Fit) -> Floats:
        priors, first = fit.favoured_priors, fit.bursts[0]
        listed = self._listed[_is_near(self._listed[:, 1], first.freq_hz), 0]
        if not fit.asked_for:
            priors += _LISTED * fit.holds(listed)
        callers = {number for one in fit.call_signs for number in self._numbers_of.get(one, ())}
        priors *= _CALL_SIGN_ODDS ** fit.holds(self.indices(callers))
        for place in np.flatnonzero(fit.holds({*fit.asked_for, *self.indices(self._carriers_hz)})):
            sender, carrier_hz = fit.senders[place], fit.carriers_hz[place]
            number = self._satellites[sender].number
            earlier_hz = [
                hz for hz in self._carriers_hz.get(number, ()) if _is_near(hz, carrier_hz)
            ]
            if earlier_hz:
                priors[place] *= _carrier_odds(carrier_hz, earlier_hz[0], _OFF_EARLIER)
            elif sender in fit.asked_for:
                priors[place] *= _carrier_odds(carrier_hz, first.nominal_hz, _OFF_NOMINAL)
            if fit.call_signs and self._call_signs_of.get(number) and number not in callers:
                priors[place] /= _CALL_SIGN_ODDS
        if fit.asked_for:  # a station that calls the satellite is tuned to its nominal frequency
            priors[-2] *= _carrier_odds(fit.carriers_hz[-2], first.nominal_hz, _OFF_NOMINAL)
        return priors


def _names(satellite: Satellite) -> dict[str, object]:
    return {"satellite": satellite.name, "number": satellite.number}


def _throughout(views: Sequence[InView], among: Indices | None) -> tuple[Indices, Floats, Floats]:
    """The objects that are in all the views, with a row of shifts and one of slopes for each."""
    first = views[0].indices if among is None else among
    indices = reduce(_common, (one.indices for one in views), first)
    rows = [(one, one.indices.searchsorted(indices)) for one in views]
    shifts = np.array([one.shift[places] for one, places in rows]).T
    return indices, shifts, np.array([one.shift_per_s[places] for one, places in rows]).T


def _common(one: Indices, other: Indices) -> Indices:
    if not len(other):
        return other
    return one[other.take(other.searchsorted(one), mode="clip") == one]


def _is_near(one_hz: Floats | float, other_hz: float) -> Flags:
    return np.abs(one_hz / other_hz - 1) < SAME_DOWNLINK


def _carrier_odds(carrier_hz: float, expected_hz: float, share_off: float) -> float:
    """How much likelier this carrier is than if nothing were expected."""
    error_hz = max(_CRYSTAL_ERROR * carrier_hz, 1000)
    density = math.exp(-(((carrier_hz - expected_hz) / error_hz) ** 2) / 2) / error_hz
    return share_off + (1 - share_off) * CARRIER_DOUBT_HZ * density
