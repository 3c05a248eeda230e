# SPDX-License-Identifier: GPL-3.0-or-later
"""A configuration for the stand-in, and ways to run the station on it."""

import json
from dataclasses import replace

import numpy as np
import yaml
from gnuradio.skystation.config.file import load_config
from gnuradio.skystation.station.service.supervisor import Clock, Service

from simulated_sky import CARRIER_HZ, MODE, RATE_HZ, Sky, burst, write_bursts
from standin.radio import eventually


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


def with_others(sky, **leads_deg):
    """Adds satellites to the sky's elements, each that far ahead of ours, and gives their skies."""
    sets, others = json.loads(sky.elements.read_text()), []
    for number, (name, lead_deg) in enumerate(leads_deg.items(), 99002):
        others.append(Sky(sky.elements.parent, sky.peak_s, name, number, lead_deg))
        sets += json.loads(sky.elements.read_text())
    sky.elements.write_text(json.dumps(sets))
    return others


def beacon(sky, text, times_s, offset_hz=0):
    """Bursts for `on_the_air`, with that sky's Doppler shift; with no sky, from the ground."""
    samples = burst(text)
    for time_s in times_s:
        shift_hz = offset_hz + (sky.shift_hz(time_s + 0.04) if sky else 0)
        yield time_s, samples * np.exp(2j * np.pi * shift_hz * np.arange(len(samples)) / RATE_HZ)


def on_the_air(path, start_s, *beacons):
    """The stand-in's arguments for playing them, around the carrier."""
    write_bursts(path, ((time_s - start_s, one) for each in beacons for time_s, one in each))
    return {"play": path, "play_at": start_s, "play_freq": CARRIER_HZ}


def logged(folder, pattern="heard/*.jsonl"):
    files = sorted(folder.glob(pattern))
    return [json.loads(line) for file in files for line in file.read_text().splitlines()]


class SampleClock(Clock):
    """Skips every wait, and otherwise moves only with the samples. The computer's time plays no
    part: the stand-in takes the time of its first sample from `path`."""

    def __init__(self, start_s, path):
        self._now_s, self._path = start_s, path
        self.service = None

    def now_s(self):
        if self.service and (progress := self.service.progress) and progress.listened_s:
            self._now_s = max(self._now_s, progress.time_s)
        return self._now_s

    def sleep(self, duration_s):
        self._now_s += duration_s

    def tell_the_radio(self):
        if not self.service.progress:
            self._path.with_suffix(".new").write_text(repr(self._now_s))
            self._path.with_suffix(".new").replace(self._path)


class Collector:
    name = "collector"

    def __init__(self):
        self.heard = []
        self.write, self.close = self.heard.append, lambda: None


def run_in_haste(config, start_s, end_s, watch=lambda service: None, until=lambda: True):
    """Runs the station on sample time. At `end_s` it stands still `until` that is true.

    `watch` is called at each turn of the station's loop, and stops it by giving True.
    """
    settings, path = load_config(config), config.with_name("clock")
    radio = replace(settings.radio, device=f"{settings.radio.device},clock={path}")
    clock = SampleClock(start_s, path)
    service = clock.service = Service(replace(settings, radio=radio), clock)
    reported = Collector()

    def should_stop():
        if service.tally:
            clock.tell_the_radio()
        return watch(service) is True or (clock.now_s() > end_s and eventually(until))

    service.run(should_stop, reported)
    return reported.heard
