# SPDX-License-Identifier: GPL-3.0-or-later
"""Unbroken CCSDS links: how weak they may be, and what they cost."""

from pathlib import Path

import numpy as np

from psk_signals import SPACING, channel_bits, on_air, random_frames, waveform
from tools import half_point_db, skystation, table

LINKS = [("bpsk", 250_000), ("oqpsk", 72_000), ("qpsk", 1_000_000), ("qpsk", 6_250_000)]
LEVELS_DB = [*np.arange(-3.0, -0.9, 0.25), 3.0]
FRAMES_PER_LEVEL, DRIFT_HZ_S = 100, -700


def measure(scratch: Path) -> str:
    rows = [row for modulation, baud in LINKS for row in _rows(modulation, baud, scratch)]
    method = (
        f"Concatenated CCSDS frames of 223 bytes at {SPACING} samples a symbol, 4% of the baud "
        f"rate off and drifting by {DRIFT_HZ_S} Hz a second. {FRAMES_PER_LEVEL} frames are sent "
        f"at each level, which falls from 3 dB to {LEVELS_DB[0]:g} dB. CPU time includes the start."
    )
    headings = "Link", "Mode", "Es/N0 of a bit for half", "CPU", "Signal", "Memory"
    return "\n\n".join(["## Fast links", method, table(headings, rows)])


def _rows(modulation: str, baud: int, scratch: Path) -> list[tuple[str, ...]]:
    frames, rate_hz = random_frames(FRAMES_PER_LEVEL * len(LEVELS_DB)), SPACING * baud
    wave = waveform(channel_bits(frames), modulation)
    levels_db = np.array(LEVELS_DB[::-1])[np.arange(len(wave)) * len(LEVELS_DB) // len(wave)]
    path = scratch / "link.cf32"
    on_air(wave, rate_hz, levels_db, 0.04 * baud, DRIFT_HZ_S).tofile(path)
    rows: list[tuple[str, ...]] = []
    for label, mode in ("named", f"{modulation}{baud}-ccsds"), ("`auto`", "auto"):
        done = skystation("decode", path, "--rate", rate_hz, "--mode", mode)
        heard = {record.get("hex") for record in done.records()}
        shares = np.reshape([one.hex() in heard for one in frames], (len(LEVELS_DB), -1)).mean(1)
        half_db = half_point_db(LEVELS_DB, list(shares[::-1]))
        figures = f"{half_db:.1f} dB", f"{done.cpu_s:.1f} s", f"{len(wave) / rate_hz:.1f} s"
        rows.append((f"{modulation.upper()} {baud:,}", label, *figures, f"{done.peak_mb:.0f} MB"))
    return rows
