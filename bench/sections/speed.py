# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks beside GNU Radio's own, and the whole chain at the N210's highest rate."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, skystation
from numpy.typing import NDArray

import tools
from stock_signals import HEADER, bpsk, channel_bits, noise

REPEATS = 5
N210_RATE_HZ = 25e6
FRAME = HEADER + bytes(range(84))

Row = tuple[str, str, str, str, str]


def measure(scratch: Path) -> str:
    os.environ.update(GR_CONF_PERFCOUNTERS_ON="True", GR_CONF_PERFCOUNTERS_CLOCK="thread")
    rows = [rotator(), rotator_behind_a_radio(), costas_loop(), deframer()]
    del os.environ["GR_CONF_PERFCOUNTERS_ON"]
    headings = "Block", "Ours (M/s)", "GNU Radio's (M/s)", "Ratio", "Accuracy"
    chain_headings = "Mode", "Speed (MS/s)", "CPU (s per s of signal)", "Frames"
    return f"""## Speed

Items a second of each block's own CPU time, the best of {REPEATS} runs.

{tools.table(headings, rows)}

The whole chain (Doppler rotator and `ax25_receiver`, with its default search) on 25 MS/s of IQ from
memory, by the clock on the wall:

{tools.table(chain_headings, [chain(1200), chain(9600)])}

{long_recording(scratch)}"""


def million_per_s(make: Callable[[], Any], samples: NDArray[Any], count: int) -> float:
    is_iq = np.iscomplexobj(samples)
    fastest_s = np.inf
    for _ in range(REPEATS):
        source = (blocks.vector_source_c if is_iq else blocks.vector_source_b)(samples, True)
        flowgraph, block = gr.top_block(), make()
        sinks = [blocks.null_sink(samples.itemsize)] if is_iq else []
        flowgraph.connect(source, blocks.head(samples.itemsize, count), block, *sinks)
        flowgraph.run()
        fastest_s = min(fastest_s, block.pc_work_time_total() / gr.high_res_timer_tps())
    return count / fastest_s / 1e6


def compare(
    label: str, makers: list[Callable[[], Any]], samples: NDArray[Any], count: int, accuracy: str
) -> Row:
    ours, theirs = (million_per_s(make, samples, count) for make in makers)
    return label, f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}", accuracy


def output_of(*chain: Any) -> NDArray[np.complex128]:
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(*chain, sink)
    flowgraph.run()
    return np.array(sink.data())


def on_a_pass(rate_hz: float, direction: str = "downlink", remove_spike: bool = False) -> Any:
    """A rotator whose shift falls from 50 to −50 kHz in 15 minutes, with a knot every 0.1 s."""
    block = skystation.doppler_rotator(rate_hz, direction, 1.8e9, remove_spike)
    seconds = np.arange(9001) / 10
    block.set_curve(1.8e9 + seconds, 50e3 * np.cos(np.pi * seconds / 900))
    return block


def rotator() -> Row:
    rate_hz, last = 200_000, 200_000 * 899
    ones = blocks.vector_source_c([1] * 4096, True)
    skip, head = blocks.skiphead(8, last), blocks.head(8, rate_hz)
    turned = output_of(ones, on_a_pass(rate_hz, "simulate"), skip, head)
    turns = 50e3 * 900 / np.pi * np.sin(np.pi * (last + np.arange(rate_hz)) / rate_hz / 900)
    error_rad = abs(np.angle(turned * np.exp(-2j * np.pi * turns))).max()
    return compare(
        "`doppler_rotator` on a curve, fixed `rotator_cc`",
        [lambda: on_a_pass(1e6), lambda: blocks.rotator_cc(0.1)],
        noise(8192, 1).astype(np.complex64),
        200_000_000,
        f"{error_rad:.4f} rad from the exact phase after 15 minutes",
    )


def rotator_behind_a_radio() -> Row:
    samples = (noise(8192, 1) + 10).astype(np.complex64)
    source, head = blocks.vector_source_c(samples, True), blocks.head(8, 1_000_000)
    cleaned = output_of(source, head, on_a_pass(1e6, remove_spike=True))[-100 * len(samples) :]
    power = np.mean(abs(cleaned) ** 2)
    return compare(
        "The same with `remove_spike`",
        [lambda: on_a_pass(1e6, remove_spike=True), lambda: blocks.rotator_cc(0.1)],
        samples,
        200_000_000,
        f"Noise with a spike 20 dB above it comes out at {power:.2f} times its own power",
    )


