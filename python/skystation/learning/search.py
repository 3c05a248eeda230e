# SPDX-License-Identifier: GPL-3.0-or-later
"""From channel bits to the description that explains them best."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from .. import _native
from .block_codes import propose_block_codes
from .bursts import Bursts, Keys, Symbols, find_bursts
from .crcs import SEARCH_BITS, propose_crcs
from .gf2 import basis_of
from .proposals import Proposal
from .unchecked import propose_unchecked

LEAST_EVIDENCE_BITS = 16  # Chance gives a check so much support in one search of 65,000.
_MOST_TRIED = 24  # of one kind, for one way to line the packets up
_MOST_LINE_UPS = 8
_MOST_SYMBOLS = 200_000
_CONVINCING_SHARE = 0.5


@dataclass(frozen=True)
class Trial:
    """What the deframer made of the bits with a proposal."""

    proposal: Proposal
    frames: Sequence[bytes]
    clean_frames: int
    sync_words: int

    @property
    def evidence_bits(self) -> float:
        """A frame that is the XOR of others passes whenever they do, so it adds nothing. Nor does
        one of little but zeros, which passes many a check."""
        by_length = defaultdict(list)
        for frame in self.frames:
            if len(set(frame)) > 2:
                by_length[len(frame)].append(int.from_bytes(b"\x01" + frame))
        independent = sum(len(basis_of(alike)) for alike in by_length.values())
        # Among many sync words, some pass a short check by chance.
        luck_bits = math.log2(math.comb(max(self.sync_words, len(self.frames)), len(self.frames)))
        return independent * self.proposal.check_bits - self.proposal.chosen_bits - luck_bits

    @property
    def cost_bits(self) -> float:
        """A frame that is lost, or that needs correction, counts against the description."""
        count = len(self.frames)
        return self.proposal.cost_bits - 40 * (math.log2(count) + self.clean_frames / count)


@dataclass
class Lesson:
    """All that the bits showed. It has no `best` if they gave no description."""

    bursts: Bursts | None = None  # The best was found in these, or else they are the likeliest.
    best: Trial | None = None
    rivals: list[Trial] = field(default_factory=list)
    unproven: Trial | None = None  # Its check fits, but in too few frames.

    @property
    def keys(self) -> Keys:
        return self.best.proposal.keys if self.best else {}

    def margin_bits(self, keys: Iterable[str]) -> float:
        """How much worse the best description is that differs in one of these keys."""
        assert self.best
        own = {key: self.keys.get(key) for key in keys}
        costs = [
            one.cost_bits
            for one in self.rivals
            if any(one.proposal.keys.get(key) != value for key, value in own.items())
        ]
        return min(costs, default=math.inf) - self.best.cost_bits


def learn_framing(runs: Sequence[Symbols]) -> Lesson:
    """`runs` are stretches of one demodulator's soft bits."""
    lesson, tried, runs = Lesson(), list[Bursts](), _strongest(runs)
    for bursts in find_bursts(runs) if runs else ():
        if len(tried) == _MOST_LINE_UPS:
            break
        tried.append(bursts)
        # A CRC inside a code word fits too, but would leave the code unused.
        trials = _trials(propose_block_codes(bursts), runs)
        if not any(one.evidence_bits >= LEAST_EVIDENCE_BITS for one in trials):
            trials = _trials(propose_crcs(bursts), runs)
        if _weigh(lesson, bursts, trials):
            return lesson
    if lesson.best or lesson.unproven:
        return lesson
    plain = [one for one in tried if one.has_preamble and one.count > 1]
    lesson.bursts = next(iter(plain or tried), None)
    if lesson.bursts and (trials := _trials(propose_unchecked(lesson.bursts), runs)):
        lesson.rivals = trials
        lesson.best = min(trials, key=lambda one: one.cost_bits)
    return lesson


def _strongest(runs: Sequence[Symbols]) -> list[Symbols]:
    """More symbols than these would only cost time."""
    kept, room = [], _MOST_SYMBOLS
    for run in sorted(runs, key=lambda one: -float(np.abs(one).mean())):
        if room > 0:
            kept.append(run[:room])
        room -= len(run)
    return kept


def _weigh(lesson: Lesson, bursts: Bursts, trials: Sequence[Trial]) -> bool:
    """Takes the trials into the lesson, and says whether there is no need to search on."""
    for trial in sorted(trials, key=lambda one: one.cost_bits):
        if trial.evidence_bits < LEAST_EVIDENCE_BITS:
            fits_most = len(trial.frames) >= max(2, _CONVINCING_SHARE * bursts.count)
            if fits_most and not lesson.unproven and trial.evidence_bits > 0:
                lesson.unproven = trial
        elif not lesson.best or trial.cost_bits < lesson.best.cost_bits:
            lesson.best, lesson.bursts = trial, bursts
    lesson.rivals += trials
    best = lesson.best
    # A CRC whose final XOR had to be fitted may be the shadow of a line code that is yet to come.
    is_plain = best and best.proposal.chosen_bits < SEARCH_BITS + best.proposal.check_bits
    return bool(best and is_plain and len(best.frames) >= _CONVINCING_SHARE * bursts.count)


def _trials(proposals: Iterable[Proposal], runs: Sequence[Symbols]) -> list[Trial]:
    distinct = {str(one.keys): one for one in proposals}
    # The soft bits' scale jumps where a burst begins, which hides sync words.
    hard = [np.sign(run) for run in runs] if distinct else []
    trials = []
    for proposal in sorted(distinct.values(), key=lambda one: one.cost_bits)[:_MOST_TRIED]:
        keys = {key: str(value) for key, value in proposal.keys.items()}
        try:
            scheme = _native.framing_scheme("custom", keys)
        except ValueError:  # The keys contradict each other.
            continue
        found, sync_words = _native.deframe(scheme, runs if "convolutional" in keys else hard)
        if found and proposal.check_bits < 16 and "crc_final_xor" in keys:
            # A sync word that is much like the preamble is tried far more often than it is counted.
            # A check that is wrong on purpose shows how often.
            wrong = {**keys, "crc_final_xor": f"{int(keys['crc_final_xor'], 16) ^ 0x5A:X}"}
            lucky, _ = _native.deframe(_native.framing_scheme("custom", wrong), hard)
            sync_words = max(sync_words, len(lucky) << proposal.check_bits)
        if found:
            clean = sum(check == "clean" for _, check in found)
            trials.append(Trial(proposal, [data for data, _ in found], clean, sync_words))
    return trials
