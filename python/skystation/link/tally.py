# SPDX-License-Identifier: GPL-3.0-or-later
"""Recognises the test texts in what a receiver gives, with no other link to their sender."""

import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..base.files import append_line
from ..base.units import format_time
from .frames import parse
from .trials import HEADING, PIECE_BYTES, SIGNATURE, Score, cut, score_piece

# Shares of a piece's bits that may be wrong. Noise comes no nearer than a third to any packet, and
# one packet seldom nearer than a tenth to another.
_MOST_WRONG_NEARBY, _MOST_WRONG_AFAR = 0.25, 0.08
_NEARBY_PIECES = 8
_MOST_WRONG_SIGNATURE_BITS = 4
_MOST_DELAY_S = 5  # by which one piece may be held up more than another
_HEADING = re.compile(re.escape(HEADING) + rb"(\d{1,7})")
_ONES = np.array([value.bit_count() for value in range(256)], np.uint8)


@dataclass(frozen=True)
class Outcome:
    """What became of one packet or frame."""

    number: int  # of its text, from 0
    length: int  # of its text
    sent: bytes
    heard: bytes | None
    score: Score
    text_score: Score | None  # if it ends a text that was followed from its start


class ScoreSheet:
    """A CSV file that gains a line for each whole text."""

    def __init__(self, path: Path) -> None:
        self._path = path
        if not (path.exists() and path.stat().st_size):
            append_line(path, "time,way,text,characters,snr_db,ber,cer,fer")

    def enter(self, way: str, outcome: Outcome) -> None:
        if score := outcome.text_score:
            text = format_time(time.time()), way, str(outcome.number + 1), str(outcome.length)
            snr = "" if score.snr_db is None else f"{score.snr_db:.1f}"
            rates = (f"{rate:.6f}" for rate in (score.ber, score.cer, score.fer))
            append_line(self._path, ",".join([*text, snr, *rates]))


