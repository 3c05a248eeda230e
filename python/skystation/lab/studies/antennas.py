# SPDX-License-Identifier: GPL-3.0-or-later
"""One and two antennas at each end of a simulated skywave path, at the same total power."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pmt
from gnuradio import blocks, gr
from numpy.typing import NDArray

from ... import _native
from ...base.errors import InputError
from ...base.ports import from_pdu, to_pdu
from ...blocks import modems
from ...blocks.packet.ax25_transmitter import sending_chain
from ...blocks.running import drain, run_to_end
from ...link.frames import DEFAULT_INFO_BYTES, ui_frame
from ...link.simulation import Burst
from ...modes.gears import Gear, longest_block_s
from ...modes.transmitters import Transmitter, parse_mode
from .arrays import array_sink, array_source

SNR_WIDTH_HZ = 3000
RATE_HZ = 8000
TURN_ROUND_S = 0.7  # keying, and waiting for the channel to be clear
_MISTUNING_HZ, _SEARCH_HZ = 20, 250
_CLOCK_ERROR = 30e-6  # so that no path stays on a whole symbol
_HEADER_BYTES = 16
_LEAD_FLAGS = 16

Streams = list[NDArray[np.complex64]]


@dataclass(frozen=True)
class Arrangement:
    name: str
    sending: int
    receiving: int
    streams: int = 1

    def modes(self, only: Transmitter | None = None) -> list[Transmitter]:
        """Its skywave modes, the fastest first; or what it has that is like `only`."""
        if only and not only.gear:
            return [only] if self.sending == 1 else []
        numbers = [only.gear.number] if only and only.gear else range(5, 0, -1)
        return [parse_mode(Gear(number, self.sending, self.streams).name) for number in numbers]


ARRANGEMENTS = (
    Arrangement("1x1", 1, 1),
    Arrangement("1x2", 1, 2),
    Arrangement("2x2 Alamouti", 2, 2),
    Arrangement("2x2 two streams", 2, 2, streams=2),
)


@dataclass(frozen=True)
class Path:
    """`snr_db` is the mean at each of the receiving `antennas`, in 3 kHz."""

    profile: str
    snr_db: float
    antennas: int = 1
    correlation: float = 0
    seed: int = 0

    def __post_init__(self) -> None:
        try:
            _native.watterson_channel(RATE_HZ, self.profile, correlation=self.correlation)
        except ValueError as error:
            raise InputError(str(error)) from None

    def hear(
        self, sent: Streams, mode: Transmitter, start_s: float = 0
    ) -> list[tuple[bytes, float]]:
        """The frames that get through, each with the SNR that the receiver measured."""
        rate_hz, flowgraph = _rate_hz(mode), gr.top_block("study")
        noise_power = np.var(sent[0]) * rate_hz / SNR_WIDTH_HZ / 10 ** (self.snr_db / 10)
        paths = _native.watterson_channel(
            rate_hz, self.profile, math.sqrt(noise_power), self.seed, start_s, self.correlation
        )
        sources = [array_source(np.pad(stream, round(0.05 * rate_hz))) for stream in sent]
        for port, source in enumerate(sources):
            mistuning = blocks.rotator_cc(2 * math.pi * _MISTUNING_HZ / rate_hz)
            flowgraph.connect(source, mistuning, (paths, port))
        demodulator = modems.demodulator(mode, rate_hz, True, _SEARCH_HZ, antennas=self.antennas)
        for port in range(self.antennas):
            flowgraph.connect((paths, port), (demodulator, port))
        deframer, heard = modems.deframer(mode), _native.message_queue()
        flowgraph.connect(demodulator, deframer)
        flowgraph.msg_connect(deframer, "frames", heard, "in")
        run_to_end(flowgraph)
        pdus = map(from_pdu, drain(heard))
        return [(data, about["snr_db"]) for data, about in pdus if about["check"] != "repaired"]

    def carry(self, burst: Burst) -> tuple[list[bytes], float, float | None]:
        """As a channel for `simulate_transfer`. Each direction has its own fading."""
        assert burst.gear
        mode = parse_mode(burst.gear.name)
        sent = modulate(burst.frames, mode)
        one_way = replace(self, seed=2 * self.seed + burst.from_caller)
        heard = one_way.hear(sent, mode, burst.start_s + TURN_ROUND_S)
        duration_s = TURN_ROUND_S + len(sent[0]) / RATE_HZ
        return [frame for frame, _ in heard], duration_s, heard[-1][1] if heard else None


@dataclass(frozen=True)
class Delivery:
    mode: str
    lost: float  # the share of frames
    goodput_bit_s: float  # of payload, over the time on the air


class Traffic:
    """About `seconds` of full UI frames in one mode, to be sent over any number of paths."""

    def __init__(self, mode: Transmitter, seconds: float) -> None:
        self._mode = mode
        count = math.ceil(seconds * mode.baud / 8 / (DEFAULT_INFO_BYTES + _HEADER_BYTES))
        if gear := mode.gear:
            count = _frames_per_block(gear) * math.ceil(seconds / longest_block_s())
        chance = np.random.default_rng(0)
        payloads = (chance.bytes(DEFAULT_INFO_BYTES) for _ in range(count))
        self._frames = [ui_frame("N0CALL", "CQ", payload) for payload in payloads]
        self.streams = modulate(self._frames, mode)
        self.best_bit_s = 8 * DEFAULT_INFO_BYTES * count * _rate_hz(mode) / len(self.streams[0])

    def over(self, path: Path, start_s: float = 0) -> Delivery:
        heard = {frame for frame, _ in path.hear(self.streams, self._mode, start_s)}
        share = len(heard.intersection(self._frames)) / len(self._frames)
        return Delivery(self._mode.name, 1 - share, share * self.best_bit_s)


def best_modes(
    modes: Sequence[Transmitter], path: Path, snrs_db: Sequence[float], seconds: float
) -> Iterator[tuple[float, Delivery]]:
    """From the highest SNR down, what the best of the modes delivers. List the fastest first."""
    gears = [Traffic(mode, seconds) for mode in modes]
    for snr_db in sorted(snrs_db, reverse=True):
        tried: list[Delivery] = []
        for traffic in list(gears):
            if any(found.goodput_bit_s >= traffic.best_bit_s for found in tried):
                break
            tried.append(traffic.over(replace(path, snr_db=snr_db)))
            if tried[-1].lost == 1 and len(gears) > 1:
                gears.remove(traffic)
        yield snr_db, max(reversed(tried), key=lambda found: found.goodput_bit_s)


def modulate(frames: Sequence[bytes], mode: Transmitter) -> Streams:
    """One burst, for each of the mode's antennas."""
    # Not ax25_transmitter: GNU Radio never frees a hierarchical block with message ports.
    chain = sending_chain(mode, _rate_hz(mode) * (1 + _CLOCK_ERROR), True)
    chain[0].set_lead_flags(_LEAD_FLAGS)
    for frame in frames:
        chain[0]._post(pmt.intern("frames"), to_pdu(frame, {"more": True}))
    chain[0]._post(pmt.intern("frames"), pmt.PMT_EOF)
    flowgraph = gr.top_block("study")
    sinks = [array_sink(np.complex64) for _ in range(mode.antennas)]
    for link in *pairwise(chain), *(((chain[-1], port), sink) for port, sink in enumerate(sinks)):
        flowgraph.connect(*link)
    run_to_end(flowgraph)
    return [sink.values() for sink in sinks]


def _rate_hz(mode: Transmitter) -> float:
    return RATE_HZ * math.ceil(4 * mode.baud / RATE_HZ)


def _frames_per_block(gear: Gear) -> int:
    count = 1
    while gear.air_time_s([DEFAULT_INFO_BYTES + _HEADER_BYTES] * (count + 1)) <= longest_block_s():
        count += 1
    return count
