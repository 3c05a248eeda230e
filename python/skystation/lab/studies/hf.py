# SPDX-License-Identifier: GPL-3.0-or-later
"""Texts over one HF path in three ways: without a protocol, in UI frames, and connected."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from ...link.parcels import Parcel, ParcelKind
from ...link.settings import LinkSettings
from ...link.simulation import Burst, simulate_transfer
from ...link.tally import Tally
from ...link.trials import Score, burst, make_text, score_piece
from .skywave import TURN_ROUND_S, Arrival, Skywave

_TEXT_SPACING_S = 600  # so each text meets fading of its own


def send_once(way: str, text: bytes, path: Skywave, start_s: float) -> Score:
    arrival = path.send_frames(burst(text, way, "N0CALL"), start_s, way)
    tally = Tally(way, [text], path.mode.baud, is_sent_once=True)
    outcomes = [one for frame in arrival.frames for one in tally.hear(frame, 0)]
    return _timed(sum((one.score for one in (*outcomes, *tally.finish())), Score()), [arrival])


def send_connected(text: bytes, path: Skywave, start_s: float) -> Score:
    """The frame counts are of every frame on the air, in both directions, repeats included."""
    arrivals: list[Arrival] = []

    def channel(burst: Burst) -> tuple[list[bytes], float]:
        arrivals.append(path.send_frames(burst.frames, start_s + burst.start_s))
        return arrivals[-1].frames, arrivals[-1].duration_s

    settings = LinkSettings(mode=path.mode, turnaround_s=TURN_ROUND_S + path.preamble_s)
    outcome = simulate_transfer(Parcel(ParcelKind.TEXT, text), channel, settings)
    heard = outcome.received.content if outcome.received else None
    return replace(
        _timed(score_piece(text, heard), arrivals),
        texts=1,
        texts_intact=int(heard == text),
        frames=outcome.frames_sent,
        frame_errors=outcome.frames_sent - outcome.frames_heard,
        duration_s=outcome.duration_s,
    )


WAYS: dict[str, Callable[[bytes, Skywave, float], Score]] = {
    "unchecked": partial(send_once, "unchecked"),
    "ui": partial(send_once, "ui"),
    "connected": send_connected,
}


def trials(
    way: str, path: Skywave, lengths: Sequence[int], repeats: int
) -> Iterator[tuple[int, Score]]:
    """The length and score of each text. Every way gets the same texts at the same times."""
    for number, length in enumerate(length for length in lengths for _ in range(repeats)):
        yield length, WAYS[way](make_text(length, number), path, number * _TEXT_SPACING_S)


def _timed(score: Score, arrivals: Sequence[Arrival]) -> Score:
    snrs = [10 ** (run.snr_db / 10) for arrival in arrivals for run in arrival.runs]
    return replace(
        score,
        duration_s=sum(arrival.duration_s for arrival in arrivals),
        snr_sum=sum(snrs),
        snr_count=len(snrs),
    )
