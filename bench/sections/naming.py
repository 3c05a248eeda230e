# SPDX-License-Identifier: GPL-3.0-or-later
"""How many frames get their own satellite's name, and at what cost, as the catalogue grows."""

import time
from collections import Counter
from pathlib import Path

import numpy as np
from gnuradio.skystation.orbit import ElementSet, Satellite, Station, look
from gnuradio.skystation.orbit.attribution import Arrival, Attribution, Sky
from gnuradio.skystation.orbit.overhead import Overhead

from tools import table

DELFT = Station(52.0, 4.37, 95)
EPOCH_S, SPAN_S, GAP_S, CARRIER_HZ = 1.8e9, 400, 10, 437e6
SENDERS = 3
SCENES = {500: 8, 30_000: 2}  # for each size of catalogue

Sent = tuple[Arrival, int | None]  # with its sender's number, or none from the ground


def measure(scratch: Path) -> str:
    random = np.random.default_rng(1)
    rows = []
    for size, count in SCENES.items():
        sky = Sky(_catalogue(size, random), DELFT)
        scenes = [_scene(sky, random) for _ in range(count)]
        senders = {number: [CARRIER_HZ] for scene in scenes for _, number in scene if number}
        listed = Sky(sky.satellites, DELFT, {n: [CARRIER_HZ] for n in range(100)} | senders)
        rows += [_row(sky, scenes, False), _row(sky, scenes, True), _row(listed, scenes, True)]
    method = (
        f"{SENDERS} satellites in random low orbits and a station on the ground share 437 MHz and "
        f"one mode for {SPAN_S} s, each with a frame every {GAP_S} s and no call sign. Carriers "
        "are up to 1.5 kHz off and drift by up to 0.3 Hz/s, frequencies scatter by 20 Hz, and the "
        "elements are up to 1 s off. The listings put the senders and 100 others on that "
        "frequency. The receiver takes no part. The CPU "
        "time leaves out the reading of the elements."
    )
    headings = "Element sets", "Asked for", "Frames named rightly", "Wrongly", "Share of a core"
    return "\n\n".join(["## Naming", method, table(headings, rows)])


def _catalogue(size: int, random: np.random.Generator) -> list[Satellite]:
    rows = random.uniform([13, 0, 50, 0, 0, 0], [15.6, 0.01, 100, 360, 360, 360], (size, 6))
    return [Satellite([ElementSet(n, EPOCH_S, *row)]) for n, row in enumerate(rows.tolist(), 1)]


def _scene(sky: Sky, random: np.random.Generator) -> list[Sent]:
    """The first satellite to send is the one that is asked for."""
    overhead = Overhead(sky.satellites, DELFT)
    senders: list[Satellite] = []
    while len(senders) < SENDERS:
        start_s = EPOCH_S + random.uniform(0, 86_400)
        near = [sky.satellites[n] for n in random.permutation(overhead.at(start_s).indices)[:50]]
        ends_s = start_s, start_s + SPAN_S
        senders = [one for one in near if look(one, DELFT, ends_s).elevation_deg.min() > 0]
    sent: list[Sent] = []
    for turn, sender in enumerate([*senders[:SENDERS], None]):
        since_s = np.arange(2.0 * turn, SPAN_S, GAP_S)
        freq_hz = random.normal(CARRIER_HZ + random.uniform(-1500, 1500), 20, len(since_s))
        freq_hz += random.uniform(-0.3, 0.3) * since_s
        if sender:
            seen = look(sender, DELFT, start_s + since_s + random.uniform(-1, 1))
            freq_hz += seen.doppler_hz(CARRIER_HZ)
        pairs = zip((start_s + since_s).tolist(), freq_hz.tolist(), strict=True)
        sent += [(Arrival(*pair), sender.number if sender else None) for pair in pairs]
    return sorted(sent, key=lambda one: one[0].time_s)


def _row(sky: Sky, scenes: list[list[Sent]], is_all: bool) -> list[str]:
    counts: Counter[str] = Counter()
    started_s = time.process_time()
    for scene in scenes:
        asked_for = () if is_all else (scene[0][1] or 0,)
        attribution: Attribution[int | None] = Attribution(sky)
        for arrival, number in scene:
            attribution.add(arrival._replace(asked_for=asked_for, nominal_hz=CARRIER_HZ), number)
        for number, verdict in attribution.settle():
            counts["wanted"] += number in asked_for or (is_all and number is not None)
            if verdict.satellite:
                counts["right" if verdict.satellite.number == number else "wrong"] += 1
    asked = ("all, with listings" if sky.listed_hz else "all") if is_all else "one"
    share = (time.process_time() - started_s) / (len(scenes) * SPAN_S)
    named = f"{counts['right']} of {counts['wanted']}", str(counts["wrong"])
    return [f"{len(sky.satellites):,}", asked, *named, f"{share:.1%}"]
