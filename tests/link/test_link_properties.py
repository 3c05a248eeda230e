# SPDX-License-Identifier: GPL-3.0-or-later
"""Links on a hostile channel: frames are lost, repeated, delayed and damaged; stations restart."""

import math
import random
from collections import deque

from gnuradio.skystation.link.address import Address
from gnuradio.skystation.link.connection import Ending, State
from gnuradio.skystation.link.endpoint import Endpoint
from gnuradio.skystation.link.parcels import Parcel, ParcelKind
from gnuradio.skystation.link.settings import LinkSettings, Recovery
from gnuradio.skystation.link.simulation import simulate_transfer
from hypothesis import example, given, settings
from hypothesis import strategies as st

MOST_EVENTS = 20_000
seeds = st.integers(0, 2**32)
link_settings = st.builds(
    LinkSettings,
    modulo=st.sampled_from([128, 8]),
    recovery=st.sampled_from(Recovery),
    frame_bytes=st.sampled_from([4, 7, 30]),
    buffer_bytes=st.sampled_from([1 << 20, 20]),
)


class Station:
    """Writes fresh random bytes on every link that it gets, and reads when it feels like it."""

    def __init__(self, ssid, link_setting, rng):
        self.address, self.settings, self.rng = Address("N0CALL", ssid), link_setting, rng
        self.streams = []  # (link, written, read), over all its lives
        self.inbox = deque()
        self.restart(awake_s=0)

    def restart(self, awake_s):
        self.awake_s = awake_s
        self.endpoint = Endpoint(self.address, self.settings, most_callers=1)
        self.live = []

    def use(self, link):
        written = self.rng.randbytes(self.rng.choice([0, 5, 200, 700]))
        link.write(written)
        self.streams.append((link, written, bytearray()))
        self.live.append(self.streams[-1])

    def step(self, now_s):
        if now_s < self.awake_s:
            return []
        while self.inbox and self.inbox[0][0] < self.awake_s:
            self.inbox.popleft()
        while self.inbox and self.inbox[0][0] <= now_s:
            self.endpoint.receive(self.inbox.popleft()[1], now_s)
            if self.rng.random() < 0.5:
                break
        while link := self.endpoint.accept():
            self.use(link)
        if self.rng.random() < 0.5:
            self.read()
        return self.endpoint.transmit(now_s)

    def read(self):
        for link, _, read in self.live:
            read += link.read()

    def next_event_s(self, now_s):
        if now_s < self.awake_s:
            return self.awake_s
        return min(self.endpoint.deadline_s, self.inbox[0][0] if self.inbox else math.inf)


def converse(first, second, seed, loss, repeats, delay_s, restarts=0.0, damage=0.0):
    """Runs until every link has ended, in full duplex, with delays that outlast the timers."""
    rng = random.Random(seed)
    caller, listener = Station(1, first, rng), Station(2, second, rng)
    caller.use(caller.endpoint.connect(listener.address))
    now_s, restarts_left = 0.0, 3
    for _ in range(MOST_EVENTS):
        for station, other in (caller, listener), (listener, caller):
            if restarts_left and rng.random() < restarts:
                restarts_left -= 1
                station.read()
                # AX.25 cannot tell one life from the next, so answers to the old must die out.
                station.restart(awake_s=now_s + 2 * delay_s)
                if rng.random() < 0.7:
                    station.use(station.endpoint.connect(other.address))
            for frame in station.step(now_s):
                for _ in range((rng.random() >= loss) + (rng.random() < repeats)):
                    heard = damaged(frame, rng) if rng.random() < damage else frame
                    other.inbox.append((now_s + rng.uniform(0, delay_s), heard))
        streams = caller.live + listener.live
        if not any(link.pending_bytes for link, _, _ in streams if not link.ending):
            for link, _, _ in streams if len(streams) > 1 or now_s > 3000 else ():
                link.close()
        next_s = min(caller.next_event_s(now_s), listener.next_event_s(now_s))
        if next_s == math.inf:
            assert all(link.state is State.DISCONNECTED for link, _, _ in streams)
            caller.read()
            listener.read()
            return caller, listener
        now_s = max(now_s, next_s)
    raise AssertionError("the link hangs")


def damaged(frame, rng):
    """Damage that the FCS has missed."""
    at = rng.randrange(len(frame))
    if rng.random() < 0.2:
        return frame[:at]
    return frame[:at] + bytes([frame[at] ^ 1 << rng.randrange(8)]) + frame[at + 1 :]


def assert_only_prefixes_were_read(caller, listener):
    for reader, writer in (caller, listener), (listener, caller):
        for _, _, read in reader.streams:
            assert not read or any(written.startswith(read) for _, written, _ in writer.streams)
        for link, written, _ in writer.streams:
            acknowledged = written[: len(written) - link.pending_bytes]
            reads = [b"", *(read for _, _, read in reader.streams)]
            assert any(read.startswith(acknowledged) for read in reads)


@settings(max_examples=40)
@given(link_settings, link_settings, seeds, st.sampled_from([0, 0.1]), st.sampled_from([0.1, 4]))
@example(*(LinkSettings(modulo=n, frame_bytes=4) for n in (128, 8)), 0, 0, 4)  # SABME refused twice
def test_everything_arrives_despite_losses_and_repeats(first, second, seed, loss, delay_s):
    caller, listener = converse(first, second, seed, loss, 0.1 * (first.modulo == 8), delay_s)
    (calling, sent, got_back), (called, sent_back, got) = *caller.streams, *listener.streams
    assert (got, got_back) == (sent, sent_back)
    assert {calling.ending, called.ending} <= {Ending.CLOSED, Ending.CLOSED_BY_PEER}


@settings(max_examples=120)
@given(
    link_settings,
    link_settings,
    seeds,
    st.sampled_from([0.05, 0.3, 0.6, 0.9]),
    st.sampled_from([0, 0.3]),
    st.sampled_from([0.1, 4, 20]),
    st.sampled_from([0, 0.02, 0.1]),
)
def test_bytes_are_never_wrong_repeated_or_reordered(
    first, second, seed, loss, repeats, delay_s, restarts
):
    assert_only_prefixes_were_read(*converse(first, second, seed, loss, repeats, delay_s, restarts))


@settings(max_examples=40)
@given(link_settings, link_settings, seeds)
def test_damage_that_passes_the_fcs_never_hangs_a_link(first, second, seed):
    stations = converse(first, second, seed, loss=0.1, repeats=0.1, delay_s=1, damage=0.2)
    assert all(link.ending for station in stations for link, _, _ in station.live)


@settings(max_examples=80)
@given(link_settings, seeds, st.sampled_from([0, 0.2, 0.7]), st.sampled_from([0, 0.01, 0.2]))
def test_a_transfer_arrives_whole_or_is_reported_as_failed(link_setting, seed, loss, damage):
    rng = random.Random(seed)
    parcel = Parcel(ParcelKind.FILE, rng.randbytes(rng.randrange(300)), "data.bin")

    def channel(burst):
        assert burst.start_s < 1e5, "the transfer hangs"
        heard = [frame for frame in burst.frames for _ in range(1 + (rng.random() < 0.1))]
        heard = [frame for frame in heard if rng.random() >= loss]
        heard = [damaged(frame, rng) if rng.random() < damage else frame for frame in heard]
        return heard, 0.5 + link_setting.mode.air_time_s(map(len, burst.frames))

    outcome = simulate_transfer(parcel, channel, link_setting)
    assert outcome.received in (parcel, None)
    assert outcome.received or outcome.failure
    assert loss or damage or not outcome.failure
