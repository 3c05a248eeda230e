# SPDX-License-Identifier: GPL-3.0-or-later
"""The WSPR blocks in flowgraphs, and the files that they keep."""

import math
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.blocks.wspr import wspr_encoder
from gnuradio.skystation.wspr.logbook import Logbook
from gnuradio.skystation.wspr.spot import Spot

import wspr_signals as signals
from wspr_signals import Sender

MESSAGE = "K1ABC FN42 37"
NOON_S = 1_767_268_800
HASHED = Spot("<...> DM04AB 30", 3, "", 2711, "DM04AB", 30, -20, 0, 1500, 1500, 0, 0, 50, 0)


def time_tag(offset, time_s):
    value = pmt.make_tuple(pmt.from_uint64(int(time_s)), pmt.from_double(time_s % 1))
    return gr.tag_utils.python_to_tag((offset, pmt.intern("rx_time"), value))


def one_slot():
    return signals.slot(np.random.default_rng(1), [Sender(MESSAGE, -22, 25)])


def receive(samples, tags=(), start_time_s=0, log=None):
    receiver = skystation.wspr_receiver(375, True, 0, 14_095_600, start_time_s)
    queue, flowgraph = skystation.message_queue(), gr.top_block()
    flowgraph.connect(blocks.vector_source_c(samples, tags=list(tags)), receiver)
    flowgraph.msg_connect(receiver, "spots", *((log, "spots") if log else (queue, "in")))
    flowgraph.run()
    return [pmt.to_python(spot) for spot in iter(queue.pop, None)]


@pytest.mark.parametrize("clock_zero_s", [NOON_S, 1000.25])
def test_an_overflow_leaves_a_gap(clock_zero_s):
    samples = np.delete(one_slot(), slice(40 * 375, 50 * 375))
    tags = time_tag(0, clock_zero_s), time_tag(40 * 375, clock_zero_s + 50)
    (spot,) = receive(samples, tags, start_time_s=NOON_S)
    assert (spot["message"], spot["time_s"]) == (MESSAGE, NOON_S)
    assert (spot["freq_hz"], spot["dt_s"]) == pytest.approx((14_097_125, 0), abs=0.02)
    assert spot["snr_db"] == pytest.approx(-22, abs=0.5)


def test_the_computers_clock_places_the_slots():
    slot, lead = one_slot(), np.zeros(240 * 375, complex)
    now_s = time.time()
    slot_s = math.ceil(now_s / 120) * 120
    # The block dates the end of its first buffer as now, so that one is kept short.
    source = blocks.vector_source_c(np.concatenate([lead[: round((slot_s - now_s) * 375)], slot]))
    source.set_max_noutput_items(64)
    source.set_max_output_buffer(512)
    receiver, queue = skystation.wspr_receiver(375, True, 0), skystation.message_queue()
    flowgraph = gr.top_block()
    flowgraph.connect(source, receiver)
    flowgraph.msg_connect(receiver, "spots", queue, "in")
    flowgraph.run()
    assert pmt.to_python(queue.pop())["time_s"] == slot_s


def test_a_spot_comes_while_the_stream_goes_on():
    source = blocks.vector_source_c(one_slot(), repeat=True)
    receiver, queue = skystation.wspr_receiver(375, True, 0, 0, 0), skystation.message_queue()
    flowgraph = gr.top_block()
    flowgraph.connect(source, receiver)
    flowgraph.msg_connect(receiver, "spots", queue, "in")
    flowgraph.start()
    spots = [pmt.to_python(queue.pop(100)) for _ in range(2)]
    flowgraph.stop()
    flowgraph.wait()
    assert [(spot["offset_s"], "time_s" in spot) for spot in spots] == [(0, False), (120, False)]


