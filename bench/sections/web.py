# SPDX-License-Identifier: GPL-3.0-or-later
"""The web page over a year's archive, and the station that runs beside it."""

import os
import re
import statistics
import subprocess
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml
from gnuradio.skystation.logs.folder import StationFolder

from simulated_sky import CARRIER_HZ, MODE, Sky
from tools import ROOT, SKYSTATION, memory_mb, table
from year_archive import BUSIEST, SPOTS_A_DAY, write_archive

FRAMES = 1_000_000
VISITS = 5
STATION_S = 240
FRAME_INTERVAL_S = 2


def measure(scratch: Path) -> str:
    folder = scratch / "year"
    busiest = write_archive(folder, time.time(), FRAMES)
    passes = [one for one in StationFolder(folder).passes() if one.satellite]
    day, usual = f"{busiest[:4]}-{busiest[4:6]}-{busiest[6:8]}", passes[-1].id
    pages = {
        "Now": "",
        "Passes": "passes",
        "A pass": f"passes/{usual}",
        "Its waterfall": f"passes/{usual}/waterfall.png",
        f"A pass of {BUSIEST:,} frames": f"passes/{busiest}",
        "Telemetry, a week": "telemetry",
        "Telemetry, a year": "telemetry?span=year",
        "The frames of that pass's day": f"frames?day={day}",
        f"A day of {SPOTS_A_DAY:,} spots": f"wspr?day={day}",
    }
    with _running(scratch, "web", folder, "--listen", 0) as (server, url):
        first_s = [_visit_s(url + one) for one in pages.values()]
        while b"Reading the older logs" in urllib.request.urlopen(url + "telemetry").read():
            time.sleep(10)
        summing_s = _cpu_s(server)
        later = [[_timed(server, url + one) for _ in range(VISITS)] for one in pages.values()]
        peak_mb, load = memory_mb(server, "VmHWM"), os.getloadavg()[0]
    rows = [
        (name, *(f"{one:.2f}" for one in (first, *map(statistics.median, zip(*own, strict=True)))))
        for name, first, own in zip(pages, first_s, later, strict=True)
    ]
    empty = _station(scratch, scratch / "empty", [], STATION_S / 4)
    full = _station(scratch, folder, [*pages.values()], STATION_S)
    headings = "Folder", "Frames heard", "Overflows", "Station's heap, early", "At the end"
    size_mb = sum(one.stat().st_size for one in folder.glob("heard/*")) / 1e6
    return f"""
## The web page on a year's archive

The folder has {FRAMES:,} frames of 8 telemetry values in {len(passes):,} passes,
{size_mb:.0f} MB in all. Seconds for `skystation web` to answer: at the first visit, while it is
still summing the telemetry, and then the median of {VISITS}. The summing is done once, and took
{summing_s:.0f} s of CPU; the server's memory peaked at {peak_mb:.0f} MB.
The load average was {load:.0f}; the server gives way to other work.

{table(["Page", "First visit", "Later", "Its CPU time"], rows)}

Then `station --web` receives a frame every {FRAME_INTERVAL_S} s from the stand-in radio,
in real time. On the year's folder, those pages are asked for in turn, one a second.

{table(headings, [("Empty", *empty), ("A year", *full)])}
"""


@contextmanager
def _running(scratch: Path, *arguments: object) -> Iterator[tuple[int, str]]:
    """The command's process and its page's address."""
    places = {"XDG_CACHE_HOME": scratch, "XDG_CONFIG_HOME": scratch}
    places["SOAPY_SDR_PLUGIN_PATH"] = ROOT / "build/standin"
    with subprocess.Popen(
        [SKYSTATION, *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=os.environ | {name: str(path) for name, path in places.items()},
    ) as process:
        assert process.stderr
        try:
            found = re.search(r"http://\S+", line := process.stderr.readline().decode())
            assert found, line
            yield process.pid, found[0]
        finally:
            process.terminate()
            process.communicate()


def _station(scratch: Path, folder: Path, pages: list[str], duration_s: float) -> list[object]:
    start_s = time.time() + 30
    sky = Sky(scratch, start_s + duration_s / 2)
    times_s = [start_s + at for at in range(0, int(duration_s), FRAME_INTERVAL_S)]
    play = sky.signal(scratch / "air.cf32", start_s, times_s)
    config = {
        "station": sky.station,
        "elements": str(sky.elements),
        "radio": f"type=soapy,driver=standin,noise=0.01,play={play},play_at={start_s}",
        "satellites": {"name": "TESTSAT", "frequency_hz": CARRIER_HZ, "mode": MODE},
        "storage": {"folder": str(folder), "keep": "none"},
    }
    (file := scratch / "station.yaml").write_text(yaml.safe_dump(config))
    heaps_mb: list[float] = []
    with _running(scratch, "station", "--config", file, "--web", 0) as (station, url):
        time.sleep(max(start_s + 5 - time.time(), 0))
        while time.time() < start_s + duration_s + 3:
            if pages:
                _visit_s(url + pages[len(heaps_mb) % len(pages)])
            heaps_mb.append(memory_mb(station, "RssAnon"))
            time.sleep(1)
    (record,) = (one for one in StationFolder(folder).passes() if one.satellite == "TESTSAT")
    heard = f"{record.heard} of {len(times_s)}"
    return [heard, record.keys["overflows"], f"{heaps_mb[0]:.1f} MB", f"{heaps_mb[-1]:.1f} MB"]


def _visit_s(url: str) -> float:
    started_s = time.perf_counter()
    urllib.request.urlopen(url).read()
    return time.perf_counter() - started_s


def _timed(server: int, url: str) -> tuple[float, float]:
    before_s = _cpu_s(server)
    return _visit_s(url), _cpu_s(server) - before_s


def _cpu_s(pid: int) -> float:
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
