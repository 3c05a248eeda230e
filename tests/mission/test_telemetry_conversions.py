# SPDX-License-Identifier: GPL-3.0-or-later
"""Formulas and times in layouts, and Morse for satnogs-decoders."""

import json
import re
import struct
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, skystation
from gnuradio.skystation import InputError
from gnuradio.skystation.blocks.running import drain
from gnuradio.skystation.outputs.telemetry import Telemetry
from gnuradio.skystation.products.telemetry import load_decoder
from gnuradio.skystation.products.telemetry.morse import FORMS, frames_in
from gnuradio.skystation.results.signals import Signal
from hypothesis import given
from hypothesis import strategies as st

MANUAL = Path(__file__).parents[2] / "docs/tasks/telemetry.md"
LAYOUTS = Path(__file__).parents[2] / "docs/reference/layouts.md"


def layout(*fields):
    return load_decoder(json.dumps({"fields": fields}))


def test_the_manuals_layout(tmp_path):
    """A thermistor of B = 3950 has 3.362 times its resistance at 0 °C. 2017 began 21,550 days after
    1958 did, and TAI was then 37 s ahead."""
    example = re.search(r"## Formulas and times\n\n```yaml\n(.*?)```", LAYOUTS.read_text(), re.S)
    (tmp_path / "a.yaml").write_text(example[1])
    counts = round(4095 * 3.362 / 4.362)
    frame = struct.pack(">IHHHhHI", 21_550 * 86_400 + 37, 0x8000, counts, 8000, -250, 366, 1500)
    values = load_decoder(tmp_path / "a.yaml").decode(frame).values
    assert values["panel"] == pytest.approx(0, abs=0.02) and values["power"] == -2
    assert values["time"] == "2017-01-01T00:00:00.500Z"
    assert values["reset"] == "2001-01-01T00:00:01.500Z"


def test_gps_time_and_a_clock_that_was_never_set():
    clock = layout({"name": "t", "type": "u64", "epoch": "GPS"})
    assert clock.decode((2048 * 604_800).to_bytes(8)).values == {"t": "2019-04-06T23:59:42Z"}
    assert clock.decode(b"\xff" * 8).values == {"t": None}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        *[
            ("2 * x^2 + 1", 33),
            ("–x^2", -16),
            ("max(x, 7) if x < 5 else 0", 7),
            ("LOG10(25 × x)", 2),
        ],
        *[("ln(x - 4)", None), ("1 / (x - 4)", None), ("9^9^9^9", None), ("(-x)^0.5", None)],
    ],
)
def test_a_formula_gives_a_number_or_an_alarm(formula, expected):
    reading = layout({"name": "a", "type": "u8", "formula": formula, "low": -99}).decode(b"\4")
    assert reading.values == {"a": expected} and bool(reading.alarms) == (expected is None)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"formula": "__import__('os')"}, "no function __import__"),
        ({"formula": "x.real"}, "cannot hold"),
        ({"formula": "'a' * 9"}, "cannot hold"),
        ({"formula": "0,5 * x"}, "decimal points"),
        ({"formula": "2 x"}, "is not a formula"),
        ({"formula": "-" * 499 + "x"}, "is not a formula"),
        ({"formula": "later * 2"}, "needs later"),
        ({"formula": "x", "scale": 2}, "or formula"),
        ({"formula": "x", "type": ""}, "not a type"),
        ({"epoch": "launch"}, "no epoch"),
        ({"epoch": "unix", "high": 5}, "cannot have limits"),
    ],
)
def test_anything_else_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        layout({"name": "a", "type": "u8", **keys}, {"name": "later", "type": "u8"})


@given(
    st.lists(
        st.sampled_from(
            [
                "x",
                "9",
                "1e308",
                "0",
                "+",
                "-",
                "*",
                "/",
                "%",
                "^",
                "<",
                "(",
                ")",
                "ln(",
                "exp(",
                "floor(",
                "if",
                "else",
            ]
        )
    )
)
def test_no_formula_fails_on_a_frame(words):
    try:
        decoder = layout({"name": "a", "type": "f16", "formula": " ".join(words)})
    except InputError:
        return
    for frame in b"\0\0", b"\xff\xff", b"\xfc\0":
        json.dumps(decoder.decode(frame).values, allow_nan=False)


