# SPDX-License-Identifier: GPL-3.0-or-later
"""What goes on the air, frame by frame, as AX.25 2.2 lays down."""

from dataclasses import replace

import pytest
from gnuradio.skystation.link.address import Address, parse_path
from gnuradio.skystation.link.connection import Ending, State
from gnuradio.skystation.link.endpoint import Endpoint
from gnuradio.skystation.link.frames import Frame, Kind, parse
from gnuradio.skystation.link.monitor import Monitor
from gnuradio.skystation.link.parcels import Parcel, ParcelKind, ParcelReader
from gnuradio.skystation.link.settings import LinkSettings, Recovery
from gnuradio.skystation.link.transfer import Sender

A, B = Address("N0CALL", 1), Address("N0CALL", 2)


class Pair:
    """A calls B. Each turn gives the control fields of one station's burst."""

    def __init__(self, path="", theirs=None, **settings):
        ours = LinkSettings(**{"frame_bytes": 1, **settings})
        self.a, self.b = Endpoint(A, ours), Endpoint(B, replace(ours, **theirs or {}), 1)
        self.link = self.a.connect(B, parse_path(path))
        self.now_s, self.monitor = 0.0, Monitor()

    def turn(self, speaker, lose=()):
        frames = speaker.transmit(self.now_s)
        self.now_s += 10
        for index, data in enumerate(frames):
            if index not in lose:
                frame = parse(data, self.link.modulo)
                heard = bytes(replace(frame, repeated=len(frame.path)))
                (self.b if speaker is self.a else self.a).receive(heard, self.now_s)
        return [self.monitor.text(data).split("<")[1].split(">")[0] for data in frames]

    def settle(self):
        while self.turn(self.a) + self.turn(self.b):
            pass
        self.answered = self.b.accept() or self.answered
        return self

    def time_out(self, lose=()):
        self.now_s = self.a.deadline_s
        return self.turn(self.a, lose)


def test_a_whole_link():
    pair = Pair()
    pair.link.write(b"ab")
    pair.link.close()
    assert [pair.turn(station) for station in (pair.a, pair.b) * 3] == [
        ["SABME C P"],
        ["UA R F"],
        ["XID C P", "I C S0 R0", "I C P S1 R0"],
        ["XID R F", "RR R F R2"],
        ["DISC C P"],
        ["UA R F"],
    ]
    assert pair.b.accept().read() == b"ab"


@pytest.mark.parametrize("modulo", [8, 128])
@pytest.mark.parametrize(
    ("recovery", "answer", "repeated"),
    [
        (Recovery.SELECTIVE, "SREJ R F R1", ["I C P S1 R0"]),
        (Recovery.GO_BACK_N, "REJ R F R1", ["I C S1 R0", "I C S2 R0", "I C P S3 R0"]),
    ],
)
def test_what_is_sent_again_after_a_loss(modulo, recovery, answer, repeated):
    pair = Pair(modulo=modulo, recovery=recovery).settle()
    pair.link.write(b"abcd")
    assert len(pair.turn(pair.a, lose=[1])) == 4
    assert pair.turn(pair.b) == [answer]
    assert pair.turn(pair.a) == repeated
    assert pair.answered.read() == b"abcd"


def test_stop_and_wait_repeats_its_one_frame():
    pair = Pair(recovery=Recovery.STOP_AND_WAIT).settle()
    pair.link.write(b"ab")
    assert pair.turn(pair.a, lose=[0]) == pair.time_out() == ["I C P S0 R0"]
    assert pair.turn(pair.b) == ["RR R F R1"]
    assert pair.turn(pair.a) == ["I C P S1 R0"]


def test_the_lesser_window_is_agreed():
    pair = Pair(theirs={"window": 3}).settle()
    pair.link.write(bytes(10))
    assert len(pair.turn(pair.a)) == 3


def test_a_station_without_modulo_128_is_called_again():
    pair = Pair(theirs={"modulo": 8})
    turns = [pair.turn(station) for station in (pair.a, pair.b) * 2]
    assert turns == [["SABME C P"], ["DM R F"], ["SABM C P"], ["UA R F"]]
    assert (pair.link.state, pair.link.modulo) == (State.CONNECTED, 8)


def test_a_busy_station_holds_the_sender_until_it_has_read():
    pair = Pair(theirs={"buffer_bytes": 2}).settle()
    pair.link.write(b"abcd")
    pair.turn(pair.a)
    assert pair.turn(pair.b) == ["RNR R F R2"]
    assert pair.turn(pair.a) == []
    assert pair.answered.read() == b"ab"
    assert pair.settle().answered.read() == b"cd"


def test_an_idle_link_is_checked_and_given_up_after_its_retries():
    pair = Pair(retries=3).settle()
    assert pair.a.deadline_s == 20 + 180  # the UA came at 20 s
    assert [pair.time_out(lose=[0]) for _ in range(5)] == [["RR C P R0"]] * 4 + [["DM R"]]
    assert pair.link.ending is Ending.LOST


def test_repeaters_are_waited_for_and_used_in_reverse():
    pair, direct = Pair(path="RELAY-1,RELAY-2"), Pair()
    [call] = pair.a.transmit(0)
    direct.a.transmit(0)
    assert pair.a.deadline_s > 2.5 * direct.a.deadline_s
    for repeated in range(3):
        assert pair.b.transmit(1) == []
        pair.b.receive(bytes(replace(parse(call), repeated=repeated)), 1)
    [answer] = pair.b.transmit(1)
    assert pair.monitor.text(answer) == "N0CALL-2>N0CALL-1,RELAY-2,RELAY-1 <UA R F>"


def test_a_station_that_does_not_poll_is_answered_after_a_pause():
    pair = Pair().settle()
    pair.a.receive(bytes(Frame(A, B, Kind.I, b"x", 0xF0, modulo=128)), pair.now_s)
    assert pair.a.transmit(pair.now_s) == []
    assert pair.a.deadline_s < pair.now_s + 1
    assert pair.time_out() == ["RR R R1"]


def test_a_closing_station_acknowledges_first_and_then_disconnects_without_delay():
    pair = Pair().settle()
    pair.answered.write(b"a")
    pair.turn(pair.b)
    pair.link.close()
    assert pair.turn(pair.a) == ["RR R F R1"]
    assert pair.a.deadline_s <= pair.now_s
    assert pair.turn(pair.a) == ["DISC C P"]
    assert pair.answered.epitaph == "N0CALL-1 disconnected"


def test_a_restarted_station_ends_the_link():
    pair = Pair().settle()
    pair.b = Endpoint(B, LinkSettings(), 1)
    pair.link.write(b"a")
    pair.turn(pair.a)
    assert pair.turn(pair.b) == ["DM R F"]
    assert pair.link.epitaph == "N0CALL-2 restarted or dropped the link; 1 bytes unacknowledged"


def test_an_ordinary_terminal_gives_no_receipt():
    pair = Pair(frame_bytes=100)
    sender = Sender(pair.link, [Parcel.text("hello")])
    sender.step(pair.settle().now_s)
    assert not sender.is_decided
    sender.step(sender.deadline_s)
    assert sender.failure == "N0CALL-2 gave no receipt: is it running `link listen`?"


def test_the_transfer_format_does_not_change():
    record = bytes.fromhex("00534b59 01 02 01 00000002 61 6869 bbbab09d9dfe4aa66647a7e6959676c2")
    reader = ParcelReader()
    reader.feed(record)
    assert reader.take() == Parcel(ParcelKind.FILE, b"hi", "a")
    assert bytes(Parcel(ParcelKind.FILE, b"hi", "a")) == record
