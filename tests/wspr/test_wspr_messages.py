# SPDX-License-Identifier: GPL-3.0-or-later
"""The coding, with WSJT-X as the judge."""

import numpy as np
import pytest
from gnuradio import skystation
from gnuradio.skystation._native import wspr_symbols
from hypothesis import given, settings
from hypothesis import strategies as st

import wspr_signals as signals
from wspr_signals import Sender

CALLS = st.from_regex(r"([A-Z]|[A-Z][A-Z0-9]|[2-9][A-Z])[0-9][A-Z]{1,3}", fullmatch=True)
POWERS = st.sampled_from([dbm for dbm in range(61) if dbm % 10 in (0, 3, 7)])
SQUARES = st.from_regex(r"[A-R]{2}[0-9]{2}", fullmatch=True)
LOCATORS = st.from_regex(r"[A-R]{2}[0-9]{2}[A-X]{2}", fullmatch=True)
COMPOUNDS = st.one_of(
    st.builds("{}/{}".format, st.from_regex(r"[A-Z0-9]{1,3}", fullmatch=True), CALLS),
    st.builds("{}/{}".format, CALLS, st.from_regex(r"[A-Z0-9]|[1-9][0-9]", fullmatch=True)),
)
MESSAGES = st.one_of(
    st.builds("{} {} {}".format, CALLS, SQUARES, POWERS),
    st.builds("{} {}".format, COMPOUNDS, POWERS),
    st.builds("<{}> {} {}".format, CALLS | COMPOUNDS, LOCATORS, POWERS),
)
EDGES = (
    *("K1ABC FN42 37", "A0A AA00 0", "ZZ9ZZZ RR99 60", "S51AB JN76 7", "9A1A JN85 13"),
    *("PJ4/K1ABC 37", "F/K1ABC 0", "ZZ/K1ABC 60", "3D2/W1AW 23", "K1ABC/7 3", "K1ABC/P 30"),
    *("K1ABC/10 33", "K1ABC/99 57", "<PJ4/K1ABC> FK52UD 37", "<K1ABC> AA00XX 0"),
)


@settings(max_examples=150)
@given(MESSAGES)
def test_symbols_equal_wsprsims(message):
    assert wspr_symbols(message) == signals.symbols(message).tolist()


def test_every_form_decodes_and_is_worded_as_wsprd_words_it(cli, tmp_path):
    senders = [Sender(message, -15, 18 * n - 126) for n, message in enumerate(EDGES)]
    samples = signals.slot(np.random.default_rng(1), senders)
    path = signals.write_c2(tmp_path / "260101_1200.c2", samples)
    assert tuple(spot["message"] for spot in cli.json("decode", path)) == EDGES
    theirs = signals.wsprd(path, "-q")
    assert len(theirs) >= 13
    ours = {
        signals.message_in(line): line
        for line in cli("decode", path, "--wsprd").stdout.splitlines()
    }
    for line in theirs:
        if "..." not in line:
            same = ours[signals.message_in(line)]
            assert (same[:4], same[24:]) == (line[:4], line[24:])
            assert float(same[13:24]) == pytest.approx(float(line[13:24]), abs=1.5e-6)


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        ("", "a call sign, a locator and a power"),
        ("K1ABC FN42 37 HELLO", "a call sign, a locator and a power"),
        ("K1ABC 37", "needs a locator"),
        ("N0CALL FN42 37", "up to three letters, not N0CALL"),
        ("KABC FN42 37", "a digit"),
        ("K1ABC SS42 37", "from A to R"),
        ("K1ABC FN42 36", "end in 0, 3 or 7"),
        ("K1ABC FN42 63", "0 to 60"),
        ("K1ABC FN42 -3", "0 to 60"),
        ("K1ABC FN42AX 37", "send '<K1ABC> FN42AX 37'"),
        ("PJ4/K1ABC FK52 37", "send 'PJ4/K1ABC 37' and"),
        ("ABCD/K1ABC 37", "prefix of up to three"),
        ("K1ABC/QRP 37", "suffix of one"),
        ("K1ABC/05 37", "10 to 99"),
        ("F/K1ABC/P 37", "prefix of up to three"),
        ("<K1ABC> FN42 37", "six-character locator"),
        ("<> FN42AX 37", "the call sign must be"),
    ],
)
def test_refusals_say_why(message, reason):
    with pytest.raises(ValueError, match=reason):
        wspr_symbols(message)


@given(st.text("AK1 /<>37FN42x\0é", max_size=24))
def test_any_text_is_coded_or_refused(text):
    try:
        skystation.wspr_encoder(text)
    except skystation.InputError as error:
        assert str(error).startswith("WSPR cannot carry")
    else:
        assert len(wspr_symbols(text)) == 162
