# SPDX-License-Identifier: GPL-3.0-or-later
"""What there is to send, frames or WSPR messages, as `encode` and `send` need it."""

import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pmt

from .. import _native
from ..base.errors import InputError
from ..base.ports import to_pdu
from ..base.units import format_time
from ..blocks.packet.ax25_transmitter import sending_chain, set_preamble
from ..blocks.wspr.wspr_encoder import wspr_encoder
from ..modes.transmitters import Transmitter
from ..wspr.bands import (
    CENTRE_ABOVE_DIAL_HZ,
    SLOT_S,
    START_IN_SLOT_S,
    next_start_s,
    usual_centre_hz,
)
from .rendering import Recorder

FRAMES_PER_BURST = 32  # a receiver that tunes in late soon gets another preamble
SILENCE_S = 0.25  # at each end of a recording; other programs drop a frame that ends with the file
WSPR_NOTICE_S = 1.5  # for the flowgraph to start before the encoder's turn


class Bursts(ABC):
    """A payload that can start at any time, and lies on the frequency that the user names."""

    @abstractmethod
    def chain(self, sample_rate_hz: float, start_s: float | None, is_iq: bool = True) -> list[Any]:
        """Blocks that give its bursts, and then end their stream."""

    def start_s(self, wanted_s: float | None) -> float | None:
        """When a radio can send it, from the wanted time on; None is at once."""
        return wanted_s

    def centre_offset_hz(self, sample_rate_hz: float, is_iq: bool) -> float:
        """From the frequency that the user names to a recording's centre."""
        return 0

    def record(self, recorder: Recorder) -> None:
        chain = self.chain(recorder.sample_rate_hz, None, recorder.is_iq)
        recorder.be_silent_until(SILENCE_S)
        recorder.play(chain)
        recorder.be_silent_until(recorder.time_s + SILENCE_S)


@dataclass(frozen=True)
class Packets(Bursts):
    transmitter: Transmitter
    frames: Sequence[bytes]
    preamble_s: float

    def __post_init__(self) -> None:
        for frame in self.frames:
            if refusal := self.transmitter.framing.refusal_of(frame):
                raise InputError(f"{self.transmitter.name}: {refusal}")

    def __str__(self) -> str:
        return f"{len(self.frames)} {self.transmitter.name} frame{'s' * (len(self.frames) > 1)}"

    def chain(self, sample_rate_hz: float, start_s: float | None, is_iq: bool = True) -> list[Any]:
        # The blocks stand bare, since GNU Radio never frees a hierarchical block with a port.
        blocks = sending_chain(self.transmitter, sample_rate_hz, is_iq)
        framer, port = blocks[0], pmt.intern("frames")
        set_preamble(framer, self.transmitter, self.preamble_s)
        for number, frame in enumerate(self.frames, 1):
            timing = {"tx_time": start_s} if start_s and number == 1 else {}
            framer._post(port, to_pdu(frame, {"more": number % FRAMES_PER_BURST > 0, **timing}))
        framer._post(port, pmt.PMT_EOF)
        return blocks


@dataclass(frozen=True)
class Beacon:
    """Each message takes one slot, after the other. The methods are those of `Bursts`."""

    messages: Sequence[str]
    tone_hz: float = CENTRE_ABOVE_DIAL_HZ

    def __str__(self) -> str:
        return ", ".join(self.messages)

    def start_s(self, wanted_s: float | None) -> float:
        return next_start_s(max(wanted_s or 0, time.time() + WSPR_NOTICE_S))

    def chain(self, sample_rate_hz: float, start_s: float | None) -> list[Any]:
        encoder = wspr_encoder(",".join(self.messages), 1, len(self.messages), start_s or 0)
        return [encoder, _modulator(sample_rate_hz, True, self.tone_hz)]

    def centre_offset_hz(self, sample_rate_hz: float, is_iq: bool) -> float:
        """Narrow IQ is centred on the band, not on the dial."""
        return CENTRE_ABOVE_DIAL_HZ - usual_centre_hz(sample_rate_hz, is_iq)

    def record(self, recorder: Recorder) -> None:
        if recorder.start and recorder.start.timestamp() % SLOT_S:
            when = format_time(recorder.start)
            raise InputError(f"--start: a WSPR slot starts on an even minute, unlike {when}")
        form = recorder.sample_rate_hz, recorder.is_iq
        for slot, message in enumerate(self.messages):
            modulator = _modulator(*form, self.tone_hz - self.centre_offset_hz(*form))
            recorder.be_silent_until(slot * SLOT_S + START_IN_SLOT_S)
            recorder.play([wspr_encoder(message, 0, 1), modulator])
        recorder.be_silent_until(len(self.messages) * SLOT_S)


def _modulator(sample_rate_hz: float, is_iq: bool, tone_hz: float) -> Any:
    try:
        return _native.wspr_modulator(sample_rate_hz, is_iq, tone_hz)
    except ValueError as error:
        raise InputError(f"wspr: {error}") from error
