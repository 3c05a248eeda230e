# SPDX-License-Identifier: GPL-3.0-or-later
"""Texts over one HF path in three ways: without a protocol, in UI frames, and connected."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ..link.parcels import Parcel, ParcelKind
from ..link.settings import LinkSettings
from ..link.simulation import Burst, simulate_transfer
from ..link.trials import Score, burst, cut, make_text, score_piece
from . import unchecked
from .skywave import TURN_ROUND_S, Arrival, Skywave

_TEXT_SPACING_S = 600  # so each text meets fading of its own
_MOST_LATE_BITS = 60  # the modulator's delay and the longest echo


def send_unchecked(text: bytes, path: Skywave, start_s: float) -> Score:
    arrival = path.send_bits(unchecked.packet_bits(text), start_s)
    sent = cut(text, "unchecked")
    heard = dict(_numbered_packets(arrival, path.mode.baud))
    pieces = [
        heard[number][: len(piece)] if number in heard else None
        for number, piece in enumerate(sent)
    ]
    return _score_pieces(sent, pieces, [arrival])


def send_ui(text: bytes, path: Skywave, start_s: float) -> Score:
    sent = cut(text, "ui")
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
    return burst(text, "ui", "N0CALL")


def trials(
    way: str, path: Skywave, lengths: Sequence[int], repeats: int
) -> Iterator[tuple[int, Score]]:
    """The length and score of each text. Every way gets the same texts at the same times."""
    for number, length in enumerate(length for length in lengths for _ in range(repeats)):
        yield length, WAYS[way](make_text(length, number), path, number * _TEXT_SPACING_S)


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
    score = sum(map(score_piece, sent, heard), Score())
    snrs = [10 ** (run.snr_db / 10) for arrival in arrivals for run in arrival.runs]
    return replace(
        score,
        texts=1,
        texts_intact=int(not score.character_errors),
        duration_s=sum(arrival.duration_s for arrival in arrivals),
        snr_sum=sum(snrs),
        snr_count=len(snrs),
    )
