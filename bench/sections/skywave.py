# SPDX-License-Identifier: GPL-3.0-or-later
"""The coded HF modes: each gear, two antennas, and links on every profile."""

import random
import time
from dataclasses import replace
from functools import cache
from pathlib import Path

from gnuradio.skystation.lab.studies import antennas
from gnuradio.skystation.link.parcels import Parcel, ParcelKind
from gnuradio.skystation.link.settings import LinkSettings
from gnuradio.skystation.link.simulation import simulate_transfer
from gnuradio.skystation.modes.gears import longest_block_s
from gnuradio.skystation.modes.transmitters import parse_mode

from tools import table

SEED, PROFILE = 7, "mid-moderate"
BURSTS, APART_S, STEP_DB, LOST = 100, 10, 0.5, 0.1
GOODPUT_S = 12 * longest_block_s()
TEXTS, CHARACTERS = 3, 2000
# Where each search for the SNR starts, with one antenna; it goes down from there if it must.
FIRST_DB = {"skywave1": -5, "skywave2": -2, "skywave3": 3, "skywave4": 8, "skywave5": 13}
FIRST_DB |= {"hf1600": 10}
PROFILES = [
    f"{latitude}-{state}"
    for latitude in ("low", "mid", "high")
    for state in ("quiet", "moderate", "disturbed")
] + ["mid-disturbed-nvis"]


@cache
def needed_db(mode: str, receiving: int, correlation: float, profile: str) -> float:
    """Where a tenth of the frames are lost. A burst that gets through is not tried any higher."""
    traffic = antennas.Traffic(parse_mode(mode), longest_block_s())

    def losses(snr_db: float, bursts: list[int]) -> dict[int, float]:
        path = antennas.Path(profile, snr_db, receiving, correlation, SEED)
        return {n: lost for n in bursts if (lost := traffic.over(path, n * APART_S).lost)}

    snr_db: float = FIRST_DB[mode.split("-")[0]] - (receiving - 1) * (4.5 - 2 * correlation)
    while sum((failed := losses(snr_db, list(range(BURSTS)))).values()) <= LOST * BURSTS:
        snr_db -= 1.5
    while True:
        below = sum(failed.values())
        snr_db += STEP_DB
        failed = losses(snr_db, list(failed))
        if (above := sum(failed.values())) <= LOST * BURSTS:
            return snr_db - STEP_DB * (LOST * BURSTS - above) / (below - above)


def gears() -> str:
    rows = []
    for name in FIRST_DB:
        speed = antennas.Traffic(parse_mode(name), GOODPUT_S).best_bit_s
        rows.append([f"`{name}`", f"{speed:,.0f}", f"{needed_db(name, 1, 0, PROFILE):.1f}"])
    return table(["Mode", "bit/s", "SNR needed, dB"], rows)


def saved_db(mode: str, correlation: float = 0, profile: str = PROFILE) -> str:
    alone_db = needed_db(mode.split("-")[0], 1, 0, profile)
    return f"{alone_db - needed_db(mode, 2, correlation, profile):.1f}"


def second_antenna() -> str:
    rows = [
        [f"`{mode}`", f"{parse_mode(mode).antennas}x2", saved_db(mode), saved_db(mode, 0.7)]
        for mode in ("skywave3", "skywave3-alamouti", "skywave5", "hf1600")
    ]
    return table(["Mode", "Antennas", "Independent", "Correlation 0.7"], rows)


def goodput() -> str:
    rows, alone_bit_s = [], 0.0
    cases = [(one, one.modes()[0]) for one in antennas.ARRANGEMENTS]
    for one, mode in *cases, (antennas.ARRANGEMENTS[-1], parse_mode("skywave4-2streams")):
        cells, traffic = [], antennas.Traffic(mode, GOODPUT_S)
        for correlation in 0, 0.7:
            started_s = time.process_time()
            bit_s = traffic.over(
                antennas.Path(PROFILE, 20, one.receiving, correlation, SEED)
            ).goodput_bit_s
            load = (time.process_time() - started_s) / GOODPUT_S
            alone_bit_s = alone_bit_s or bit_s
            cells += [f"{bit_s:,.0f} ({bit_s / alone_bit_s:.2f})", f"{load:.1%}"]
        rows.append([f"`{mode.name}`", f"{one.sending}x{one.receiving}", *cells])
    return table(["Mode", "Antennas", "Independent", "CPU", "Correlation 0.7", "CPU"], rows)


def links() -> str:
    settings, rows = LinkSettings(mode=parse_mode("skywave3")), []
    for profile, snr_db in [(PROFILE, -3), (PROFILE, 0), *((name, 15) for name in PROFILES)]:
        path, intact, seconds = antennas.Path(profile, snr_db), 0, 0.0
        for text in range(TEXTS):
            parcel = Parcel(
                ParcelKind.TEXT, random.Random(text).randbytes(CHARACTERS // 2).hex().encode()
            )
            outcome = simulate_transfer(parcel, replace(path, seed=SEED + text).carry, settings)
            intact += outcome.received == parcel and not outcome.failure
            seconds += outcome.duration_s / TEXTS
        rows.append([profile, snr_db, f"{intact} of {TEXTS}", f"{seconds:.0f}"])
    return table(["Channel", "SNR, dB", "Intact", "Seconds"], rows)


def measure(scratch: Path) -> str:
    slow = [saved_db(mode, 0, "mid-quiet") for mode in ("skywave3", "skywave3-alamouti")]
    return f"""
## The skywave modes

All paths are simulated by the Watterson block, with 20 Hz of mistuning, and are `{PROFILE}` unless
named. SNR is the mean in 3 kHz at each receiving antenna, and two sending antennas share the
power of one.

### Gears

Payload in frames of 256 bytes, and the SNR at which a tenth of them are lost, over {BURSTS} bursts
of 4.9 s. That many leave each SNR uncertain by about 0.3 dB, and more in `hf1600`.

{gears()}

### Two antennas

The SNR saved at that loss against one antenna at each end, in dB.

{second_antenna()}

On `mid-quiet`, whose fades outlast a block, gear 3 on independent paths saves
{slow[0]} dB as 1x2 and {slow[1]} dB in Alamouti's code.

Goodput at 20 dB over {GOODPUT_S:.0f} s, in bit/s and against one antenna. CPU is the
share of one core for the receiver and the simulated path together, at 8 kS/s.

{goodput()}

### Links

Texts of {CHARACTERS:,} characters in connected mode, starting in `skywave3`. The time runs from the
call to the disconnection, with {antennas.TURN_ROUND_S} s to turn round before each burst.

{links()}
"""
