# SPDX-License-Identifier: GPL-3.0-or-later
"""The band receiver's speed, its memory, and its false frames."""

import os
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, skystation
from gnuradio.skystation.base.ports import from_pdu

from band_signals import CHANNEL_RATE_HZ, Station, band, burst, turned, white_noise
from fsk_signals import Samples
from stock_signals import HEADER
from tools import decode_stream, table

MODES = "fsk9600", "afsk1200", "bpsk1200", "fsk4800", "bpsk9600"
RATE_HZ, LOOP_S, LOOPS = 25_000_000, 2, 5
HOUR_S, PIECE_S = 3600, 2


def measure(scratch: Path) -> str:
    stations = [Station(MODES[n % 5], (n - 49.5) * 200e3, 22) for n in range(100)]
    rows = [_speed(scratch, "A hundred transmitters", stations), _speed(scratch, "Noise", [])]
    sent: set[bytes] = set()
    audio = (piece.real for piece in _noise_and_carriers())
    hours = _coming_and_going(sent), _noise_and_carriers(), audio
    with ThreadPoolExecutor() as pool:
        (frames, heaps_mb), (false_iq, _), (false_audio, _) = pool.map(
            _hour, hours, ("cf32", "cf32", "f32")
        )
    quarters = np.reshape(heaps_mb, (4, -1))
    heaps = ", ".join(f"{mb:.0f}" for mb in np.median(quarters, axis=1))
    return f"""
## The whole band

`band_receiver` with `auto`, fed {LOOP_S} s of samples at {RATE_HZ // 10**6} MS/s {LOOPS} times
over. The transmitters use {", ".join(MODES)} in turn, at 22 dB Eb/N0, with pauses of 0.1 to 0.4 s.
The times are those of a second of samples, so it keeps up below 1.

{table(["In the band", "Frames heard", "One core, s", "Two cores, s"], rows)}

An hour at {CHANNEL_RATE_HZ // 1000} kS/s through `skystation decode -`:

- With a burst every {PIECE_S} s, in any of those modes and anywhere in the band, it hears
  {len(sent & set(frames))} of {len(sent)} frames and {len(set(frames) - sent)} others.
  The median of its heap in each quarter of the hour is {heaps} MB.
- With noise and four carriers that wander, come and go, it gives {len(false_iq)} frames from IQ and
  {len(false_audio)} from audio.
"""


def _speed(scratch: Path, name: str, stations: list[Station]) -> list[object]:
    air, sent = band(stations, RATE_HZ, LOOP_S)
    air.tofile(path := scratch / "band.cf32")
    wanted, cores = {frame for frames in sent for frame in frames}, sorted(os.sched_getaffinity(0))
    try:
        (_, one_s), (frames, two_s) = (_timed(path, cores[:count]) for count in (1, 2))
    finally:
        os.sched_setaffinity(0, cores)
    heard = sum(frame in wanted for frame in frames)
    return [name, f"{heard} of {LOOPS * len(wanted)}", f"{one_s:.2f}", f"{two_s:.2f}"]


def _timed(path: Path, cores: list[int]) -> tuple[list[bytes], float]:
    """The frames, and the time for a second of samples. New threads inherit the cores."""
    os.sched_setaffinity(0, cores)
    source = blocks.file_source(gr.sizeof_gr_complex, str(path), True)
    head = blocks.head(gr.sizeof_gr_complex, LOOPS * LOOP_S * RATE_HZ)
    receiver, queue = skystation.band_receiver("auto", RATE_HZ), skystation.message_queue()
    flowgraph = gr.top_block()
    flowgraph.connect(source, head, receiver)
    flowgraph.msg_connect(receiver, "frames", queue, "in")
    started_s = time.perf_counter()
    flowgraph.run()
    taken_s = (time.perf_counter() - started_s) / (LOOPS * LOOP_S)
    return [from_pdu(pdu)[0] for pdu in iter(queue.pop, None)], taken_s


def _hour(pieces: Iterable[Samples], sample_format: str) -> tuple[list[bytes], list[float]]:
    return decode_stream(pieces, "--rate", CHANNEL_RATE_HZ, "--format", sample_format)


def _coming_and_going(sent: set[bytes]) -> Iterator[Samples]:
    random = np.random.default_rng(2)
    for _ in range(HOUR_S // PIECE_S):
        frame = HEADER + random.bytes(44)
        wave = burst(str(random.choice(MODES)), frame, random.uniform(18, 30))
        air = white_noise(PIECE_S * CHANNEL_RATE_HZ, random)
        first = random.integers(len(air) - len(wave))
        air[first : first + len(wave)] += turned(wave, CHANNEL_RATE_HZ, random.uniform(-15e3, 15e3))
        sent.add(frame)
        yield air


def _noise_and_carriers() -> Iterator[Samples]:
    random, count = np.random.default_rng(3), PIECE_S * CHANNEL_RATE_HZ
    frequencies_hz, turns = random.uniform(-20e3, 20e3, 4), np.zeros(4)
    times_s = np.arange(1, count + 1) / CHANNEL_RATE_HZ
    ramp = times_s / (2 * PIECE_S)
    amplitudes = np.zeros(4)
    for _ in range(HOUR_S // PIECE_S):
        changed = random.random(4) < 0.1
        amplitudes[changed] = 10 ** random.uniform(-2.5, 1, 4)[changed]
        air = white_noise(count, random)
        for n, later_hz in enumerate(frequencies_hz + random.normal(0, 30, 4)):
            course = turns[n] + times_s * (
                frequencies_hz[n] + (later_hz - frequencies_hz[n]) * ramp
            )
            angles = (2 * np.pi * (course - np.rint(course))).astype(np.float32)
            air.real += amplitudes[n] * np.cos(angles)
            air.imag += amplitudes[n] * np.sin(angles)
            frequencies_hz[n], turns[n] = later_hz, course[-1] % 1
        yield air
