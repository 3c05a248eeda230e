# SPDX-License-Identifier: GPL-3.0-or-later
"""Texts over one HF path in three ways: without a protocol, in UI frames, and connected."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Self

import numpy as np

from ..link.frames import DEFAULT_INFO_BYTES, ui_frame
from ..link.parcels import Parcel, ParcelKind
from ..link.settings import LinkSettings
from ..link.simulation import Burst, simulate_transfer
from . import unchecked
from .skywave import TURN_ROUND_S, Arrival, Skywave

_TEXT_SPACING_S = 600  # so each text meets fading of its own
_MOST_LATE_BITS = 60  # the modulator's delay and the longest echo
_PLACES = ("north bridge", "harbour", "east camp", "airstrip", "clinic", "school", "hill relay")
_NEEDS = ("blankets", "litres of water", "tents", "radios", "meals", "cans of fuel", "stretchers")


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
        return type(self)(*map(sum, zip(astuple(self), astuple(other), strict=True)))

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
    """Numbered requests for supplies, so that no two frames of a text are alike."""
    choose, text = random.Random(seed), ""
    while len(text) < characters:
        place, count, need = choose.choice(_PLACES), choose.randint(2, 400), choose.choice(_NEEDS)
        text += f"Item {len(text)}: the {place} needs {count} {need}. "
    return text[:characters].encode()


def send_unchecked(text: bytes, path: Skywave, start_s: float) -> Score:
    arrival = path.send_bits(unchecked.packet_bits(text), start_s)
    sent = _cut(text, unchecked.MESSAGE_BYTES)
    heard = dict(_numbered_packets(arrival, path.mode.baud))
    pieces = [
        heard[number][: len(piece)] if number in heard else None
        for number, piece in enumerate(sent)
    ]
    return _score_pieces(sent, pieces, [arrival])


def send_ui(text: bytes, path: Skywave, start_s: float) -> Score:
    sent = _cut(text, DEFAULT_INFO_BYTES)
    frames = ui_frames(text)
    arrival = path.send_frames(frames, start_s)
    pieces = [
        piece if frame in arrival.frames else None
        for piece, frame in zip(sent, frames, strict=True)
    ]
    return _score_pieces(sent, pieces, [arrival])


def send_connected(text: bytes, path: Skywave, start_s: float) -> Score:
    """The frame counts are of every frame on the air, in both directions, repeats included."""
    arrivals: list[Arrival] = []

    def channel(burst: Burst) -> tuple[list[bytes], float]:
        arrivals.append(path.send_frames(burst.frames, start_s + burst.start_s))
        return arrivals[-1].frames, arrivals[-1].duration_s

    settings = LinkSettings(baud=path.mode.baud, turnaround_s=TURN_ROUND_S + path.preamble_s)
    outcome = simulate_transfer(Parcel(ParcelKind.TEXT, text), channel, settings)
    heard = outcome.received.content if outcome.received else None
    return replace(
        _score_pieces([text], [heard], arrivals),
        frames=outcome.frames_sent,
        frame_errors=outcome.frames_sent - outcome.frames_heard,
        duration_s=outcome.duration_s,
    )


WAYS: dict[str, Callable[[bytes, Skywave, float], Score]] = {
    "unchecked": send_unchecked,
    "ui": send_ui,
    "connected": send_connected,
}


def ui_frames(text: bytes) -> list[bytes]:
    return [ui_frame("N0CALL-1", "N0CALL-2", piece) for piece in _cut(text, DEFAULT_INFO_BYTES)]


def trials(
    way: str, path: Skywave, lengths: Sequence[int], repeats: int
) -> Iterator[tuple[int, Score]]:
    """The length and score of each text. Every way gets the same texts at the same times."""
    for number, length in enumerate(length for length in lengths for _ in range(repeats)):
        yield length, WAYS[way](make_text(length, number), path, number * _TEXT_SPACING_S)


def _cut(text: bytes, size: int) -> list[bytes]:
    return [text[start : start + size] for start in range(0, len(text), size)]


def _numbered_packets(arrival: Arrival, baud: float) -> Iterator[tuple[int, bytes]]:
    """Packets carry no number, so each is placed by when it came. That flatters the format."""
    times = arrival.bit_times_s * baud
    for place, message in unchecked.find_packets(arrival.bits):
        start = times[place + len(unchecked.GUARD)] - len(unchecked.GUARD)
        number, late_bits = divmod(start, unchecked.PACKET_BITS)
        if late_bits <= _MOST_LATE_BITS:
            yield int(number), message


def _score_pieces(
    sent: Sequence[bytes], heard: Sequence[bytes | None], arrivals: Sequence[Arrival]
) -> Score:
    character_errors = bit_errors = 0
    for piece, copy in zip(sent, heard, strict=True):
        if copy is None:
            character_errors, bit_errors = (
                character_errors + len(piece),
                bit_errors + 4 * len(piece),
            )
        else:
            wrong = [(one ^ other).bit_count() for one, other in zip(piece, copy, strict=True)]
            character_errors += len(wrong) - wrong.count(0)
            bit_errors += sum(wrong)
    snrs = [10 ** (run.snr_db / 10) for arrival in arrivals for run in arrival.runs]
    return Score(
        texts=1,
        texts_intact=int(character_errors == 0),
        characters=sum(map(len, sent)),
        character_errors=character_errors,
        bit_errors=bit_errors,
        frames=len(sent),
        frame_errors=sum(piece != copy for piece, copy in zip(sent, heard, strict=True)),
        duration_s=sum(arrival.duration_s for arrival in arrivals),
        snr_sum=sum(snrs),
        snr_count=len(snrs),
    )
