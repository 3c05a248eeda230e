# SPDX-License-Identifier: GPL-3.0-or-later
"""The Link Meter's counting, against what is known to have been done to the texts."""

import numpy as np
import pytest
from gnuradio.skystation.link import trials
from gnuradio.skystation.link.tally import Tally
from gnuradio.skystation.link.trials import Score

BAUD = 6667
TEXTS = trials.make_series(trials.LENGTHS, trials.REPEATS)


def on_the_air(way):
    """The time and content of each frame."""
    frames = [frame for text in TEXTS for frame in trials.burst(text, way, "N0CALL")]
    return list(
        zip(np.cumsum([8 * len(frame) + 50 for frame in frames]) / BAUD, frames, strict=True)
    )


def total(tally, arrivals):
    outcomes = [one for time_s, frame in arrivals for one in tally.hear(frame, time_s)]
    return sum((one.score for one in outcomes), Score())


@pytest.mark.parametrize("way", ["ui", "unchecked"])
def test_a_clean_series_is_whole_and_goes_round(way):
    tally = Tally(way, TEXTS, BAUD)
    for _ in range(2):
        score = total(tally, on_the_air(way))
        assert (score.texts_intact, score.characters, score.bit_errors) == (50, 57_000, 0)


@pytest.mark.parametrize(("ber", "lost_share"), [(0.001, 0.1), (0.05, 0.5)])
def test_damage_losses_and_false_packets_are_counted_exactly(ber, lost_share):
    chance = np.random.default_rng(1)
    arrivals, expected, time_s = [], Score(), 0
    for piece in (piece for text in TEXTS[:15] for piece in trials.cut(text, "unchecked")):
        time_s += 178 / BAUD
        flips = np.packbits(chance.random(128) < ber)
        heard = (np.frombuffer(piece.ljust(16), np.uint8) ^ flips).tobytes()
        if chance.random() < lost_share:
            arrivals.append((time_s, chance.bytes(16)))
            expected += trials.score_piece(piece, None)
        else:
            arrivals.append((time_s, heard))
            expected += trials.score_piece(piece, heard[: len(piece)])
    tally = Tally("unchecked", TEXTS[:15], BAUD, is_sent_once=True)
    score = total(tally, arrivals)
    score = sum((one.score for one in tally.finish()), score)
    assert (score.frames, score.texts) == (expected.frames, 15)
    assert (score.ber, score.cer, score.fer) == pytest.approx(
        (expected.ber, expected.cer, expected.fer), rel=0.01
    )


def test_an_outage_is_lost_but_a_late_start_a_repeat_and_a_restart_are_not():
    air = on_the_air("ui")
    assert total(Tally("ui", TEXTS, BAUD), air[10:20] + air[120:130]).frame_errors == 100
    again = [(air[60][0] + time_s, frame) for time_s, frame in air[:10]]
    score = total(Tally("ui", TEXTS, BAUD), air[41:60] + air[59:60] + again)
    assert (score.frames, score.frame_errors) == (29, 0)


def test_headings_show_the_loss_of_texts_of_which_nothing_arrives():
    headings = [(2.0 * number, trials.heading(number, "N0CALL")) for number in (3, 4, 4, 8, 999)]
    score = total(Tally("ui", TEXTS, BAUD), headings)
    assert (score.texts, score.texts_intact, score.characters, score.fer) == (5, 0, 5700, 1)


def test_headings_cost_a_clean_series_nothing():
    frames = [
        frame
        for number, text in enumerate(TEXTS)
        for frame in (trials.heading(number, "N0CALL"), *trials.burst(text, "ui", "N0CALL"))
    ]
    score = total(Tally("ui", TEXTS, BAUD), enumerate(frames * 2))
    assert (score.texts, score.texts_intact, score.frame_errors) == (100, 100, 0)


@pytest.mark.parametrize("way", ["ui", "unchecked"])
def test_a_sender_counts_each_of_its_texts_once_however_late_it_arrives(way):
    def arrival(number):
        return [(0, frame) for frame in trials.burst(TEXTS[number % 50], way, "N0CALL")]

    tally = Tally(way, TEXTS, BAUD)
    tally.skip(48)
    tally.expect(52)  # into the next round
    assert total(tally, arrival(47)) == Score()
    lost = sum((one.score for one in tally.give_up(51)), Score())
    assert (lost.texts, lost.characters, lost.ber) == (3, 4000, 0.5)
    assert total(tally, arrival(50)) == Score()
    assert total(tally, arrival(51)).texts_intact == 1
    assert tally.give_up(52) == []
