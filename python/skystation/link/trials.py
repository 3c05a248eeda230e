# SPDX-License-Identifier: GPL-3.0-or-later
"""The test texts of the HF experiment, the two ways of sending them, and their scores."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Self

import numpy as np

from ..base.errors import InputError
from .frames import DEFAULT_INFO_BYTES, ui_frame

LENGTHS, REPEATS = (500, 700, 1000, 1500, 2000), 10
MOST_CHARACTERS = 10_000  # in a text
LEAD_FLAGS = 64
PIECE_BYTES = {"unchecked": 16, "ui": DEFAULT_INFO_BYTES}  # of text, in a packet or a frame
_FRAMING_BITS = {"unchecked": 30 + 20, "ui": 16 + 16}  # guard and sync; FCS and two flags
SNR_BELOW_EBN0_DB = 10 * np.log10(1.5)  # the signal is 1.5 times as wide as its baud rate
SIGNATURE = b"DE: "  # opens a packet that holds the sender's call sign
HEADING = b"#"  # opens a UI frame that holds a text's number


@dataclass(frozen=True)
class Score:
    """Counts, which add up over texts.

    A character that never arrives is wrong, and so are half its bits, as if they were guessed.
    """

    texts: int = 0
    texts_intact: int = 0
    characters: int = 0
    character_errors: int = 0
    bit_errors: int = 0
    frames: int = 0
    frame_errors: int = 0
    duration_s: float = 0
    snr_sum: float = 0  # of the receiver's estimates, as ratios
    snr_count: int = 0

    def __add__(self, other: Self) -> Self:
        return type(self)(*map(sum, zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def snr_db(self) -> float | None:
        return float(10 * np.log10(self.snr_sum / self.snr_count)) if self.snr_count else None

    @property
    def ber(self) -> float:
        return self.bit_errors / (8 * self.characters)

    @property
    def cer(self) -> float:
        return self.character_errors / self.characters

    @property
    def fer(self) -> float:
        return self.frame_errors / self.frames

    @property
    def throughput_bit_s(self) -> float:
        """Of characters that arrived right, over all the time for which the channel was held."""
        return 8 * (self.characters - self.character_errors) / self.duration_s


def make_text(characters: int, seed: int) -> bytes:
    """Numbered pairs of five-letter groups, so that any 16 characters say where they belong."""
    choose = random.Random(seed)

    def group() -> str:
        return "".join(choose.choices(ascii_uppercase, k=5))

    pairs = (f"{number:03} {group()} {group()} " for number in range(characters // 16 + 1))
    return "".join(pairs)[:characters].encode()


def make_series(lengths: Sequence[int], repeats: int) -> list[bytes]:
    """The texts in the order in which they are sent: each length in turn, again and again."""
    if not lengths or not all(1 <= length <= MOST_CHARACTERS for length in lengths):
        raise InputError(f"give one or more lengths, from 1 to {MOST_CHARACTERS:,} characters")
    if not 1 <= repeats * sum(lengths) <= 100 * MOST_CHARACTERS:
        raise InputError(
            "the texts must be sent once or more, and hold a million characters at most"
        )
    return [make_text(length, number) for number, length in enumerate([*lengths] * repeats)]


def cut(text: bytes, way: str) -> list[bytes]:
    size = PIECE_BYTES[way]
    return [text[start : start + size] for start in range(0, len(text), size)]


def burst(text: bytes, way: str, callsign: str) -> list[bytes]:
    """A text's frames or packets. Packets have no address, so the first names the sender."""
    if way == "ui":
        return [ui_frame(callsign, "TEST", piece) for piece in cut(text, way)]
    return [
        piece.ljust(PIECE_BYTES[way]) for piece in (SIGNATURE + callsign.encode(), *cut(text, way))
    ]


def heading(number: int, callsign: str) -> bytes:
    """A UI frame with the number of the text that follows, counted from 0 but written from 1.

    It is a twelfth as long as the text's frames, so it arrives when they do not, and shows their
    loss to a listener.
    """
    return ui_frame(callsign, "TEST", HEADING + b"%d" % (number + 1))


def airtime_s(frames: Sequence[bytes], way: str, baud: float) -> float:
    """Of a burst with its lead-in, but without stuffed bits."""
    return (8 * LEAD_FLAGS + sum(8 * len(frame) + _FRAMING_BITS[way] for frame in frames)) / baud


def way_of(frame: bytes) -> str:
    """No UI frame is as short as a packet."""
    return "unchecked" if len(frame) == PIECE_BYTES["unchecked"] else "ui"


def score_piece(sent: bytes, heard: bytes | None) -> Score:
    """Of one packet or frame."""
    if heard is None:
        wrong_bits = [4] * len(sent)
    else:
        wrong_bits = [(one ^ other).bit_count() for one, other in zip(sent, heard, strict=True)]
    return Score(
        characters=len(sent),
        character_errors=len(sent) - wrong_bits.count(0),
        bit_errors=sum(wrong_bits),
        frames=1,
        frame_errors=int(sent != heard),
    )