BEACONS = {
    "arica2": "ARICA-2 0123456789ABCDEF",
    "botan": "BOTAN JS1YPT 8A7F6C6D7E000102",
    "co57": "UT1 WWW.SPACE.T.U-TOKYO.AC.JP UT4 9A8B7C",
    "co58": "XIV5 0102030405A6",
    "co65": "CUTE 01 02 03 04 05 06 07 08 09 0A 0B",
    "co66": "JQ1YGU SEEDS G0 1A2 3B4",
    "cosmogirlsat": "COSMO0 JS1YOI 000000 A1B2C3D4E5",
    "crocube": "DE 9A0CC = U120R5T21P23 +",
    "dragonfly": "DRAGONFLY JG6YOW 0102030405060708",
    "grbbeta": "DE HA2GRB = U120R5T21P23 AR",
    "kashiwa": "JS1YMX KASHIWA 0102030405060708",
    "kostka": "DE OK0KST = U120R5T21P23 AR",
    "lasarsat": "DE OK0LSR = U120R5T21P23 AR",
    "marina": "DE OM9MAR = U120R5T21P23 AR",
    "rsp03": "DE JS1YOY GFF540018C4000000040F08CA1D08 RSP AR",
    "sakura": "SAKURA JS1YMY JS1YNI 0102030405060708",
    "sanosat1": "AM9NPQ373003506?37",
    "silversat": "WP2XGW SEEE",
    "stars": "M4 0A1B2C3D",
    "starsme2": "JJ2YXO S1 0A1B2C3D",
    "veronika": "DE OM9VER = U120R5T21P23 AR",
    "yomogi": "YOMOGI JS1YMX 0A1B2C 0102030405",
}


def heard_as_morse(decoder, text):
    frame = Signal(0, 9, 0, 100, 20, text=text).as_frame()
    return Telemetry(decoder, {}).annotate(frame).notes


def test_a_beacon_is_found_among_other_words_but_not_with_a_digit_missing():
    assert frames_in("E T UT4 9A 8B7C UT2 01020 UT5 010203", "co57") == [
        *(b"ut4 \x9a\x8b\x7c", b"ut5 \1\2\3")
    ]
    assert "telemetry" not in heard_as_morse('{"fields": {"name": "a", "type": "u8"}}', "CQ")


@pytest.mark.parametrize("decoder", FORMS)
def test_each_decoder_takes_its_beacon(decoder):
    pytest.importorskip("satnogsdecoders")
    notes = heard_as_morse(decoder, BEACONS[decoder])
    assert notes.get("telemetry_kind") == "Morse", notes
    assert len(notes["telemetry"]) > 1
    assert f"`{decoder}`" in MANUAL.read_text()


def test_the_values_are_those_of_the_digits():
    pytest.importorskip("satnogsdecoders")
    assert heard_as_morse("grbbeta", BEACONS["grbbeta"])["telemetry"]["uptime_total"] == 7200
    assert heard_as_morse("kashiwa", BEACONS["kashiwa"])["telemetry"]["batt_t"] == 3


def test_the_block_reads_a_beacon_that_a_band_receiver_hears(monkeypatch):
    # A layout stands in for CO-57's decoder, since satnogs-decoders may be absent.
    fields = [{"name": "heading", "type": "text4"}, {"name": "reading", "type": "u24"}]
    monkeypatch.setattr(
        type(layout(*fields)), "beacons_in", lambda _, text: frames_in(text, "co57")
    )
    rate_hz, dot_s = 8000, 0.05
    letters = "..- - ....- / ----. .- / ---.. -... --... -.-."  # UT4 9A 8B7C
    marks = {".": "10", "-": "1110", " ": "00", "/": ""}
    dots = "0" * 20 + "".join(marks[one] for one in letters.replace("/", " ")) + "0" * 60
    keying = np.repeat([int(one) for one in dots], round(dot_s * rate_hz))
    samples = 0.3 * keying * np.exp(2j * np.pi * 700 / rate_hz * np.arange(len(keying)))
    samples += np.random.default_rng(1).normal(0, 0.03, (len(samples), 2)) @ [1, 1j]

    receiver, queue = skystation.band_receiver("auto", rate_hz), skystation.message_queue()
    decoder = skystation.telemetry_decoder(json.dumps({"fields": fields}))
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_c(samples), receiver)
    flowgraph.msg_connect(receiver, "signals", decoder, "signals")
    flowgraph.msg_connect(decoder, "values", queue, "in")
    flowgraph.run()
    assert [pmt.to_python(one)["reading"] for one in drain(queue)] == [0x9A8B7C]
