# SPDX-License-Identifier: GPL-3.0-or-later
"""An hour of `skystation receive` on the stand-in radio."""

import json
import os
import subprocess
import time
from pathlib import Path

import numpy as np

from simulated_sky import AMPLITUDE, BAUD, CARRIER_HZ, MODE, RATE_HZ, Sky
from tools import ROOT, SKYSTATION, memory_mb, table

HOUR_S = 3600
FRAME_INTERVAL_S = 3
EB_N0_DB = 14
FRAME_TIMES_S = np.arange(1, HOUR_S, FRAME_INTERVAL_S)
LEAD_S = 30  # for the command to start
LOOKS_MIN = (5, 30, 60)
RECORDING = ("--record", os.devnull, "--format", "cs16")
RUNS = {
    f"`{MODE}`, recording to {os.devnull}": ("--mode", MODE, *RECORDING),
    "`auto`": (),
}


def measure(scratch: Path) -> str:
    # A Sky's pass is the same whenever it comes, so one signal serves every run.
    now_s = time.time()
    play = Sky(scratch, now_s + HOUR_S / 2).signal(
        scratch / "hour.cf32", now_s, now_s + FRAME_TIMES_S
    )
    rows = [(name, *_listen(play, options)) for name, options in RUNS.items()]
    memory = [f"Heap at {minutes} min" for minutes in LOOKS_MIN]
    headings = ["Listening for", "Frames heard", "Other frames", *memory]
    return f"""
## An hour of reception

`skystation receive` takes an hour of samples at {RATE_HZ // 1000} kS/s from gr-uhd's source and
corrects the Doppler shift of a low orbit at {CARRIER_HZ / 1e6:g} MHz. The radio is the stand-in,
run as fast as it is read; its own work is part of the CPU time. A numbered frame, made by stock
GNU Radio blocks and shifted as Skyfield predicts, comes every {FRAME_INTERVAL_S} s at {EB_N0_DB} dB
Eb/N0. The heap is the resident memory that is neither code nor GNU Radio's ring buffers,
whose size is fixed; the peak counts everything.

{table([*headings, "Peak", "Share of one core"], rows)}
"""


def _listen(play: Path, options: tuple[str, ...]) -> list[object]:
    start_s = time.time() + LEAD_S
    sky = Sky(play.parent, start_s + HOUR_S / 2)
    noise = AMPLITUDE * np.sqrt(RATE_HZ / BAUD / 10 ** (EB_N0_DB / 10))
    radio = f"type=soapy,driver=standin,speed=0,noise={noise},play={play},play_at={start_s}"
    command = [SKYSTATION, "receive", "--json", "--freq", CARRIER_HZ, "--radio", radio]
    command += [*sky.options, *options, "--duration", HOUR_S + 2 * LEAD_S]
    environment = {**os.environ, "SOAPY_SDR_PLUGIN_PATH": str(ROOT / "build/standin")}
    texts, heaps_mb, peaks_mb = [], [], []
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, env=environment)
    for line in process.stdout or ():
        texts.append(json.loads(line).get("text"))
        heaps_mb.append(memory_mb(process.pid, "RssAnon"))
        peaks_mb.append(memory_mb(process.pid, "VmHWM"))
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError("receive failed")
    heard = len(set(texts) & {f"frame {number}" for number in range(len(FRAME_TIMES_S))})
    return [
        f"{heard} of {len(FRAME_TIMES_S)}",
        len(texts) - heard,
        *(f"{heaps_mb[len(texts) * minutes // 60 - 1]:.1f} MB" for minutes in LOOKS_MIN),
        f"{max(peaks_mb):.0f} MB",
        f"{(usage.ru_utime + usage.ru_stime) / (HOUR_S + 2 * LEAD_S):.1%}",
    ]
