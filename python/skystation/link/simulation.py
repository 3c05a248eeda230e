# SPDX-License-Identifier: GPL-3.0-or-later
"""A checked transfer between two stations, in simulated time, over any half-duplex channel."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from ..modes.gears import Gear
from .address import Address
from .connection import State
from .endpoint import Endpoint
from .parcels import Parcel
from .settings import LinkSettings
from .transfer import Receiver, Sender


@dataclass(frozen=True)
class Burst:
    """Frames (without FCS) that one station sends back to back."""

    frames: list[bytes]
    start_s: float
    from_caller: bool
    gear: Gear | None = None


# Gives the frames that the other station heard, and the seconds for which the burst held the
# channel, turn-round and preamble included. For a link that changes gear, it adds their SNR.
Channel = Callable[[Burst], tuple[list[bytes], float] | tuple[list[bytes], float, float | None]]


@dataclass
class Outcome:
    received: Parcel | None = None  # as the listener checked and kept it
    failure: str | None = None  # as the sender reports it; None once it has the receipt
    duration_s: float = 0.0  # until the link was closed
    bursts: list[Burst] = field(default_factory=list)
    frames_heard: int = 0

    @property
    def frames_sent(self) -> int:
        return sum(len(burst.frames) for burst in self.bursts)


def simulate_transfer(parcel: Parcel, channel: Channel, settings: LinkSettings) -> Outcome:
    """Connect, send, await the receipt and disconnect. Neither end talks over the other."""
    caller = Endpoint(Address("N0CALL", 1), settings)
    listener = Endpoint(Address("N0CALL", 2), settings, most_callers=1)
    sender = Sender(caller.connect(listener.address), [parcel])
    receiver: Receiver | None = None
    outcome, now_s = Outcome(), 0.0

    def keep(arrived: Parcel) -> None:
        outcome.received = arrived

    speaker, hearer, silent_turns = caller, listener, 0
    while sender.link.state is not State.DISCONNECTED:
        if silent_turns == 2:
            now_s = max(now_s, min(caller.deadline_s, listener.deadline_s, sender.deadline_s))
            silent_turns = 0
        silent_turns += 1
        if frames := speaker.transmit(now_s):
            outcome.bursts.append(Burst(frames, now_s, speaker is caller, speaker.gear))
            heard, duration_s, *snr_db = channel(outcome.bursts[-1])
            now_s, silent_turns = now_s + duration_s, 0
            outcome.frames_heard += len(heard)
            for frame in heard:
                hearer.receive(frame, now_s, *snr_db)
        if link := listener.accept():
            receiver = Receiver(link, keep)
        if receiver:
            receiver.feed(receiver.link.read())
        sender.step(now_s)
        speaker, hearer = hearer, speaker
    outcome.failure, outcome.duration_s = sender.failure, now_s
    return outcome
