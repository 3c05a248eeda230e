# SPDX-License-Identifier: GPL-3.0-or-later
"""Unbroken CCSDS links: how weak they may be, and what they cost."""

import sys
from itertools import chain
from pathlib import Path

import numpy as np

from fast_pass import FRAMES_PER_S
from psk_signals import SPACING, channel_bits, on_air, random_frames, waveform
from tools import ROOT, SKYSTATION, half_point_db, run, skystation, table

LINKS = [("bpsk", 250_000), ("oqpsk", 72_000), ("qpsk", 1_000_000), ("qpsk", 6_250_000)]
LEVELS_DB = [*np.arange(-3.0, -0.9, 0.25), 3.0]
FRAMES_PER_LEVEL, DRIFT_HZ_S = 100, -700
PASSES = [(892, 15), (892, 60), (223, 15)]  # a frame's bytes, and seconds


def measure(scratch: Path) -> str:
    rows = [row for modulation, baud in LINKS for row in _rows(modulation, baud, scratch)]
    method = (
        f"Concatenated CCSDS frames of 223 bytes at {SPACING} samples a symbol, 4% of the baud "
        f"rate off and drifting by {DRIFT_HZ_S} Hz a second. {FRAMES_PER_LEVEL} frames are sent "
        f"at each level, which falls from 3 dB to {LEVELS_DB[0]:g} dB. CPU time includes the start."
    )
    headings = "Link", "Mode", "Half decode at Es/N0 of a channel bit", "CPU", "Signal", "Memory"
    return "\n\n".join(["## Fast links", method, table(headings, rows), _station(scratch)])


def _station(scratch: Path) -> str:
    rows = [_pass_row(*one, scratch / f"pass-{number}") for number, one in enumerate(PASSES)]
    method = (
        "A station then takes the TM frames of 10 Mbaud QPSK, which come in past the demodulator. "
        "It names them, decodes their telemetry and logs them. Its CPU time includes its start "
        "and the making of the frames. `report --html` then reads the log for the first time."
    )
    headings = "Frames", "Signal", "Station's CPU", "Its memory", "Report's CPU", "Its memory"
    return "\n\n".join([method, table(headings, rows)])


def _pass_row(frame_bytes: int, duration_s: int, folder: Path) -> list[str]:
    folder.mkdir()
    station = run(sys.executable, ROOT / "bench/fast_pass.py", folder, frame_bytes, duration_s)
    words = "report", folder / "kept", "--html", folder / "report.html", "--json"
    report = run("env", f"XDG_CACHE_HOME={folder}", SKYSTATION, *words)
    count = FRAMES_PER_S[frame_bytes] * duration_s
    if (heard := report.records()[0]["heard"]) != count:
        raise RuntimeError(f"the station logged {heard:,} of {count:,} frames")
    costs = ((f"{one.cpu_s:.1f} s", f"{one.peak_mb:.0f} MB") for one in (station, report))
    return [f"{count:,} of {frame_bytes} bytes", f"{duration_s} s", *chain(*costs)]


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
