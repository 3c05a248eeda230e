# SPDX-License-Identifier: GPL-3.0-or-later
import json
from dataclasses import replace

import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.link.address import Address, parse_path
from gnuradio.skystation.link.frames import Frame, Kind, parse, split_text, ui_frame
from gnuradio.skystation.link.monitor import Monitor, describe
from hypothesis import given
from hypothesis import strategies as st

A, B = Address("N0CALL", 1), Address("CQ")
# The I frame through a repeater that AX.25 2.0 works through in its figure 4A.
STANDARD_EXAMPLE = bytes.fromhex("96709a9a9e40e0 ae8468948c9260 ae8468948c92e3 3e f0")


def test_the_standards_example():
    frame = Frame(
        Address("K8MMO"),
        Address("WB4JFI"),
        Kind.I,
        pid=0xF0,
        path=(Address("WB4JFI", 1),),
        repeated=1,
        poll=True,
        send_number=7,
        receive_number=1,
    )
    assert parse(STANDARD_EXAMPLE) == frame
    assert bytes(frame) == STANDARD_EXAMPLE
    assert Monitor().text(STANDARD_EXAMPLE) == "WB4JFI>K8MMO,WB4JFI-1* <I C P S7 R1>"


@given(st.binary(max_size=12), st.sampled_from([8, 128, None]))
def test_any_control_field_is_read_and_written_back(body, modulo):
    data = STANDARD_EXAMPLE[:21] + body
    frame = parse(data, modulo)
    assert bytes(frame) == data if body else frame is None


@given(st.binary(max_size=90), st.integers(0, 23))
def test_any_bytes_make_one_printable_line(noise, kept):
    data = STANDARD_EXAMPLE[:kept] + noise
    assert Monitor().text(data).isprintable()
    json.dumps(describe(data)).encode()


@pytest.mark.parametrize(
    ("info", "shown"),
    [
        (b"hello\r", "hello<0x0d>"),
        (b"\x1b[2J\x7f", "<0x1b>[2J<0x7f>"),
        ("Grüße 73".encode(), "Grüße 73"),
        ("a\u202eb\x9b".encode(), "a<0x202e>b<0x9b>"),
        (b"text\xc3\xbc\xff", "text<0xc3><0xbc><0xff>"),
        (b"\r\n" * 5, "<0x0d><0x0a>" * 5),
        (b"\1\2A", "01 02 41"),
        (b"A" * 20 + bytes(9), "41 " * 20 + "00 " * 8 + "00"),
    ],
)
def test_Monitor_escapes(info, shown):
    frame = ui_frame("n0call-7", "APRS", info, "WIDE1-1, wide2-2")
    assert Monitor().text(frame) == f"N0CALL-7>APRS,WIDE1-1,WIDE2-2:{shown}"


@pytest.mark.parametrize(
    "data",
    [
        b"CQ    0N0CALL1\x03\xf0unshifted",
        bytes(c << 1 for c in b"cq    0n0call") + b"\x61\x03\xf0lower case",
        bytes(c << 1 for c in b"      0      ") + b"\x61\x03\xf0blank",
        B.encode(True, last=True) + b"\x03\xf0one address",
        B.encode(True, last=False) * 10 + A.encode(False, last=True) + b"\x03\xf0nine repeaters",
    ],
)
def test_frames_that_break_the_address_rules_are_shown_as_hex(data):
    assert bytes.fromhex(Monitor().text(data)) == data
    assert describe(data) == {}


def test_describe():
    frame = replace(parse(ui_frame("N0CALL", "CQ", b"hi\n", "A,B,C")), repeated=2)
    assert describe(bytes(frame)) == {
        "source": "N0CALL",
        "destination": "CQ",
        "path": ["A", "B*", "C"],
        "type": "UI",
        "text": "hi\n",
    }


def test_modulo_128_is_recognised_from_the_frame_or_from_the_links_set_up():
    ready = Frame(B, A, Kind.RR, is_command=False, poll=True, receive_number=99, modulo=128)
    assert Monitor().text(bytes(ready)) == "N0CALL-1>CQ <RR R F R99>"
    data = Frame(B, A, Kind.I, b"x", 0xF0, send_number=70, receive_number=9, modulo=128)
    assert Monitor().text(bytes(data)) == "N0CALL-1>CQ <I C S70 R9>:x"
    ambiguous = bytes(replace(data, receive_number=120))
    monitor = Monitor()
    assert monitor.text(bytes(Frame(A, B, Kind.SABME, poll=True))) == "CQ>N0CALL-1 <SABME C P>"
    assert monitor.text(ambiguous) == "N0CALL-1>CQ <I C S70 R120>:x"


@pytest.mark.parametrize("text", ["", "TOOLONG", "N0CALL-16", "N0 CAL", "ß", "A-", "A-١"])
def test_bad_addresses_are_refused(text):
    with pytest.raises(InputError, match="six letters"):
        Address.parse(text)


def test_limits():
    with pytest.raises(InputError, match="9 repeaters"):
        parse_path("A,B,C,D,E,F,G,H,I")
    with pytest.raises(InputError, match="2048"):
        ui_frame("A", "B", bytes(2049))


@given(st.text(), st.integers(4, 20))
def test_text_is_split_between_characters(text, size):
    pieces = split_text(text, size)
    assert "".join(piece.decode() for piece in pieces) == text
    assert all(0 < len(piece) <= size for piece in pieces)