class Tally:
    """Follows one way's series of texts. A piece is lost when a later piece or heading arrives.

    The series goes round and round, and counting begins with the first piece that is heard.
    But all that is known to have been sent counts: by `expect`, or because it `is_sent_once`.
    """

    def __init__(
        self, way: str, texts: Sequence[bytes], baud: float, is_sent_once: bool = False
    ) -> None:
        self._way, self._texts = way, texts
        self._pieces = [(n, piece) for n, text in enumerate(texts) for piece in cut(text, way)]
        padded = b"".join(piece.ljust(PIECE_BYTES[way]) for _, piece in self._pieces)
        self._known = np.frombuffer(padded, np.uint8).reshape(len(self._pieces), -1)
        self._piece_s = 8 * sum(map(len, texts)) / len(self._pieces) / baud  # at the least
        self._starts = np.cumsum([0, *(len(cut(text, way)) for text in texts)]).tolist()
        self._next = self._counted = 0
        self._expected: int | None = None  # pieces
        self._heard_s: float | None = None
        self._text_score = Score()
        if is_sent_once:
            self.expect(len(texts))

    def expect(self, texts: int) -> None:
        """So many texts have been sent in all, from the start of the series."""
        self._expected = self._pieces_in(texts)
        self._heard_s = self._heard_s or 0.0

    def skip(self, texts: int) -> None:
        """So many texts have been sent in all, and none of them is to count."""
        self.expect(texts)
        self._counted = self._pieces_in(texts)
        self._next, self._text_score = self._counted % len(self._pieces), Score()

    def give_up(self, texts: int, snr_db: float | None = None) -> list[Outcome]:
        """What is still missing of the first so many texts that were sent, as lost."""
        return self._lose(self._pieces_in(texts) - self._counted, snr_db)

    def hear(self, frame: bytes, time_s: float, snr_db: float | None = None) -> list[Outcome]:
        """The pieces that this frame shows to be lost, then its own; none if it is not of ours."""
        if (content := self._content(frame)) is None:
            return []
        if heading := _HEADING.fullmatch(content):
            return self._hear_heading(int(heading[1]) - 1, time_s, snr_db)
        padded = np.frombuffer(content.ljust(PIECE_BYTES[self._way]), np.uint8)
        skipped, wrong_bits = self._likeliest(padded)
        place = (self._next + skipped) % len(self._pieces)
        sent = self._pieces[place][1]
        is_nearby = self._heard_s is not None and skipped <= _NEARBY_PIECES
        if wrong_bits > 8 * len(padded) * (_MOST_WRONG_NEARBY if is_nearby else _MOST_WRONG_AFAR):
            return []
        # The short ends of texts are too alike to start from.
        is_distinct = len(sent) >= min(16, len(self._texts[self._pieces[place][0]]))
        if (missed := self._missed_before(place, time_s, is_distinct)) is None:
            return []
        return [*self._lose(missed), self._advance(padded.tobytes()[: len(sent)], snr_db)]

    @property
    def is_finished(self) -> bool:
        return self._counted == self._expected

    def finish(self) -> list[Outcome]:
        """The rest of a series that is sent once, as lost."""
        return self.give_up(len(self._texts))

    def _pieces_in(self, texts: int) -> int:
        rounds, rest = divmod(texts, len(self._texts))
        return int(rounds * len(self._pieces) + self._starts[rest])

    def _hear_heading(self, number: int, time_s: float, snr_db: float | None) -> list[Outcome]:
        if not 0 <= number < len(self._texts):
            return []
        return self._lose(self._missed_before(self._starts[number], time_s, True) or 0, snr_db)

    def _missed_before(self, place: int, time_s: float, may_start: bool) -> int | None:
        """How many pieces were lost, if the sender has reached this place. None if it has not."""
        skipped = (place - self._next) % len(self._pieces)
        if self._expected is not None:
            if self._counted + skipped >= self._expected:
                return None
        elif (
            self._heard_s is None
            or skipped * self._piece_s > time_s - self._heard_s + _MOST_DELAY_S
        ):
            is_repeat = self._heard_s is not None and skipped >= len(self._pieces) - _NEARBY_PIECES
            if is_repeat or not may_start:
                return None
            self._next, skipped, self._text_score = place, 0, Score()  # a sender that is new to us
        self._heard_s = time_s
        return skipped

    def _lose(self, pieces: int, snr_db: float | None = None) -> list[Outcome]:
        """The SNR is the present one, so only the pieces of the last few seconds are given it."""
        ages_s = self._piece_s * np.arange(pieces)[::-1]
        return [self._advance(None, snr_db if age_s < _MOST_DELAY_S else None) for age_s in ages_s]

    def _likeliest(self, padded: NDArray[np.uint8]) -> tuple[int, int]:
        """How many pieces ahead the best match lies, and by how many bits it differs."""
        if np.array_equal(padded, self._known[self._next]):
            return 0, 0
        wrong_bits = np.roll(_ONES[self._known ^ padded].sum(axis=1), -self._next)
        skipped = np.argmin(
            wrong_bits + np.log2(np.arange(len(wrong_bits)) + 1)
        )  # nearer is likelier
        return int(skipped), int(wrong_bits[skipped])

    def _content(self, frame: bytes) -> bytes | None:
        if self._way == "ui":
            parsed = parse(frame)
            return parsed.info if parsed and 0 < len(parsed.info) <= PIECE_BYTES["ui"] else None
        if len(frame) != PIECE_BYTES["unchecked"]:
            return None
        opening = score_piece(SIGNATURE, frame[: len(SIGNATURE)])
        return frame if opening.bit_errors > _MOST_WRONG_SIGNATURE_BITS else None

    def _advance(self, heard: bytes | None, snr_db: float | None = None) -> Outcome:
        number, sent = self._pieces[self._next]
        self._next = (self._next + 1) % len(self._pieces)
        self._counted += 1
        score, length = score_piece(sent, heard), len(self._texts[number])
        if snr_db is not None:
            score = replace(score, snr_sum=10 ** (snr_db / 10), snr_count=1)
        whole = self._text_score = self._text_score + score
        if self._next and self._pieces[self._next][0] == number:
            return Outcome(number, length, sent, heard, score, None)
        self._text_score = Score()
        if whole.characters < length:
            return Outcome(number, length, sent, heard, score, None)
        ending = Score(texts=1, texts_intact=int(not whole.character_errors))
        return Outcome(number, length, sent, heard, score + ending, whole + ending)
