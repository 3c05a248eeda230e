# SPDX-License-Identifier: GPL-3.0-or-later
"""How soon a receiver notices a signal, and what each kind of recovery carries despite losses."""

import math
import random
import time
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import numpy as np
import pmt
from gnuradio import gr, skystation
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.link.parcels import Parcel, ParcelKind
from gnuradio.skystation.link.settings import LinkSettings, Recovery
from gnuradio.skystation.link.simulation import Burst, simulate_transfer
from gnuradio.skystation.modes.transmitters import Transmitter, parse_mode
from gnuradio.skystation.transmission.payloads import Packets
from gnuradio.skystation.transmission.rendering import Recorder
from numpy.typing import NDArray

from stock_signals import noise
from tools import table

RATE_HZ, STEP_S = 48_000, 0.01
EB_N0_DB, BURSTS, PREAMBLE_S, GAP_S = 20, 8, 1.0, 4.0
AUDIO_MODES = "afsk300", "afsk1200", "fsk9600", "bpsk1200"
IQ_MODES = "afsk1200", "fsk1200", "fsk9600", "bpsk1200", "bpsk9600", "hf"
FILE_BYTES, TRANSFERS, LOSSES = 20_000, 20, (0, 0.05, 0.2, 0.4)


class Feeder(gr.sync_block):
    """Gives the steps that are put in its queue; an empty one ends the stream."""

    def __init__(self, sample_type: Any) -> None:
        super().__init__("feeder", None, [sample_type])
        self.steps: SimpleQueue[NDArray[Any]] = SimpleQueue()
        self.set_min_noutput_items(round(STEP_S * RATE_HZ))

    def work(self, _: Any, outputs: Any) -> int:
        step = self.steps.get()
        outputs[0][: len(step)] = step
        return len(step) or -1


def listen(
    mode: Transmitter, samples: NDArray[Any]
) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
    """The carrier's state after each step, and when frames came out, on the samples' own clock."""
    feeder = Feeder(samples.dtype)
    receiver = skystation.band_receiver(mode, RATE_HZ, np.iscomplexobj(samples))
    flowgraph, news = gr.top_block(), skystation.message_queue()
    flowgraph.connect(feeder, receiver)
    flowgraph.msg_connect(receiver, "carrier", news, "in")
    flowgraph.msg_connect(receiver, "frames", news, "in")
    flowgraph.start()
    step, states, frames_s, is_present = round(STEP_S * RATE_HZ), [], [], False
    for end in range(step, len(samples) + 1, step):
        feeder.steps.put(samples[end - step : end])
        while receiver.nitems_read(0) < end - 1:  # It keeps one sample back.
            time.sleep(1e-4)
        while (message := news.pop()) is not None:
            if pmt.is_bool(message):
                is_present = pmt.to_bool(message)
            else:
                frames_s.append(end / RATE_HZ)
        states.append(is_present)
    feeder.steps.put(samples[:0])
    flowgraph.wait()
    return np.array(states), np.array(frames_s)


def noisy_bursts(mode: Transmitter, is_iq: bool) -> tuple[NDArray[Any], list[tuple[float, float]]]:
    """The samples, and when each burst starts and ends."""
    chunks: list[NDArray[Any]] = []
    frame = ui_frame("N0CALL", "CQ", random.Random(1).randbytes(60))
    recorder = Recorder(chunks.append, RATE_HZ, is_iq)
    recorder.play(Packets(mode, [frame], PREAMBLE_S).chain(RATE_HZ, None, is_iq))
    burst, rng = np.concatenate(chunks), random.Random(1)
    period_s = len(burst) / RATE_HZ + GAP_S + 1
    starts_s = [GAP_S + n * period_s + rng.random() for n in range(BURSTS)]
    power = np.mean(abs(burst) ** 2) * RATE_HZ / mode.baud / 10 ** (EB_N0_DB / 10)
    samples = noise(round((GAP_S + BURSTS * period_s) * RATE_HZ), power)
    for start_s in starts_s:
        samples[round(start_s * RATE_HZ) :][: len(burst)] += burst
    spans = [(start_s, start_s + len(burst) / RATE_HZ) for start_s in starts_s]
    return samples.astype(np.complex64) if is_iq else samples.real.astype(np.float32), spans


def carrier_row(name: str, is_iq: bool) -> list[str]:
    mode = parse_mode(name)
    samples, spans = noisy_bursts(mode, is_iq)
    states, frames_s = listen(mode, samples)
    times_s = STEP_S * np.arange(1, len(states) + 1)
    delays_s, is_quiet = [], np.ones_like(states)

    def first_after(events_s: NDArray[Any], time_s: float) -> float:
        return float(min(events_s[events_s > time_s], default=math.inf))

    for start_s, end_s in spans:
        rise_s, fall_s = first_after(times_s[states], start_s), first_after(times_s[~states], end_s)
        delays_s.append((rise_s - start_s, fall_s - end_s, first_after(frames_s, start_s) - end_s))
        is_quiet &= (times_s < start_s) | (times_s > fall_s)
    cells = [f"{np.mean(one):.2f} ({max(one):.2f})" for one in zip(*delays_s, strict=True)]
    return [name, "IQ" if is_iq else "audio", *cells, f"{np.mean(states[is_quiet]):.1%}"]


def throughput(recovery: Recovery, loss: float) -> str:
    settings, rng = LinkSettings(recovery=recovery), random.Random(1)
    parcel = Parcel(ParcelKind.FILE, rng.randbytes(FILE_BYTES), "data.bin")

    def channel(burst: Burst) -> tuple[list[bytes], float]:
        heard = [frame for frame in burst.frames if rng.random() >= loss]
        return heard, settings.turnaround_s + settings.mode.air_time_s(map(len, burst.frames))

    outcomes = [simulate_transfer(parcel, channel, settings) for _ in range(TRANSFERS)]
    arrived = sum(outcome.received == parcel for outcome in outcomes)
    rate = 8 * FILE_BYTES * arrived / sum(outcome.duration_s for outcome in outcomes)
    return f"{rate:.0f}" + (f" ({TRANSFERS - arrived} failed)" if arrived < TRANSFERS else "")


def measure(scratch: Path) -> str:
    inputs = [(name, False) for name in AUDIO_MODES] + [(name, True) for name in IQ_MODES]
    headings = "Mode", "Input", "Carrier on", "Carrier off", "Frame out", "Busy in noise"
    carrier = table(headings, [carrier_row(*one) for one in inputs])
    rates = table(
        ["Recovery", *(f"{loss:.0%} lost" for loss in LOSSES)],
        [[way.value, *(throughput(way, loss) for loss in LOSSES)] for way in Recovery],
    )
    return f"""## KISS and links

Seconds from a burst's start until `tnc`'s receiver reports a carrier, and from its end until the
carrier drops and until its frame is given out: the mean of {BURSTS} bursts and, in brackets, the
longest. The bursts are at {EB_N0_DB} dB Eb/N0 in white noise at {RATE_HZ:,} S/s. A sound card's or
radio's own buffers come on top.

{carrier}

Bits of a {FILE_BYTES:,}-byte file delivered per second at 1200 baud, from the call to the
disconnection, over {TRANSFERS} transfers in simulated time. Frames are lost at random in both
directions, and each turn-round takes {LinkSettings.turnaround_s} s.

{rates}
"""