@pytest.mark.parametrize(
    "arguments",
    [
        (300,),
        (math.nan,),
        (3000,),
        (12_000, False, 0),
        (12_000, True, 0, -1),
        (375, True, 0, 0, -5),
    ],
)
def test_the_receiver_refuses(arguments):
    with pytest.raises(ValueError, match=r"must|needs"):
        skystation.wspr_receiver(*arguments)


def test_a_beacon_keeps_its_schedule(monkeypatch):
    clock = SimpleNamespace(now_s=NOON_S + 119.8)

    def sleep(span_s):
        clock.now_s += span_s

    def now():
        # Skips the idle stretch of each wait, which passes a tenth of a second at a call.
        if 2 < clock.now_s % 120 < 119:
            clock.now_s += 119.9 - clock.now_s % 120
        return clock.now_s

    monkeypatch.setattr(wspr_encoder, "time", SimpleNamespace(time=now, sleep=sleep))
    messages = "PJ4/K1ABC 37", "<PJ4/K1ABC> FK52UD 37"
    encoder = wspr_encoder.wspr_encoder(", ".join(messages), every_slots=1, count=3)
    symbols, sink, flowgraph = blocks.vector_sink_b(), blocks.vector_sink_c(), gr.top_block()
    flowgraph.connect(encoder, skystation.wspr_modulator(375, True, 0), sink)
    flowgraph.connect(encoder, symbols)
    flowgraph.run()
    sent = np.concatenate([signals.symbols(messages[turn]) for turn in (0, 1, 0)])
    assert symbols.data() == sent.tolist()
    tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]
    length = len(sink.data()) // 3
    assert length == pytest.approx(162 * 256, abs=10)
    assert sorted(tags) == [
        tag
        for n in range(3)
        for tag in (
            (n * length, "tx_sob", True),
            (n * length, "tx_time", (NOON_S + 121 + 120 * n, 0)),
            ((n + 1) * length - 1, "tx_eob", True),
        )
    ]


def test_the_log_block(tmp_path, capsys):
    receive(one_slot(), [time_tag(0, NOON_S)], log=skystation.wspr_log(tmp_path / "log"))
    assert capsys.readouterr().out.endswith(f"{MESSAGE}\n")
    line = (tmp_path / "log").read_text()
    assert line.startswith("260101 1200 -22")
    assert f"14.0971250  {MESSAGE}" in line


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_wsprds_table_as_people_save_it(tmp_path, encoding):
    path = tmp_path / "hashtable.txt"
    path.write_bytes("Calls\r\n\r\n 2711 W1AW\r\n2711\tnd6p\tDM04\r\n 4023 W3".encode(encoding))
    Logbook(None, path).enter(replace(HASHED, call_sign="W5BIT", call_hash=4642))
    logbook = Logbook(None, path)
    assert logbook.enter(HASHED).message == "<ND6P> DM04AB 30"
    assert logbook.enter(replace(HASHED, call_hash=4642)).call_sign == "W5BIT"


def test_a_hash_names_a_sender_only_in_its_square_or_soon_after_it_was_heard(tmp_path):
    path, hashed = tmp_path / "hashtable.txt", replace(HASHED, time_s=1.8e9)
    path.write_text(" 2711 ND6P DM04\n   77 PJ4/W1AW\n")
    compound = replace(hashed, call_sign="PJ4/K1ABC", call_hash=5, locator="")
    Logbook(None, path).enter(compound)

    def sender(**changes):
        return Logbook(None, path).enter(replace(hashed, **changes)).call_sign

    assert (sender(), sender(locator="JO22MA")) == ("ND6P", "")
    assert sender(call_hash=5, time_s=1.8e9 + 120) == "PJ4/K1ABC"
    assert sender(call_hash=5, time_s=1.8e9 + 86_400) == sender(call_hash=77) == ""


def test_another_file_is_not_taken_for_the_table(tmp_path):
    path = tmp_path / "ALL_WSPR.TXT"
    path.write_text(HASHED.as_log_line())
    with pytest.raises(skystation.InputError, match="not a table of call signs"):
        Logbook(None, path)
