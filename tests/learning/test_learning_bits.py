# SPDX-License-Identifier: GPL-3.0-or-later
"""Framings worked out from channel bits."""

import struct

import numpy as np
import pytest
from gnuradio.skystation import _native
from gnuradio.skystation.learning.proposals import Proposal
from gnuradio.skystation.learning.report import report_on
from gnuradio.skystation.learning.search import Trial, learn_framing
from gnuradio.skystation.modes.transmitters import parse_mode

SYNC = {"sync": "1F35C2D7"}
CC1101 = {"length_at": 0, "scrambler": "PN9", "crc": "CC11xx"}


def telemetry(count, rng, varies=False):
    readings = rng.integers(0, 3000, 30)
    for number in range(count):
        readings = np.abs(readings + rng.integers(-5, 6, 30))
        kept = 30 - 6 * (number % 3 if varies else 0)
        yield (
            b"TEAM" + struct.pack(">H", number) + bytes(8) + readings[:kept].astype(">u2").tobytes()
        )


def scheme(keys):
    return _native.framing_scheme("custom", {key: str(one) for key, one in keys.items()})


def runs_of(keys, payloads, rng):
    """Each burst lies between random bits."""
    bursts = (scheme(keys).burst([list(one)], 8, 1) for one in payloads)
    joined = (
        np.concatenate([rng.integers(2, size=100), one, rng.integers(2, size=100)])
        for one in bursts
    )
    return [(2 * one - 1).astype(np.float32) for one in joined]


@pytest.mark.parametrize(
    "keys",
    [
        CC1101,
        {**CC1101, "scrambler_from": 1, "bit_order": "LSB", "line_code": "inverted"},
        {**CC1101, "convolutional": "CC11xx"},
        {"frame_size": 78, "crc": "CRC-32", "crc_order": "little", "line_code": "G3RUH"},
        {"frame_size": 76, "crc": "X.25", "crc_order": "little", "line_code": "NRZI"},
        {"frame_size": 75, "crc_width": 8, "crc_polynomial": "07", "scrambler": "CCSDS"},
        {"length_at": 0, "crc_width": 16, "crc_polynomial": "A097", "crc_initial": "1234"},
        {"frame_size": 76, "crc": "XMODEM", "scrambler_polynomial": "211", "scrambler_seed": "A5"},
        {"length_at": 0, "reed_solomon": "CCSDS", "rs_parity": 16},
        {"frame_size": 74, "reed_solomon": "DVB", "rs_parity": 16, "convolutional": "CCSDS"},
    ],
    ids=lambda keys: " ".join(map(str, keys.values())),
)
def test_what_is_learnt_sends_and_hears_other_frames_as_the_radio_does(keys):
    rng, keys = np.random.default_rng(1), {**SYNC, **keys}
    payloads = list(telemetry(24, rng, varies="length_at" in keys))
    learnt = learn_framing(runs_of(keys, payloads[:18], rng)).keys
    heard, _ = _native.deframe(scheme(learnt), runs_of(keys, payloads[18:], rng))
    assert heard == [(one, "clean") for one in payloads[18:]]
    sent, _ = _native.deframe(scheme(keys), runs_of(learnt, payloads[18:], rng))
    assert sent == heard


def test_random_bits_give_nothing_even_behind_a_sync_word():
    rng = np.random.default_rng(2)
    assert not learn_framing([rng.choice([-1, 1], 100_000).astype(np.float32)]).best
    payloads = [rng.bytes(60) for _ in range(20)]
    assert not learn_framing(runs_of({**SYNC, "frame_size": 60}, payloads, rng)).best


def test_random_frames_with_preamble_between_them_get_no_check():
    rng, keys = np.random.default_rng(6), {"sync": "1ACFFC1D", "frame_size": 223}
    bursts = [
        scheme(keys).burst(rng.integers(256, size=(8, 223)).tolist(), 300, 1) for _ in range(4)
    ]
    lesson = learn_framing([(2 * np.concatenate(bursts) - 1).astype(np.float32)])
    assert not any(key.startswith(("crc", "reed")) for key in lesson.keys)


def test_a_short_crc_that_a_few_of_many_sync_words_pass_is_no_check():
    rng = np.random.default_rng(5)
    runs = runs_of({**SYNC, "frame_size": 20}, [rng.bytes(20) for _ in range(3000)], rng)
    keys = {**SYNC, "frame_size": 20, "crc_width": 8, "crc_polynomial": "07"}
    found, sync_words = _native.deframe(scheme(keys), runs)
    trial = Trial(Proposal(keys, 0, check_bits=8), [data for data, _ in found], 0, sync_words)
    assert len(found) > 5 and trial.evidence_bits < 0


def test_a_radio_with_no_check_is_given_none():
    rng, keys = np.random.default_rng(3), {**SYNC, "length_at": 0, "scrambler": "PN9"}
    lesson = learn_framing(runs_of(keys, telemetry(18, rng, varies=True), rng))
    assert lesson.keys == {"preamble": "AA", **keys}
    assert "bear out no check" in report_on(parse_mode("fsk9600"), lesson).summary


@pytest.mark.parametrize("copies", [1, 10])
def test_two_different_frames_are_too_few_for_a_crc(copies):
    rng = np.random.default_rng(4)
    lesson = learn_framing(runs_of({**SYNC, **CC1101}, list(telemetry(2, rng)) * copies, rng))
    assert "crc" not in lesson.keys
    assert "too few" in " ".join(report_on(parse_mode("fsk9600"), lesson).lines())