def costas_loop() -> Row:
    count, gain = 2_000_000, 0.005  # GNU Radio's "bandwidth" is the natural frequency in rad
    symbols = np.random.default_rng(1).choice([-1.0, 1.0], count)
    air = symbols * np.exp(0.001j * np.arange(count)) + noise(count, 10**-0.6)
    makers: list[Callable[[], Any]] = [
        lambda: skystation.costas_loop(1.0, "bpsk", 1.06 * gain, 0.1),
        lambda: digital.costas_loop_cc(gain, 2),
    ]
    errors = [
        np.mean(output_of(blocks.vector_source_c(air), make()).real * symbols < 0)
        for make in makers
    ]
    accuracy = "BER at 6 dB: " + " and ".join(f"{min(rate, 1 - rate):.5f}" for rate in errors)
    samples = air.astype(np.complex64)
    return compare("`costas_loop`, `costas_loop_cc`", makers, samples, 20_000_000, accuracy)


def deframer() -> Row:
    """GNU Radio's takes data bits, so it is spared the descrambling and NRZI that ours does."""
    bits = channel_bits([FRAME] * 1000)
    levels = bits ^ np.roll(bits, 12) ^ np.roll(bits, 17)
    data_bits = 1 ^ levels ^ np.roll(levels, 1)
    ours = million_per_s(lambda: skystation.hdlc_deframer(soft_bits=False), bits, 50_000_000)
    theirs = million_per_s(lambda: digital.hdlc_deframer_bp(16, 500), data_bits, 50_000_000)
    label = "`hdlc_deframer` on hard bits, `hdlc_deframer_bp`"
    note = "100-byte frames back to back; ours also undoes G3RUH and NRZI"
    return label, f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}", note


def one_second(baud: int, rate_hz: float) -> NDArray[np.complex64]:
    """One burst at 12 dB, in noise."""
    air = noise(int(rate_hz), 1)
    step = round(rate_hz / baud / 8)
    burst = np.repeat(bpsk(channel_bits([FRAME]), 8), step)
    air[: len(burst)] += np.sqrt(16 * baud / rate_hz) * burst
    return air.astype(np.complex64)


def chain(baud: int, seconds: int = 20) -> tuple[str, str, str, str]:
    source = blocks.vector_source_c(one_second(baud, N210_RATE_HZ), True)
    head = blocks.head(8, int(seconds * N210_RATE_HZ))
    receiver = skystation.ax25_receiver(f"bpsk{baud}", N210_RATE_HZ)
    flowgraph, queue = gr.top_block(), skystation.message_queue()
    flowgraph.connect(source, head, on_a_pass(N210_RATE_HZ, remove_spike=True), receiver)
    flowgraph.msg_connect(receiver, "frames", queue, "in")
    started_s, started_cpu_s = time.perf_counter(), time.process_time()
    flowgraph.run()
    wall_s, cpu_s = time.perf_counter() - started_s, time.process_time() - started_cpu_s
    heard = f"{len(list(iter(queue.pop, None)))} of {seconds}"
    return f"bpsk{baud}", f"{25 * seconds / wall_s:.0f}", f"{cpu_s / seconds:.2f}", heard


def long_recording(scratch: Path, seconds: int = 250) -> str:
    path, second = scratch / "long.cf32", one_second(9600, 1e6).tobytes()
    with path.open("wb") as file:
        file.writelines([second] * seconds)
    sentences = [f"Decoding a {path.stat().st_size / 1e9:.0f} GB recording at 1 MS/s:\n"]
    for mode in "bpsk9600", "auto":
        done = tools.skystation("decode", path, "--rate", "1M", "--mode", mode)
        sentences.append(
            f"- `--mode {mode}` finds {len(done.records())} of {seconds} frames with "
            f"{done.cpu_s:.0f} s of CPU and {done.peak_mb:.0f} MB of memory."
        )
    return "\n".join(sentences)
