# SPDX-License-Identifier: GPL-3.0-or-later
"""Passes and look angles beside Skyfield, and forecasts of a real re-entry."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.skystation.orbit import (
    ElementSet,
    Satellite,
    Station,
    analyse_decay,
    find_passes,
    load_satellites,
    look,
)
from sgp4.api import WGS72, Satrec, accelerated
from skyfield.api import EarthSatellite, load, wgs84

from tools import ROOT, table

DAY_S = 86_400
REAL = ROOT.parent / "shared/orbits"
DELFT = Station(52.0, 4.37, 95)
TIMESCALE = load.timescale()
SITE = wgs84.latlon(DELFT.latitude_deg, DELFT.longitude_deg, DELFT.height_m)


def measure(scratch: Path) -> str:
    sets, source = _catalogue()
    start_s = max(one.epoch_s for one in sets)
    parts = [_speed(sets, source, start_s), _growth(sets, start_s), _angles(sets), _forecasts()]
    return "\n\n".join(["## Orbits", *filter(None, parts)])


def _catalogue() -> tuple[list[ElementSet], str]:
    if (REAL / "catalogue.tle").exists():
        real = [one.sets[0] for one in load_satellites(REAL / "catalogue.tle")]
        return real, "CelesTrak's amateur group of April 2026"
    rows = np.random.default_rng(1).uniform(
        [13, 0, 40, 0, 0, 0], [15.6, 0.01, 100, 360, 360, 360], (96, 6)
    )
    return [ElementSet(n, 1.6e9, *row) for n, row in enumerate(rows.tolist())], "random low orbits"


def _cpu_s(job: Callable[[], Any], runs: int) -> float:
    def once_s() -> float:
        started_s = time.process_time()
        job()
        return time.process_time() - started_s

    return min(once_s() for _ in range(runs))


def _skyfield(elements: ElementSet) -> Any:
    model = Satrec()
    angles = elements.perigee_argument_deg, elements.inclination_deg, elements.mean_anomaly_deg
    model.sgp4init(
        *(WGS72, "i", 1, elements.epoch_s / DAY_S + 7306, elements.bstar, 0.0, 0.0),
        *(elements.eccentricity, *np.radians(angles).tolist()),
        elements.mean_motion_rev_day * 2 * np.pi / 1440,
        float(np.radians(elements.ascending_node_deg)),
    )
    return EarthSatellite.from_satrec(model, TIMESCALE)


def _skyfield_times(times_s: Sequence[float]) -> Any:
    return TIMESCALE.from_datetimes([datetime.fromtimestamp(time_s, UTC) for time_s in times_s])


def _passes(sets: Sequence[ElementSet], start_s: float) -> list[Any]:
    return find_passes([Satellite([one]) for one in sets], DELFT, start_s, start_s + DAY_S)


def _speed(sets: Sequence[ElementSet], source: str, start_s: float) -> str:
    first, last = _skyfield_times([start_s, start_s + DAY_S])

    def events() -> list[Any]:
        return [_skyfield(one).find_events(SITE, first, last) for one in sets]

    theirs_s, ours_s = _cpu_s(events, 3), _cpu_s(lambda: _passes(sets, start_s), 5)
    their_rises = sum(int((kinds == 0).sum()) for _, kinds in events())
    our_rises = sum(not one.is_cut_at_start for one in _passes(sets, start_s))
    rows = [
        ("Skyfield's `find_events`", f"{theirs_s:.3f}", "1", their_rises),
        ("`find_passes`", f"{ours_s:.3f}", f"{theirs_s / ours_s:.1f}", our_rises),
    ]
    return (
        f"A day of passes over Delft for {len(sets)} satellites ({source}), on the same sgp4, "
        f"{'with' if accelerated else 'without'} its C++ core. Start-up is not counted here.\n\n"
        + table(["", "CPU, s", "speed", "rises found"], rows)
    )


def _growth(sets: Sequence[ElementSet], start_s: float) -> str:
    nodes_deg = np.random.default_rng(2).uniform(0, 360, 15_000).tolist()
    many = [replace(sets[n % len(sets)], ascending_node_deg=deg) for n, deg in enumerate(nodes_deg)]

    def row(count: int) -> tuple[str, ...]:
        cpu_s = _cpu_s(lambda: _passes(many[:count], start_s), 1 if count > 1000 else 3)
        return f"{count:,}", f"{cpu_s:.2f}", f"{1000 * cpu_s / count:.2f}"

    rows = map(row, (150, 1500, 15_000))
    return "The same orbits, copied into other planes:\n\n" + table(
        ["objects", "CPU, s", "ms each"], rows
    )


def _angles(sets: Sequence[ElementSet]) -> str:
    worst_deg = worst_m_s = 0.0
    for elements in sets[::4]:
        times_s = elements.epoch_s + np.arange(0, DAY_S, 30.0)
        seen = look(Satellite([elements]), DELFT, times_s)
        times = _skyfield_times(times_s.tolist())
        path = (_skyfield(elements) - SITE).at(times)
        elevation, azimuth, _, _, _, rate = path.frame_latlon_and_rates(SITE)
        across = ((seen.azimuth_deg - azimuth.degrees + 180) % 360 - 180) * np.cos(
            elevation.radians
        )
        worst_deg = max(worst_deg, np.hypot(across, seen.elevation_deg - elevation.degrees).max())
        worst_m_s = max(worst_m_s, 1000 * np.abs(seen.range_rate_km_s - rate.km_per_s).max())
    return (
        f"Through a day of every fourth of them, `look` is within {worst_deg:.3f}° and "
        f"{worst_m_s:.1f} m/s of Skyfield, which takes UT1 − UTC as {times.dut1[0]:+.2f} s "
        "where `look` takes 0."
    )


def _forecasts() -> str:
    path = REAL / "histories/genesat-1.tle"
    if not path.exists():
        return ""
    sets = load_satellites(path)[0].sets
    end_s = sets[-1].epoch_s

    def errors(days: float) -> list[float]:
        known = Satellite(one for one in sets if one.epoch_s <= end_s - days * DAY_S)
        reentry = analyse_decay(known).reentry
        assert reentry
        times_s = reentry.time_s, reentry.earliest_s, reentry.latest_s or np.inf
        return [(time_s - end_s) / DAY_S / days for time_s in times_s]

    rows = [[days, *(f"{error:+.0%}" for error in errors(days))] for days in (90, 30, 10)]
    likely, early, late = np.transpose([errors(days) for days in np.geomspace(3, 700, 50)])
    return (
        "`decay` on GeneSat-1's history, cut short of its last set, from the day of its "
        "re-entry. Errors are shares of the time left; positive is late.\n\n"
        f"{table(['days left', 'forecast', 'earliest', 'latest'], rows)}\n\n"
        f"Over 50 cuts from 3 to 700 days, the median error is {np.median(np.abs(likely)):.0%}, "
        f"the worst {np.abs(likely).max():.0%}, and {np.mean((early < 0) & (late > 0)):.0%} of the "
        "intervals hold the end. The model has no constant fitted to GeneSat-1, but its form was "
        "chosen with this history in view, so another satellite may fare worse."
    )
