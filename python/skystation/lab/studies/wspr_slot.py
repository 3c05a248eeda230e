# SPDX-License-Identifier: GPL-3.0-or-later
"""One slot of a recording, for `study wspr`."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np
import pmt

from ... import _native
from ...base.errors import InputError
from ...blocks.recordings.recording_source import recording_source
from ...blocks.running import drain
from ...modes.transmitters import WSPR
from ...reception.channel import Channel
from ...reception.flowgraph import Reception
from ...reception.stream import Stream
from ...recordings import Capture, Recording
from ...wspr.bands import CENTRE_ABOVE_DIAL_HZ, SHORTEST_USEFUL_S, SLOT_S, find_bands, next_start_s
from ...wspr.correlation import Array, Correlation
from ...wspr.spot import Spot
from .arrays import array_source, run

RATE_HZ = 375
LEAD_SAMPLES = 5 * RATE_HZ  # that are wanted from before the even minute
_LATEST_BEGINNING_S = 10  # a recording that begins this far into a slot still counts as holding it
_ANY_SLOT_S = 10_000_000 * SLOT_S


@dataclass(frozen=True)
class Slot:
    samples: Array  # at RATE_HZ, from LEAD_SAMPLES before the even minute
    centre_hz: float  # the band's, on the air if that is known and otherwise in the recording
    time_s: float | None  # of the even minute

    def correlate(self) -> Correlation:
        correlator = _native.wspr_correlator(RATE_HZ, True, 0, _ANY_SLOT_S - LEAD_SAMPLES / RATE_HZ)
        results = _native.message_queue()
        run(array_source(self.samples), correlator, messages=[(correlator, "slots", results, "in")])
        for message in drain(results):
            return Correlation.from_dictionary(pmt.to_python(message))
        raise InputError("the slot is silent")

    def decode(self) -> list[Spot]:
        """With the full decoder. `freq_offset_hz` counts from the band's centre; times are void."""
        start = datetime.fromtimestamp(_ANY_SLOT_S - LEAD_SAMPLES / RATE_HZ, UTC)
        captures = (Capture(0, start),)
        source = recording_source(
            Recording("slot", RATE_HZ, True, None, captures, lambda: iter([self.samples]))
        )
        heard = Reception(Stream([source], RATE_HZ, True, captures), [Channel((WSPR,))]).run()
        spots = [spot for spot in heard if isinstance(spot, Spot)]
        return [replace(one, freq_hz=self.centre_hz + one.freq_offset_hz) for one in spots]


def read_slot(recording: Recording, number: int, dials_hz: tuple[float, ...]) -> Slot:
    """The slot of this number, counted from 1, on the first band."""
    rate_hz, capture = recording.sample_rate_hz, recording.captures[0]
    try:
        band = find_bands(rate_hz, recording.is_iq, capture.centre_hz, dials_hz)[0]
        front_end = _native._wspr_front_end(rate_hz, recording.is_iq, band.centre_hz)
    except ValueError as error:
        raise InputError(f"{recording.name}: {error}") from error
    begins_s = capture.start.timestamp() if capture.start else 0
    time_s = (next_start_s(begins_s - _LATEST_BEGINNING_S) // SLOT_S + number - 1) * SLOT_S
    samples = np.zeros(LEAD_SAMPLES + SLOT_S * RATE_HZ, np.complex64)
    place = first_place = round((begins_s - time_s) * RATE_HZ) + LEAD_SAMPLES
    for chunk in recording.chunks():
        narrow = front_end.push(np.ascontiguousarray(chunk).view(np.float32))
        wanted = narrow[max(-place, 0) : len(samples) - place]
        samples[max(place, 0) :][: len(wanted)] = wanted
        place += len(narrow)
        if place >= len(samples):
            break
    held_s = max(place - max(first_place, LEAD_SAMPLES), 0) / RATE_HZ
    if held_s < SHORTEST_USEFUL_S:
        raise InputError(
            f"{recording.name}: holds {held_s:.0f} s of slot {number}, "
            "and a WSPR transmission lasts 110.6 s"
        )
    centre_hz = band.dial_hz + CENTRE_ABOVE_DIAL_HZ if band.dial_hz else band.centre_hz
    return Slot(samples, centre_hz, time_s if capture.start else None)
