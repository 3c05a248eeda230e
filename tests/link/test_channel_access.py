# SPDX-License-Identifier: GPL-3.0-or-later
from collections import deque

import pytest
from gnuradio.skystation import InputError
from gnuradio.skystation.link import kiss
from gnuradio.skystation.link.access import AccessSettings, ChannelAccess
from gnuradio.skystation.link.address import Address
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.link.kiss_clients import Client, Identifier, next_burst
from gnuradio.skystation.link.monitor import Monitor
from gnuradio.skystation.modes.transmitters import parse_mode
from hypothesis import given
from hypothesis import strategies as st

FRAME = ui_frame("N0CALL", "CQ", bytes(127))  # one second at 1200 baud


def channel(**settings):
    return ChannelAccess(AccessSettings(**settings), seed=1)


@pytest.mark.parametrize(("persistence", "slots"), [(255, 0), (127, 1), (63, 3), (15, 15)])
def test_the_mean_wait_follows_persistence_and_slot_time(persistence, slots):
    access, now_s = channel(persistence=persistence, slot_s=0.25, tx_delay_s=0), 0.0
    for _ in range(4000):
        while not access.request(now_s):
            assert not access.request(access.deadline_s - 0.01)  # one draw a slot
            now_s = access.deadline_s
    assert now_s / 4000 == pytest.approx(0.25 * slots, rel=0.06)
    assert access.settings.turnaround_s == pytest.approx(0.25 * slots + 0.3)


def test_a_carrier_defers_sending_but_not_for_ever():
    access = channel(persistence=255)
    access.has_carrier = True
    assert [access.request(now_s) for now_s in (0, 30, 59.9, 60, 61)] == [0, 0, 0, 1, 0]
    access.has_carrier = False
    assert access.request(62)


def test_full_duplex_waits_only_for_its_own_burst():
    access = channel(persistence=0, full_duplex=True)
    access.has_carrier = True
    assert access.request(0)
    access.occupy([FRAME], 0)
    assert (access.request(1.28), access.request(1.32)) == (False, True)


def test_kiss_commands_change_the_settings():
    access = channel()
    commands = {1: 50, 2: 128, 3: 7, 4: 9, 5: 1}
    Client(access, print).feed(b"".join(kiss.encode(bytes([v]), c) for c, v in commands.items()))
    assert access.settings == AccessSettings(0.5, 128, 0.07, True)


@pytest.mark.parametrize("bad", [{"persistence": 256}, {"slot_s": -1}, {"tx_delay_s": 300}])
def test_settings_out_of_range_are_refused(bad):
    with pytest.raises(InputError):
        AccessSettings(**bad)


@given(st.binary(max_size=200), st.integers(1, 50))
def test_a_frame_gets_through_after_any_garbage_in_any_pieces(garbage, step):
    client, stream = Client(channel(), print), garbage + kiss.encode(FRAME)
    for start in range(0, len(stream), step):
        client.feed(stream[start : start + step])
    assert client.waiting[-1].frame == FRAME


def test_a_busy_client_takes_turns_with_a_quiet_one():
    busy, quiet, short = Client(channel(), print), Client(channel(), print), FRAME[:20]
    busy.feed(kiss.encode(FRAME) * 100)
    quiet.feed(kiss.encode(short))
    burst = next_burst(deque([busy, quiet]), channel())
    assert [one.frame for one in burst[:3]] == [FRAME, short, FRAME]
    assert len(burst) == 21


def test_parity_counts_towards_the_length_of_a_burst():
    access = ChannelAccess(AccessSettings(), parse_mode("afsk1200-fx25"))
    client = Client(access, print)
    client.feed(kiss.encode(FRAME) * 100)
    # With its parity and tag, FX.25 takes at least 152 bytes for this frame.
    assert 10 < len(next_burst(deque([client]), access)) <= 20 * 1200 // (8 * 152) + 1


def test_the_station_identifies_every_ten_minutes_of_sending():
    identifier, other = Identifier(Address("N0CALL", 3)), ui_frame("BEACON", "CQ", b"x")
    assert Monitor().text(identifier.signed([other], 0)[-1]) == "N0CALL-3>ID:N0CALL-3"
    assert identifier.signed([other], 599) == [other]
    assert identifier.signed([FRAME], 700) == [FRAME]
    assert [len(identifier.signed([other], now_s)) for now_s in (1299, 1300)] == [1, 2]
