# SPDX-License-Identifier: GPL-3.0-or-later
"""What a file costs the two processes that a cluster has only one of."""

import json
from pathlib import Path

import psutil
from gnuradio.skystation.link import kiss
from gnuradio.skystation.link.frames import ui_frame

from dask_cluster import Cluster
from tools import SKYSTATION, run, table

CORES, FRAMES = 1000, 20
FILE_COUNTS = 500, 10_000


def measure(scratch: Path) -> str:
    with Cluster(scratch) as cluster:
        cluster.add_workers(2, threads=CORES // 2)
        rows = [_row(cluster, scratch / str(count), count) for count in FILE_COUNTS]
    method = (
        "`decode FOLDER --cluster ADDRESS --log FILE` runs on loopback. Two workers offer "
        f"{CORES:,} threads in all, so that as many files are in flight as on that many cores. "
        f"Each is a KISS file of {FRAMES} frames, which takes the workers almost no time. The "
        "busier of the scheduler and the command sets the most files a second, and so the least "
        f"CPU time that a recording must take if {CORES:,} cores are to stay busy."
    )
    headings = "Files", "Scheduler, ms a file", "Command, ms a file", "Least time a file (s)"
    return "\n\n".join(["## Archives on a cluster", method, table(headings, rows)])


def _row(cluster: Cluster, folder: Path, count: int) -> list[str]:
    folder.mkdir()
    for number in range(count):
        frames = (ui_frame("N0CALL", "CQ", b"%50d %50d" % (number, n)) for n in range(FRAMES))
        (folder / f"{number}.kiss").write_bytes(b"".join(map(kiss.encode, frames)))
    scheduler, log = psutil.Process(cluster.scheduler.pid), folder.with_suffix(".jsonl")
    before_s = sum(scheduler.cpu_times())
    done = run(SKYSTATION, "decode", folder, "--cluster", cluster.address, "--log", log)
    costs_s = (sum(scheduler.cpu_times()) - before_s) / count, done.cpu_s / count
    logged = [json.loads(line)["hex"] for line in log.read_text().splitlines()]
    if not len(logged) == len(set(logged)) == count * FRAMES:
        raise RuntimeError("frames were lost or repeated")
    return [f"{count:,}", *(f"{1000 * one:.1f}" for one in costs_s), f"{CORES * max(costs_s):.1f}"]
