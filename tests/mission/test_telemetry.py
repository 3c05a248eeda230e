# SPDX-License-Identifier: GPL-3.0-or-later
"""Layouts, satnogs-decoders, and values in JSON and CSV."""

import csv
import ctypes
import io
import json
import struct
import sys

import pmt
import pytest
from gnuradio import gr, skystation
from gnuradio.skystation import InputError
from gnuradio.skystation.base.ports import from_pdu, to_pdu
from gnuradio.skystation.blocks.running import drain
from gnuradio.skystation.config.listings import filled_in
from gnuradio.skystation.config.station import Downlink
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.logs.records import Logged
from gnuradio.skystation.outputs.telemetry import Telemetry
from gnuradio.skystation.products.telemetry import annotate, load_decoder
from gnuradio.skystation.results.heard import Frame
from gnuradio.skystation.satellites.directory import Directory
from gnuradio.skystation.satellites.listing import Listing
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_logs import LAYOUT, add, frame, power

from standin.radio import eventually


@pytest.fixture
def layout(tmp_path):
    def load(text):
        (tmp_path / "layout.yaml").write_text(text)
        return load_decoder(tmp_path / "layout.yaml")

    return load


@pytest.mark.parametrize("order", ["big", "little"])
def test_fields_lie_where_a_c_compiler_puts_them(layout, order):
    class Packed(ctypes.BigEndianStructure if order == "big" else ctypes.LittleEndianStructure):
        _pack_ = 1
        _fields_ = (
            *(("a", ctypes.c_int32, 3), ("b", ctypes.c_int32, 12), ("c", ctypes.c_int32, 17)),
            *(("d", ctypes.c_uint16, 5), ("e", ctypes.c_uint16, 11)),
            *(("f", ctypes.c_int64), ("g", ctypes.c_uint64), ("h", ctypes.c_int8)),
        )

    types = dict(
        zip("abcdefgh", ["i3", "i12", "i17", "u5", "u11", "int64_t", "u64", "s8"], strict=True)
    )
    fields = ", ".join(f"{{name: {name}, type: {kind}}}" for name, kind in types.items())
    decoder = layout(f"{{byte_order: {order}, fields: [{fields}]}}")

    @settings(max_examples=50)
    @given(st.binary(min_size=23, max_size=23))
    def check(data):
        expected = {name: getattr(Packed.from_buffer_copy(data), name) for name in types}
        assert decoder.decode(ui_frame("N0CALL", "CQ", data)).values == expected

    check()


@pytest.mark.parametrize(
    ("keys", "data", "value"),
    [
        ("type: f16", struct.pack(">e", -1.5), -1.5),
        ("type: f32, byte_order: little", struct.pack("<f", 0.1), 0.1),
        ("type: f64", struct.pack(">d", 1 / 3), 1 / 3),
        ("type: f32", struct.pack(">f", float("nan")), None),
        ("type: u8, scale: 3.3/200, offset: -1", b"\x64", 0.65),
        ("type: i8, polynomial: [1, 0, 0.5]", b"\xfc", 9),
        ("type: u8, at_byte: 2, values: {0x80: stuck, 1: off}", b"..\x01", "off"),
        ("type: u8, values: [safe]", b"\x09", 9),
        ("type: text6", b"OK\0\xff..", "OK"),
        ("type: hex2, equals: 0xBEEF", b"\xbe\xef", "beef"),
    ],
)
def test_a_field_gives_its_value(layout, keys, data, value):
    assert layout(f"fields: [{{name: x, {keys}}}]").decode(data).values == {"x": value}


def test_kinds_limits_and_misfits():
    def keys(info):
        return annotate(load_decoder(LAYOUT), ui_frame("N0CALL", "CQ", info))

    values = {"counter": 7, "battery": 6.9, "temperature": -5, "mode": "nominal", "heater": True}
    assert keys(power(6900)) == {
        "telemetry": values,
        "telemetry_kind": "power",
        "telemetry_units": {"battery": "V", "temperature": "°C"},
        "telemetry_alarms": {"battery": "below 7"},
    }
    spins = keys(struct.pack(">HB3f", 1, 2, 1, 2, 3))["telemetry"]
    assert spins == {"counter": 1, "spin_0": 1, "spin_1": 2, "spin_2": 3}
    reason = "power: 5 bytes, not 7; attitude: the field at byte 2 is 1, not 2"
    assert keys(power(7900)[:5]) == {"telemetry_error": reason}


def test_a_layout_may_choose_by_call_sign_and_count_from_the_header(layout):
    decoder = layout("{source: n0call, whole_frame: yes, fields: [{name: to, type: u7}]}")
    assert decoder.decode(ui_frame("N0CALL", "CQ", b"")).values == {"to": ord("C")}
    stranger = annotate(decoder, ui_frame("K1ABC", "CQ", b""))
    assert stranger == {"telemetry_error": "from K1ABC, not N0CALL"}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("{name: a, type: u65}", "line 2: fields.type: 'u65' is not a type"),
        ("{name: a, type: u8, scael: 2}", "did you mean scale"),
        ("{name: a, type: u8}, {name: a, type: u8}", "a is given twice"),
        ("{name: a, type: u3}, {name: b, type: text2}", "pad with {type: u5}"),
        ("{name: a, type: u8, low: 3, high: 2}", "is above high"),
        ("{name: a, type: text2, scale: 2}", "only a plain number"),
        ("{name: a, type: u8, equals: one}", "not a whole number"),
        ("{name: a, type: u8, scale: 1/0}", "divides by zero"),
        ("{type: u8}", "no field with a name"),
        ("{type: u8, count: 1000}, " * 6, "at most 5000"),
    ],
)
def test_a_bad_layout_is_refused_with_its_cause(layout, fields, words):
    with pytest.raises(InputError) as refusal:
        layout(f"fields:\n  [{fields}]")
    assert words in str(refusal.value)


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "satnogsdecoders.decode_frame", None)
    with pytest.raises(InputError, match="pip install satnogs-decoders"):
        load_decoder("quetzal1")


