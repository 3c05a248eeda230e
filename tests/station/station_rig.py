# SPDX-License-Identifier: GPL-3.0-or-later
"""A configuration for the stand-in, and ways to run the station on it."""

import json
import time

import yaml
from gnuradio.skystation.config.file import load_config
from gnuradio.skystation.station.service.supervisor import Clock, Service

from simulated_sky import CARRIER_HZ, MODE


def write_config(folder, sky, radio, downlink=(), storage=(), **more):
    satellite = {"name": "TESTSAT", "frequency_hz": CARRIER_HZ, "mode": MODE, **dict(downlink)}
    config = {
        "station": sky.station,
        "elements": str(sky.elements),
        "radio": radio,
        "satellites": [satellite],
        "storage": {"folder": "kept", "min_free_gb": 0, **dict(storage)},
        **more,
    }
    (folder / "station.yaml").write_text(yaml.safe_dump(config))
    return folder / "station.yaml"


def logged(folder, pattern="heard/*.jsonl"):
    files = sorted(folder.glob(pattern))
    return [json.loads(line) for file in files for line in file.read_text().splitlines()]


class HastyClock(Clock):
    """Skips every wait, and keeps up with a stand-in that runs as fast as it can."""

    def __init__(self, start_s):
        self._offset_s = start_s - time.time()
        self.service = None

    def now_s(self):
        if (progress := self.service.progress) and progress.listened_s:
            self._offset_s = progress.time_s - time.time()
        return time.time() + self._offset_s

    def sleep(self, duration_s):
        self._offset_s += duration_s


class Collector:
    name = "collector"

    def __init__(self):
        self.heard = []
        self.write, self.close = self.heard.append, lambda: None


def run_in_haste(config, start_s, end_s, watch=lambda service: None):
    clock = HastyClock(start_s)
    service = clock.service = Service(load_config(config), clock)
    reported = Collector()

    def should_stop():
        watch(service)
        return clock.now_s() > end_s

    service.run(should_stop, reported)
    return reported.heard
