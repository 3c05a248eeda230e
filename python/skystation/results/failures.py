# SPDX-License-Identifier: GPL-3.0-or-later
"""Sync words that gave no frame. They are shown to people, and never reach an output."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

# For each outcome: what happened, and what to look at if a described framing keeps ending so.
_OUTCOMES = {
    "bad_crc": ("failed the CRC", "the CRC, the whitening, the bit order and the length"),
    "too_many_errors": ("had more errors than the code corrects", "the code and the frame size"),
    "bad_header": ("had an impossible length or header", "the length rule and the whitening"),
    "cut_short": ("ended too soon", "the length rule and the whitening"),
    "misaligned": ("had a code word that begins elsewhere", "the sync word and the frame size"),
    "no_data": ("had no data after it", "the sync word and the frame size"),
    "unproven": ("passed a check too weak to trust", "the sync word's length and the CRC"),
}
_MOST_MODES = 3
_CHANCE_INTERVAL_S = 600  # Noise makes one mode's sync word no more often than this.
_STRONG_SNR_DB = 12  # Noise seldom damages a frame with this Eb/N0.


@dataclass(frozen=True)
class FailedFrame:
    mode: str
    outcome: str
    offset_s: float
    snr_db: float
    data: bytes  # The check was given these bytes, which end with the CRC or the parity.
    raw_bits: bytes  # They begin at the sync word, and are in the demodulator's polarity.

    def lines(self) -> Iterator[str]:
        head = f"{self.offset_s:9.3f} s {self.mode} {self.snr_db:4.1f} dB"
        yield f"{head} [NOT A FRAME: {_OUTCOMES[self.outcome][0]}]"
        if self.data:
            yield f"    unverified bytes  {self.data.hex(' ')}"
        yield f"    raw bits          {self.raw_bits.hex(' ')}"


class Tally:
    """What came of each mode's sync words."""

    def __init__(self) -> None:
        self._outcomes: dict[str, Counter[str]] = defaultdict(Counter)
        self._strong: Counter[str] = Counter()
        self._latest_s = 0.0

    def count(self, failures: Iterable[FailedFrame]) -> None:
        for one in failures:
            self._outcomes[one.mode][one.outcome] += 1
            self._strong[one.mode] += one.snr_db >= _STRONG_SNR_DB
            self._latest_s = max(self._latest_s, one.offset_s)

    def explain(self, is_blind: bool) -> list[str]:
        lines = []
        ranked = sorted(self._outcomes.items(), key=lambda entry: -entry[1].total())
        for mode, outcomes in ranked[: 1 if is_blind else _MOST_MODES]:
            total, counts = outcomes.total(), outcomes.most_common()
            # Among all the framings, chance gives a lone sync word even in a short recording.
            by_chance = is_blind + self._latest_s // _CHANCE_INTERVAL_S
            if total <= by_chance and (is_blind or not self._strong[mode]):
                continue
            fates = ", ".join(f"{count} {_OUTCOMES[name][0]}" for name, count in counts)
            if 2 * self._strong[mode] < total:
                cause = "the signal may be too weak"
            elif is_blind:
                cause = "another framing may share that sync word"
            else:
                cause = f"the signal is strong, so check {_OUTCOMES[counts[0][0]][1]}"
            lines.append(f"{mode}: {total} sync word{'s' * (total > 1)}, {fates}; {cause}")
        if lines:
            lines.append(
                "`decode --failed` shows their bytes, and `skystation learn` seeks the framing"
            )
        return lines