def test_satnogs_decoders_read_frames_from_the_air(shared):
    pytest.importorskip("satnogsdecoders")
    expected = json.loads((shared / "recordings/ax25/expected.json").read_text())
    data = bytes.fromhex(expected["quetzal1.wav"]["frames"][0])
    decoder = load_decoder("Quetzal-1")
    assert len(json.loads(json.dumps(decoder.decode(data).values, allow_nan=False))) > 50
    assert annotate(decoder, data[:20])["telemetry_error"].startswith("quetzal1: ")
    with pytest.raises(InputError, match="did you mean quetzal1"):
        load_decoder("quetzal")


def test_decode_adds_values_and_keeps_what_does_not_fit(cli):
    (cli.folder / "two.bin").write_bytes(power(7900).ljust(200, b".") + b"?" * 400)
    cli("encode", "--mode=fsk9600", "--from=N0CALL", "--file=two.bin", "--out=two.wav")
    options = "--telemetry", LAYOUT, "--telemetry-csv", "values.csv"
    first, *rest = cli.json("decode", "two.wav", "--mode=fsk9600", *options)
    assert first["telemetry"]["battery"] == 7.9
    assert "not 1" in rest[0]["telemetry_error"]
    rows = list(csv.DictReader((cli.folder / "values.csv").open()))
    assert [(one["name"], one["value"], one["unit"]) for one in rows][1] == ("battery", "7.9", "V")
    assert len(rows) == 5


def test_old_logs_are_exported_and_plotted(cli):
    frames = [frame(60 * n, power(6900 + 100 * n, n)) for n in range(4)]
    add(cli.folder / "kept", *frames, frame(300), frame(400, power(8000), satellite="=B", number=2))
    export = "telemetry", "kept", "--telemetry", LAYOUT
    done = cli(*export, "--csv", "--field=batt*", "--plot=volts.png")
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [one["battery (V)"] for one in rows] == ["6.9", "7.0", "7.1", "7.2", "8.0"]
    assert (rows[0]["alarms"], rows[1]["alarms"]) == ("battery below 7", "")
    assert rows[-1]["satellite"] == "'=B"
    assert "1 of 6 frames did not fit" in done.stderr
    assert (cli.folder / "volts.png").stat().st_size > 10_000
    late = cli.json(*export, "--sat=oursat", "--since=2026-03-01T12:02:30")
    assert ["telemetry" in one for one in late] == [True, False]
    assert "try battery" in cli(*export, "--field=batery", status=2).stderr


def test_a_log_whose_numbers_became_text_reads_the_same():
    logged = Logged({"repaired_bits": "0", "number": "70101", "snr_db": "12,5", "freq_hz": "n/a"})
    assert (logged.check, logged.catalogue_number) == ("clean", 70101)
    assert (logged.number("snr_db"), logged.number("freq_hz")) == (12.5, None)


def test_the_block_gives_text_a_dictionary_and_one_value(tmp_path):
    block = skystation.telemetry_decoder(LAYOUT, "battery", tmp_path / "values.csv")
    queues = {port: skystation.message_queue() for port in ("text", "values", "value")}
    flowgraph = gr.top_block()
    for port, queue in queues.items():
        flowgraph.msg_connect(block, port, queue, "in")
    doubtful = (power(9), {"repaired_bits": 1}), (b"?", {}), (power(9), {"check": "unchecked"})
    for data, about in (power(6500), {}), *doubtful:
        block._post(pmt.intern("frames"), to_pdu(ui_frame("N0CALL", "CQ", data), about))
    flowgraph.start()
    lines = []
    eventually(lambda: lines.extend(drain(queues["text"])) or len(lines) == 4)
    flowgraph.stop()
    flowgraph.wait()
    first, repaired, misfit, unchecked = (from_pdu(one)[0].decode() for one in lines)
    assert "battery 6.5 V (below 7)" in first
    assert unchecked == "no telemetry: no check vouches for it\n"
    assert (repaired[-11:], misfit[:13]) == ("(repaired)\n", "no telemetry:")
    assert [pmt.to_python(one)["mode"] for one in drain(queues["values"])] == ["nominal"]
    assert [*map(pmt.to_python, drain(queues["value"]))] == [("battery", 6.5)]
    assert len((tmp_path / "values.csv").read_text().splitlines()) == 6


def test_a_live_frame_that_is_unchecked_or_unnamed_gets_no_values():
    annotator, data = Telemetry(str(LAYOUT), {}), ui_frame("N0CALL", "CQ", power(7900))
    heard = {}, {"check": "unchecked"}, {"notes": {"unnamed": "it is from the ground"}}
    found = [annotator.annotate(Frame(data, "fsk9600", **keys)).notes for keys in heard]
    assert ["telemetry" in notes for notes in found] == [True, False, False]


def test_auto_takes_the_decoder_from_the_listing(monkeypatch):
    listings = {"A": Listing("A", 1, decoders=("quetzal1",)), "B": Listing("B", 2)}
    monkeypatch.setattr(Directory, "find", lambda _, name: listings[name])
    assert filled_in([Downlink("A", 437e6, telemetry="auto")], ())[0].telemetry == "quetzal1"
    with pytest.raises(InputError, match="names no decoder"):
        filled_in([Downlink("B", 437e6, telemetry="auto")], ())
