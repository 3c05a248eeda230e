# SPDX-License-Identifier: GPL-3.0-or-later
"""A busy station's folder: a year of frames with telemetry, ending with the demo's day."""

import json
from pathlib import Path

import numpy as np
from gnuradio.skystation.base.units import format_time
from gnuradio.skystation.lab.studies.demo_station import DemoStation
from gnuradio.skystation.logs.folder import StationFolder, day_of
from gnuradio.skystation.logs.records import PassRecord

PASSES_A_DAY = 12
BUSIEST = 6000  # frames in one pass: ten a second
SPOTS_A_DAY = 10_000
DAY_S = 86_400
_VARIED = "satellite", "number", "time"


def write_archive(folder: Path, now_s: float, frames: int, days: int = 365) -> str:
    """Gives the id of the busiest pass. The last whole day also has the spots of a crowded band."""
    folder.mkdir()
    DemoStation(folder, now_s, history_days=1).advance(now_s)
    heard = list(StationFolder(folder).heard())
    tails = [
        json.dumps({key: one.keys[key] for key in one.keys if key not in _VARIED})[1:]
        for one in heard
        if not one.is_spot
    ]
    spots = [one.keys for one in heard if one.is_spot]
    recent = (folder / "passes.jsonl").read_text()
    first_s, records = (now_s // DAY_S - days - 1) * DAY_S, []
    counts = np.diff(np.linspace(0, frames - BUSIEST, days * PASSES_A_DAY).astype(int))
    for index, count in enumerate([*counts.tolist(), BUSIEST]):
        start_s = first_s + index * DAY_S / PASSES_A_DAY + 600
        names = {"satellite": f"DEMOSAT-{index % 3 + 1}", "number": 99901 + index % 3}
        head = json.dumps(names)[:-1]
        with (folder / f"heard/{day_of(start_s)}.jsonl").open("a") as log:
            for n, time_s in enumerate(np.linspace(start_s, start_s + 600, count).tolist(), index):
                log.write(f'{head}, "time": "{format_time(time_s)}", {tails[n % len(tails)]}\n')
        span = {"start": format_time(start_s), "end": format_time(start_s + 600)}
        records.append({**names, **span, "freq_hz": 437e6, "max_elevation_deg": 45, "heard": count})
    with (folder / f"heard/{day_of(start_s)}.jsonl").open("a") as log:
        for n in range(SPOTS_A_DAY):
            time = format_time(start_s // DAY_S * DAY_S + 120 * (720 * n // SPOTS_A_DAY))
            spot = spots[n % len(spots)] | {"time": time, "call_sign": f"Q{n % 500}X"}
            log.write(json.dumps(spot) + "\n")
    (folder / "passes.jsonl").write_text(
        "".join(json.dumps(one) + "\n" for one in records) + recent
    )
    return PassRecord(records[-1]).id
