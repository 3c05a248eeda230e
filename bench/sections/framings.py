# SPDX-License-Identifier: GPL-3.0-or-later
"""The deframer on ideal LLRs: how deep it decodes, and how often each kind of check is wrong."""

import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr, skystation
from gnuradio.skystation import _native
from gnuradio.skystation.base.ports import from_pdu
from numpy.typing import NDArray

from tools import half_point_db, table

BAUD = 9600
PAYLOAD_BYTES = 60
FRAMES_PER_LEVEL = 500
# The Es/N0 around which most frames are damaged, and many are lost.
MIDDLES_DB = {
    "geoscan": 5.5,
    "ax100": 2.5,
    "il2p": 3.5,
    "fx25": 4,
    "ngham": 3.5,
    "usp": -2,
    "ccsds": -2,
}
STEPS_DB = np.arange(-1, 1.6, 0.5)
RANDOM_MINUTES = 60


def measure(scratch: Path) -> str:
    headings = "Framing", "Around", "Half decode at", "Lost", "`clean`", "`corrected`", "`repaired`"
    return f"""## Framings

The deframer alone, on ideal LLRs. Each framing has {len(STEPS_DB) * FRAMES_PER_LEVEL} frames of
{PAYLOAD_BYTES} random bytes, from {-STEPS_DB[0]:g} dB below the Es/N0 given to
{STEPS_DB[-1]:g} dB above it. Under each check are the wrong frames among those that had it.

{table(headings, wrong_frames())}

Frames from {RANDOM_MINUTES} minutes of symbols at {BAUD} baud that hold none.
Random bits are a strong signal of a framing that we lack, the hardest case for short sync words.

{table(["Listening for", "Symbols", "Frames", "Share of one core"], false_frames())}
"""


def deframe(framing: str, symbols: NDArray[Any]) -> list[tuple[bytes, dict[str, Any]]]:
    flowgraph, queue = gr.top_block(), skystation.message_queue()
    deframer = skystation.packet_deframer(framing)
    flowgraph.connect(blocks.vector_source_f(symbols.astype(np.float32)), deframer)
    flowgraph.msg_connect(deframer, "frames", queue, "in")
    flowgraph.run()
    return [from_pdu(pdu) for pdu in iter(queue.pop, None)]


def wrong_frames() -> Iterator[list[object]]:
    rng = np.random.default_rng(1)
    for framing, middle_db in MIDDLES_DB.items():
        scheme = _native.framing_scheme(framing, {})
        heard, wrong, shares = Counter[str](), Counter[str](), []
        for level_db in middle_db + STEPS_DB:
            payloads = rng.integers(0, 256, (FRAMES_PER_LEVEL, PAYLOAD_BYTES)).tolist()
            clean = 2.0 * np.array(scheme.burst(payloads, 8, 8)) - 1
            sent = {data for data, _ in deframe(framing, clean)}
            frames = deframe(framing, rng.normal(clean, np.sqrt(0.5 / 10 ** (level_db / 10))))
            heard.update(about["check"] for _, about in frames)
            wrong.update(about["check"] for data, about in frames if data not in sent)
            shares.append(sum(data in sent for data, _ in frames) / FRAMES_PER_LEVEL)
        yield [
            f"`{framing}`",
            f"{middle_db} dB",
            f"{half_point_db(list(middle_db + STEPS_DB), shares):.1f} dB",
            len(STEPS_DB) * FRAMES_PER_LEVEL - heard.total(),
            *(f"{wrong[check]} of {heard[check]}" for check in ("clean", "corrected", "repaired")),
        ]


def false_frames() -> Iterator[list[object]]:
    rng = np.random.default_rng(1)
    cases = [("auto", False), *((one, True) for one in ("auto", "lucky7", "ccsds-uncoded"))]
    for framing, is_strong in cases:
        checks, cpu_s = Counter[str](), 0.0
        for _ in range(RANDOM_MINUTES):
            symbols = rng.normal(0, 0.2, 60 * BAUD) + is_strong * rng.choice([-1, 1], 60 * BAUD)
            cpu_s -= time.process_time()
            checks.update(about["check"] for _, about in deframe(framing, symbols))
            cpu_s += time.process_time()
        found = ", ".join(f"{count} {check}" for check, count in checks.items()) or 0
        yield [
            f"`{framing}`",
            "Random bits" if is_strong else "Noise",
            found,
            f"{cpu_s / 60 / RANDOM_MINUTES:.2%}",
        ]
